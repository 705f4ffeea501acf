"""A second reckoning of a layout's wakes, in plain NumPy, that shares nothing with the compiled kernels."""

import numpy as np

from gridproof.data.arrays import Floats
from gridproof.models.wakes.farm import Farm


def plain_power(farm: Farm, layout: Floats) -> float:
    """Mean kW of a layout."""
    case = farm.case
    diameter, thrust, spread = case.turbine.diameter, case.turbine.thrust_coefficient, case.wake.spread
    offsets = layout[:, None] - layout[None]
    combined = []
    for east, north in farm.headings:
        x, y = offsets[..., 0] * east + offsets[..., 1] * north, offsets[..., 1] * east - offsets[..., 0] * north
        if case.wake.model == "gaussian":
            sigma = spread * np.abs(x) + diameter / np.sqrt(8)
            deficit = (1 - np.sqrt(1 - thrust * diameter**2 / (8 * sigma**2))) * np.exp(-(y**2) / (2 * sigma**2))
        else:
            deficit = (1 - np.sqrt(1 - thrust)) / (1 + 2 * spread * np.abs(x) / diameter) ** 2
            deficit *= np.abs(y) < diameter / 2 + spread * x
        if case.wake.model != "jensen-apex":
            deficit *= x > 0
        np.fill_diagonal(deficit, 0)
        combined.append(np.linalg.norm(deficit, axis=1).clip(max=1))
    return float(farm.power_in(np.column_stack(combined)).sum())
