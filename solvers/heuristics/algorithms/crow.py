"""Crow search."""

from collections.abc import Mapping
from typing import ClassVar

import numpy as np

from gridproof.data.schema.base import Positive, Share
from gridproof.solvers.heuristics.algorithm import Algorithm, Population, Preset, Rng, Search, keep_better
from gridproof.solvers.heuristics.evaluator import Evaluator


class Crow(Algorithm):
    """Askarzadeh (2016), which Sepahvand's text names as a rival.

    Interpreted: a flight that leaves the box is clipped like every other algorithm's, where the source cancels it.
    """

    population: Population = 20
    awareness: Share = 0.1
    flight_length: Positive = 2.0

    presets: ClassVar[Mapping[str, Preset]] = {"sepahvand": Preset(4000, {"population": 80})}

    def search(self, box: Evaluator, rng: Rng) -> Search:
        size = self.population
        points, fitness = yield box.sample(rng, size)
        memory, memory_fitness = points.copy(), fitness.copy()
        for _ in box.iterations():
            reach, noticed = rng.random((2, size, 1))
            followed = points + reach * self.flight_length * (memory[rng.integers(size, size=size)] - points)
            points, fitness = yield np.where(noticed < self.awareness, box.sample(rng, size), followed)
            keep_better(memory, memory_fitness, (points, fitness))
