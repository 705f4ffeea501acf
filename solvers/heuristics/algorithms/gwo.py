"""The grey wolf optimiser."""

from collections.abc import Mapping
from typing import ClassVar

import numpy as np

from gridproof.solvers.heuristics.algorithm import Algorithm, Population, Preset, Rng, Search, fittest
from gridproof.solvers.heuristics.evaluator import Evaluator


class Gwo(Algorithm):
    """Mirjalili, Mirjalili and Lewis (2014), which Sepahvand uses without restating it.

    Interpreted: the three leaders are the three best points so far. The distance |C·leader − x| depends on where the
    origin lies, as published, so steps stay long for an optimum far from zero.
    """

    population: Population = 30

    presets: ClassVar[Mapping[str, Preset]] = {"sepahvand": Preset(4000, {"population": 80})}

    def search(self, box: Evaluator, rng: Rng) -> Search:
        pack = yield box.sample(rng, self.population)
        leaders = fittest(3, pack)
        for progress in box.iterations():
            wolves, prey = pack[0], leaders[0][:, None, :]
            r1, r2 = rng.random((2, 3, *wolves.shape))
            reach = 2 * (1 - progress) * (2 * r1 - 1)
            pack = yield (prey - reach * np.abs(2 * r2 * prey - wolves)).sum(axis=0) / 3
            leaders = fittest(3, leaders, pack)
