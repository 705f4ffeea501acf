"""A mixed-integer linear programme as plain arrays."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from gridproof.data.arrays import Bools, Floats, Ints


class Rows(NamedTuple):
    """A sparse matrix in compressed rows. A SciPy `csr_array` serves as well, but takes long to import."""

    indptr: Ints
    indices: Ints
    data: Floats

    @classmethod
    def dense(cls, matrix: Floats) -> Rows:
        rows, columns = np.nonzero(matrix)
        return cls(np.searchsorted(rows, np.arange(len(matrix) + 1)), columns, matrix[rows, columns])


@dataclass(frozen=True, eq=False)
class Program:
    """Minimise cost·x + offset, with lower ≤ x ≤ upper and row_lower ≤ matrix·x ≤ row_upper."""

    cost: Floats
    lower: Floats
    upper: Floats
    integer: Bools
    matrix: Any  # `Rows`, or a SciPy `csr_array`
    row_lower: Floats
    row_upper: Floats
    offset: float = 0.0

    def value(self, x: Floats) -> float:
        return float(self.cost @ x) + self.offset

    @cached_property
    def box_bound(self) -> float:
        """The least objective within the column bounds alone."""
        return lowest_product(self.cost, self.lower, self.upper) + self.offset

    def restricted(self, rows: Ints, columns: Ints) -> Program:
        """These rows and columns alone, without the offset."""
        return Program(
            self.cost[columns],
            self.lower[columns],
            self.upper[columns],
            self.integer[columns],
            self.matrix[rows][:, columns],
            self.row_lower[rows],
            self.row_upper[rows],
        )


def lowest_product(weights: Floats, lower: Floats, upper: Floats) -> float:
    """The least weights·x for lower ≤ x ≤ upper."""
    rising, falling = weights > 0, weights < 0
    return float(weights[rising] @ lower[rising] + weights[falling] @ upper[falling])
