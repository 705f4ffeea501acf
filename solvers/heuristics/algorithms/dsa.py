"""Discrete simulated annealing."""

from collections.abc import Mapping
from typing import Annotated, ClassVar

import numpy as np
from pydantic import Field

from gridproof.data.schema.base import Positive
from gridproof.solvers.heuristics.algorithm import Algorithm, Preset, Rng, Search
from gridproof.solvers.heuristics.evaluator import Evaluator


class Dsa(Algorithm):
    """Askarzadeh's (2013) annealing, one of Asgharzadeh-Bonab's rivals. An iteration is one evaluation.

    Interpreted: the paper prints only T0, s and wf. A move adds to each integer variable a whole number from −wf to wf,
    and to each other variable up to wf hundredths of its range. The temperature is in the objective's own units.
    """

    temperature: Positive = 100.0
    cooling: Annotated[float, Field(gt=0, le=1)] = 0.97
    width: Annotated[int, Field(ge=1)] = 5

    presets: ClassVar[Mapping[str, Preset]] = {"asgharzadeh": Preset(200)}

    def search(self, box: Evaluator, rng: Rng) -> Search:
        current, fitness = yield box.sample(rng, 1)
        reach = np.where(box.integer, self.width + 0.5, self.width * box.span / 100)
        temperature = self.temperature
        for _ in box.iterations():
            trial, trial_fitness = yield box.repair(current + reach * rng.uniform(-1, 1, box.dimension))
            # Metropolis's test, in a form that cannot overflow as the temperature reaches zero.
            if trial_fitness[0] - fitness[0] <= temperature * rng.standard_exponential():
                current, fitness = trial, trial_fitness
            temperature *= self.cooling
