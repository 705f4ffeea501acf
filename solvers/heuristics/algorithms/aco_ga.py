"""Ant colony optimisation, then a genetic algorithm."""

from collections.abc import Mapping
from typing import ClassVar

from gridproof.data.schema.base import Share
from gridproof.solvers.heuristics.algorithm import Preset, Rng, Search
from gridproof.solvers.heuristics.algorithms.aco import Aco
from gridproof.solvers.heuristics.algorithms.ga import Ga
from gridproof.solvers.heuristics.evaluator import Evaluator


class AcoGa(Aco, Ga):
    """Section 5 of Farajipour, Faghihi and Sharifi: what the ants found is the first generation.

    Interpreted: that is the whole archive, since copies of one point could not be crossed. The ants get the share of
    the budget that the paper's 1,000 iterations and 100 generations imply.
    """

    aco_share: Share = 1000 / 1100

    presets: ClassVar[Mapping[str, Preset]] = {"farajipour": Preset(1100, {"population": 200})}

    def search(self, box: Evaluator, rng: Rng) -> Search:
        archive = yield from self.forage(box, rng, box.iterations(until=self.aco_share))
        yield from self.evolve(box, rng, archive, box.iterations())
