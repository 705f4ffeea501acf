"""Random search, the control that any algorithm should beat."""

from gridproof.solvers.heuristics.algorithm import Algorithm, Population, Rng, Search
from gridproof.solvers.heuristics.evaluator import Evaluator


class RandomSearch(Algorithm):
    """Points drawn evenly from the box. `population` only sets how many make an iteration."""

    population: Population = 100

    def search(self, box: Evaluator, rng: Rng) -> Search:
        yield box.sample(rng, self.population)
        for _ in box.iterations():
            yield box.sample(rng, self.population)
