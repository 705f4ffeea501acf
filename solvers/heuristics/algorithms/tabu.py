"""Tabu search."""

from collections import deque
from collections.abc import Mapping
from typing import Annotated, ClassVar

import numpy as np
from pydantic import Field

from gridproof.data.schema.base import Positive
from gridproof.solvers.heuristics.algorithm import Algorithm, Population, Preset, Rng, Search
from gridproof.solvers.heuristics.evaluator import Evaluator


class Tabu(Algorithm):
    """Steps 1 to 7 of Maleki, Ameri and Keynia, after Glover (1989): move to the best trial that is not tabu.

    Interpreted: the paper prints no neighbourhood or list length, and its population of 10 is read as the number of
    trials. They are drawn evenly within a radius that shrinks geometrically, and reaches at least the next whole
    number. The list holds visited points. A tabu trial is accepted if it beats the best so far.
    """

    population: Population = 10
    tenure: Annotated[int, Field(ge=1)] = 7
    radius: Positive = 0.25  # share of each variable's range
    final_radius: Positive = 0.001

    presets: ClassVar[Mapping[str, Preset]] = {"maleki": Preset(100, {"population": 10})}

    def search(self, box: Evaluator, rng: Rng) -> Search:
        points, fitness = yield box.sample(rng, 1)
        current, best = points[0], fitness[0]
        tabu = deque([current.tobytes()], maxlen=self.tenure)
        for progress in box.iterations():
            radius = box.span * self.radius * (self.final_radius / self.radius) ** progress
            moves = rng.uniform(-1, 1, (self.population, box.dimension)) * np.maximum(radius, 1.5 * box.integer)
            trials, fitness = yield box.repair(current + moves)
            for row in fitness.argsort(kind="stable"):
                if fitness[row] < best or trials[row].tobytes() not in tabu:
                    current, best = trials[row], min(best, fitness[row])
                    tabu.append(current.tobytes())
                    break
