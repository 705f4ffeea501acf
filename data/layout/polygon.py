"""Checks on a site's outline."""

import numpy as np

from gridproof.data.arrays import Floats


def cross(first: Floats, second: Floats) -> Floats:
    """The z component of the cross product, over the last axis."""
    return first[..., 0] * second[..., 1] - first[..., 1] * second[..., 0]


def require_simple(corners: list[list[float]]) -> list[list[float]]:
    """Return the corners without repeats in a row, or raise ValueError if the outline meets itself."""
    numbers = [index + 1 for index, corner in enumerate(corners) if corner != corners[(index + 1) % len(corners)]]
    corners = [corners[number - 1] for number in numbers]
    count = len(corners)
    if count < 3:
        raise ValueError("has fewer than three different corners; give at least three")
    start = np.array(corners) - corners[0]
    end = np.roll(start, -1, axis=0)
    edge = end - start
    low, high = np.minimum(start, end), np.maximum(start, end)
    for one in range(count):
        after = (one + 1) % count
        if cross(edge[one], edge[after]) == 0 and edge[one] @ edge[after] < 0:
            raise ValueError(f"turns straight back on itself at corner {numbers[after]}; move or remove that corner")
        meets = cross(edge[one], start - start[one]) * cross(edge[one], end - start[one]) <= 0
        meets &= cross(edge, start[one] - start) * cross(edge, end[one] - start) <= 0
        meets &= ((low <= high[one]) & (high >= low[one])).all(axis=1)
        meets[[one - 1, one, after]] = False
        if meets.any():
            other = int(meets.argmax())
            raise ValueError(
                f"crosses itself: the edge from corner {numbers[one]} to {numbers[after]} meets the edge from corner "
                f"{numbers[other]} to {numbers[(other + 1) % count]}; list the corners in order round the site"
            )
    return corners
