"""Teaching-learning-based optimisation."""

from collections.abc import Mapping
from typing import ClassVar

import numpy as np

from gridproof.solvers.heuristics.algorithm import Algorithm, Population, Preset, Rng, Search, keep_better
from gridproof.solvers.heuristics.evaluator import Evaluator


class Tlbo(Algorithm):
    """Rao, Savsani and Vakharia (2011), one of Sepahvand's rivals. An iteration evaluates the class twice.

    Interpreted: the whole class moves at once in each phase, each learner draws its own teaching factor, and
    duplicates are not removed.
    """

    population: Population = 30

    presets: ClassVar[Mapping[str, Preset]] = {"sepahvand": Preset(4000, {"population": 80})}

    def search(self, box: Evaluator, rng: Rng) -> Search:
        size = self.population
        points, fitness = yield box.sample(rng, size)
        for _ in box.iterations():
            lesson = points[fitness.argmin()] - rng.integers(1, 3, (size, 1)) * points.mean(axis=0)
            keep_better(points, fitness, (yield points + rng.random(points.shape) * lesson))

            partner = (np.arange(size) + rng.integers(1, size, size)) % size
            towards = np.where(fitness[partner] < fitness, 1.0, -1.0)[:, None] * (points[partner] - points)
            keep_better(points, fitness, (yield points + rng.random(points.shape) * towards))
