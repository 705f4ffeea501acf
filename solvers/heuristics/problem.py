"""The black box that every metaheuristic searches."""

from typing import Any, Protocol

from gridproof.data.arrays import Bools, Floats


class Problem(Protocol):
    """Variables in a box, an objective and a violation. It must pickle, to reach other processes.

    | Attribute        | Meaning                                                      |
    |------------------|--------------------------------------------------------------|
    | `lower`, `upper` | finite bounds of each variable, whole where `integer` is set |
    | `integer`        | which variables take whole values                            |
    | `maximise`       | whether a larger objective is better                         |

    Points arrive inside the box and rounded: the evaluator sees to that.
    """

    lower: Floats
    upper: Floats
    integer: Bools
    maximise: bool

    def evaluate(self, population: Floats) -> tuple[Floats, Floats]:
        """The objective, in its own units and sign, and the violation of each row.

        A violation is exactly 0 for a feasible point and otherwise positive, with 1 a gross breach.
        A row's values do not depend on the other rows.
        """

    def describe(self, point: Floats) -> dict[str, Any]:
        """The point as a design, in plain JSON types."""

    def verify(self, point: Floats, objective: float) -> None:
        """Raise AuditError unless an independent check finds this point feasible, at this objective."""
