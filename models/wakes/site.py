"""The geometry of a site: what is inside it, and how many turbines it could hold."""

import math
from dataclasses import dataclass

import numpy as np

from gridproof.data.arrays import Floats
from gridproof.data.layout.polygon import cross
from gridproof.data.layout.schema import Site


@dataclass(frozen=True, eq=False)
class Ground:
    """A circle, whose one corner is its centre, or a polygon with anticlockwise corners and a radius of 0."""

    corners: Floats
    radius: float
    spacing: float

    @staticmethod
    def of(site: Site) -> "Ground":
        corners = np.array(site.polygon or [site.centre or [0.0, 0.0]], dtype=float)
        if _signed_area(corners) < 0:
            corners = corners[::-1].copy()
        return Ground(corners, float(site.radius or 0.0), float(site.spacing))

    @property
    def box(self) -> tuple[Floats, Floats]:
        """The south-west and north-east corners of the bounding box."""
        return self.corners.min(axis=0) - self.radius, self.corners.max(axis=0) + self.radius

    @property
    def width(self) -> float:
        """The longer side of the bounding box."""
        return float(np.ptp(self.box, axis=0).max())

    @property
    def area(self) -> float:
        return math.pi * self.radius**2 + _signed_area(self.corners)

    @property
    def perimeter(self) -> float:
        return 2 * math.pi * self.radius + float(_edge_lengths(self.corners).sum())

    def outside(self, points: Floats) -> Floats:
        """Metres from each point [..., 2] to the boundary: positive outside, negative inside."""
        if self.radius:
            return np.asarray(np.linalg.norm(points - self.corners[0], axis=-1) - self.radius)
        distance = np.full(points.shape[:-1], np.inf)
        inside = np.zeros(points.shape[:-1], dtype=bool)
        for start, end in zip(self.corners, np.roll(self.corners, -1, axis=0), strict=True):
            edge, offset = end - start, points - start
            along = np.clip((offset * edge).sum(axis=-1) / (edge @ edge), 0, 1)
            distance = np.minimum(distance, np.linalg.norm(offset - along[..., None] * edge, axis=-1))
            level = (start[1] > points[..., 1]) != (end[1] > points[..., 1])
            inside ^= level & (cross(edge, offset) * edge[1] > 0)
        return np.where(inside, -distance, distance)

    def crowding(self, layouts: Floats) -> Floats:
        """Metres by which each pair of a layout [..., turbine, 2] is too close, in the order of `np.triu_indices`."""
        first, second = np.triu_indices(layouts.shape[-2], 1)
        return np.asarray(self.spacing - np.linalg.norm(layouts[..., first, :] - layouts[..., second, :], axis=-1))

    def holds(self, layout: Floats) -> bool:
        """Whether a layout is feasible, with no tolerance."""
        return bool((self.outside(layout) <= 0).all() and (self.crowding(layout) <= 0).all())

    def on_boundary(self, shares: Floats) -> Floats:
        """The points at these shares of the way round."""
        if self.radius:
            angles = 2 * math.pi * shares
            return np.asarray(self.corners[0] + self.radius * np.column_stack([np.cos(angles), np.sin(angles)]))
        marks = np.append(0, _edge_lengths(self.corners).cumsum())
        ring = np.vstack([self.corners, self.corners[:1]])
        return np.column_stack([np.interp(shares % 1 * marks[-1], marks, ring[:, axis]) for axis in (0, 1)])

    def capacity(self) -> int:
        """A number of turbines that the site provably cannot exceed. Fewer may be all that fit."""
        reach = 2 * self.radius + max(np.linalg.norm(self.corners - corner, axis=1).max() for corner in self.corners)
        if reach < self.spacing:
            return 1
        area, perimeter = self.area / self.spacing**2, self.perimeter / self.spacing
        # Discs of half the spacing do not overlap, and lie within half the spacing of the site.
        most = (area + perimeter / 2) / (math.pi / 4) + 1
        edges = np.roll(self.corners, -1, axis=0) - self.corners
        if (cross(edges, np.roll(edges, -1, axis=0)) >= 0).all():
            most = min(most, 2 * area / math.sqrt(3) + perimeter / 2 + 1)  # Oler's inequality, for convex sites
        return math.floor(most + 1e-9)


def _signed_area(corners: Floats) -> float:
    near = corners - corners[0]
    return float(cross(near, np.roll(near, -1, axis=0)).sum() / 2)


def _edge_lengths(corners: Floats) -> Floats:
    return np.asarray(np.linalg.norm(np.roll(corners, -1, axis=0) - corners, axis=1))
