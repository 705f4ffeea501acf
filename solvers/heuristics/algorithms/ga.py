"""A real-coded genetic algorithm."""

from collections.abc import Iterable, Mapping
from typing import ClassVar

import numpy as np

from gridproof.data.schema.base import Positive, Share
from gridproof.solvers.heuristics.algorithm import Algorithm, Population, Preset, Rng, Search, Told, fittest
from gridproof.solvers.heuristics.evaluator import Evaluator


class Ga(Algorithm):
    """Tournaments of two, blend crossover (Eshelman and Schaffer's BLX-0.5), normal mutation and one elite.

    Interpreted: Farajipour, Faghihi and Sharifi name no operators. They print 100 generations, a crossover rate of
    0.8 to 1 and a mutation rate of 0.001 to 0.1. The defaults are the middles of those ranges, and the preset's
    population is their number of ants.
    """

    population: Population = 40
    crossover: Share = 0.9
    mutation: Share = 0.05  # for each variable
    mutation_scale: Positive = 0.1  # share of each variable's range

    presets: ClassVar[Mapping[str, Preset]] = {"farajipour": Preset(100, {"population": 200})}

    def search(self, box: Evaluator, rng: Rng) -> Search:
        first = yield box.sample(rng, self.population)
        yield from self.evolve(box, rng, first, box.iterations())

    def evolve(self, box: Evaluator, rng: Rng, generation: Told, iterations: Iterable[float]) -> Search:
        size = self.population
        for _ in iterations:
            points, fitness = generation
            one, other = rng.integers(len(points), size=(2, 2, size))
            mother, father = points[np.where(fitness[one] <= fitness[other], one, other)]
            blend = rng.uniform(-0.5, 1.5, mother.shape) * (rng.random((size, 1)) < self.crossover)
            noise = rng.standard_normal(mother.shape) * (rng.random(mother.shape) < self.mutation)
            children = yield mother + blend * (father - mother) + noise * self.mutation_scale * box.span
            generation = fittest(size, fittest(1, generation), children)
