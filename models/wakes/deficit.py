"""The wake models: the share of its speed that the wind loses behind a turbine.

| Symbol | Meaning                                   | Unit |
|--------|-------------------------------------------|------|
| x, y   | distance downwind, and across the wind    | m    |
| R      | rotor radius, `Wakes.radius`              | m    |
| C_T    | thrust coefficient, `Wakes.thrust`        |      |
| K      | growth of the wake, `Wakes.spread`        | m/m  |

Jensen: (1 − √(1 − C_T)) / (1 + K·abs(x)/R)² where abs(y) < R + Kx. The apex rule leaves out the condition x > 0.
Gaussian (IEA Wind Task 37): (1 − √(1 − C_T·R²/(2σ²)))·exp(−y²/(2σ²)) for x > 0, with σ = Kx + R/√2.
"""

import math
from typing import NamedTuple

import numpy as np

from gridproof.data.arrays import Floats
from gridproof.models.compiling import kernel


class Wakes(NamedTuple):
    gaussian: bool
    start: float  # the x at which a wake begins: 0, or −R/K under the apex rule
    radius: float
    thrust: float
    spread: float


@kernel()
def least_deficit(wakes: Wakes, near: float, far: float, across: float) -> float:
    """A deficit that holds everywhere in near ≤ x ≤ far, abs(y) ≤ across. For one point it is the model itself."""
    if near <= wakes.start:
        return 0.0
    if wakes.gaussian:
        first = wakes.radius * math.sqrt(0.5)
        centre = 1.0 - math.sqrt(1.0 - wakes.thrust * (first / (first + wakes.spread * far)) ** 2)
        return centre * math.exp(-0.5 * (across / (first + wakes.spread * near)) ** 2)
    if across >= wakes.radius + wakes.spread * near:
        return 0.0
    return (1.0 - math.sqrt(1.0 - wakes.thrust)) / (1.0 + wakes.spread * max(-near, far) / wakes.radius) ** 2


@kernel()
def _add_squares(wakes: Wakes, headings: Floats, layouts: Floats, squares: Floats) -> None:
    for row in range(layouts.shape[0]):
        for waked in range(layouts.shape[1]):
            for source in range(layouts.shape[1]):
                if source == waked:
                    continue
                east = layouts[row, waked, 0] - layouts[row, source, 0]
                north = layouts[row, waked, 1] - layouts[row, source, 1]
                for k in range(len(headings)):
                    x = east * headings[k, 0] + north * headings[k, 1]
                    y = north * headings[k, 0] - east * headings[k, 1]
                    squares[row, waked, k] += least_deficit(wakes, x, x, abs(y)) ** 2


def deficits(wakes: Wakes, headings: Floats, layouts: Floats) -> Floats:
    """The combined deficit [layout, turbine, heading]. A heading is the unit vector along which the wind blows."""
    squares = np.zeros((*layouts.shape[:2], len(headings)))
    _add_squares(wakes, headings, np.array(layouts, dtype=float, order="C"), squares)
    return np.minimum(np.sqrt(squares), 1.0)
