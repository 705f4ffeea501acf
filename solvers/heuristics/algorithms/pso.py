"""Particle swarm optimisation."""

from collections.abc import Mapping
from typing import ClassVar

import numpy as np

from gridproof.data.schema.base import NonNegative, Positive
from gridproof.solvers.heuristics.algorithm import Algorithm, Population, Preset, Rng, Search, keep_better
from gridproof.solvers.heuristics.evaluator import Evaluator


class Pso(Algorithm):
    """Eqs. 21 and 22 of Maleki, Ameri and Keynia, after Kennedy and Eberhart (1995).

    The default inertia falls from 0.9 to 0.4; Maleki holds it at 1. Interpreted: the paper prints no velocity limit,
    though an inertia of 1 needs one, so its preset allows the whole range. Velocities start even within the limit,
    and each variable draws its own random numbers. Sepahvand prints only the population and the iterations.
    """

    population: Population = 30
    inertia: NonNegative = 0.9
    final_inertia: NonNegative = 0.4
    c1: NonNegative = 2.0
    c2: NonNegative = 2.0
    velocity_limit: Positive = 0.2  # share of each variable's range

    presets: ClassVar[Mapping[str, Preset]] = {
        "maleki": Preset(100, {"population": 10, "inertia": 1.0, "final_inertia": 1.0, "velocity_limit": 1.0}),
        "sepahvand": Preset(4000, {"population": 80}),
    }

    def search(self, box: Evaluator, rng: Rng) -> Search:
        limit = self.velocity_limit * box.span
        points, fitness = yield box.sample(rng, self.population)
        best, best_fitness = points.copy(), fitness.copy()
        velocity = rng.uniform(-1, 1, points.shape) * limit
        for progress in box.iterations():
            inertia = self.inertia + (self.final_inertia - self.inertia) * progress
            own, social = rng.random((2, *points.shape))
            leader = best[best_fitness.argmin()]
            velocity = inertia * velocity + self.c1 * own * (best - points) + self.c2 * social * (leader - points)
            velocity = np.minimum(np.maximum(velocity, -limit), limit)
            points, fitness = yield points + velocity
            keep_better(best, best_fitness, (points, fitness))
