"""A layout case as the black box that the metaheuristics search."""

import math
from typing import Any

import numpy as np

from gridproof.data.arrays import Floats
from gridproof.data.errors import AuditError
from gridproof.data.layout.schema import LayoutCase
from gridproof.models.wakes.farm import Farm
from gridproof.solvers.layout.audit import plain_power


class LayoutProblem:
    """The variables are x1, y1, x2, y2, ... in metres. The objective and `bound` are in the case's `unit`.

    `bound` is the wake-free yield, which no layout can exceed.
    """

    maximise = True

    def __init__(self, case: LayoutCase, turbines: int | None = None) -> None:
        self.farm = Farm(case)
        self.turbines = self.farm.count(turbines)
        self.unit = case.unit
        self.bound = self.turbines * self.farm.ceiling * self.farm.per_kw
        low, high = self.farm.ground.box
        self.lower: Floats = np.tile(low, self.turbines)
        self.upper: Floats = np.tile(high, self.turbines)
        self.integer = np.zeros(2 * self.turbines, dtype=np.bool_)

    def evaluate(self, population: Floats) -> tuple[Floats, Floats]:
        """The yield of each row, and the metres by which it misses the site and the spacing, over the spacing."""
        layouts, ground = population.reshape(-1, self.turbines, 2), self.farm.ground
        missed = np.hstack([ground.outside(layouts), ground.crowding(layouts)]).clip(min=0).sum(axis=1)
        return self.farm.turbine_power(layouts).sum(axis=1) * self.farm.per_kw, missed / ground.spacing

    def describe(self, point: Floats) -> dict[str, Any]:
        """The coordinates as x1, y1, x2, ..., which `check` reads back."""
        return {f"{'xy'[index % 2]}{index // 2 + 1}": float(value) for index, value in enumerate(point)}

    def verify(self, point: Floats, objective: float) -> None:
        layout = point.reshape(-1, 2)
        if not self.farm.ground.holds(layout):
            raise AuditError("a layout reported as feasible leaves the site or breaks the spacing")
        expected = plain_power(self.farm, layout) * self.farm.per_kw
        if not math.isclose(objective, expected, rel_tol=1e-7):
            raise AuditError(f"a layout reported at {objective} {self.unit} yields {expected}")
