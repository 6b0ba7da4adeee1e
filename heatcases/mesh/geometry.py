"""The true surfaces behind a mesh, onto which refinement moves its new nodes."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from heatcases.arrays import Array


class Geometry(Protocol):
    def project(self, points: Array, members: Mapping[int, Array]) -> Array:
        """`points` in metres, with those that `members` lists for a surface moved onto it."""


@dataclass(frozen=True)
class Round:
    """A circle or a sphere; with a unit `axis`, a cylinder."""

    centre: tuple[float, ...]
    radius: float
    axis: tuple[float, ...] | None = None

    def nearest(self, points: Array) -> Array:
        radial = points - self.centre
        if self.axis is not None:
            radial -= np.outer(radial @ self.axis, self.axis)
        distance = np.linalg.norm(radial, axis=1, keepdims=True)
        return points + radial * (self.radius / np.maximum(distance, 1e-300) - 1)


@dataclass(frozen=True)
class Flat:
    """A line or a plane, with a unit normal. It matters where it cuts a round surface."""

    point: tuple[float, ...]
    normal: tuple[float, ...]

    def nearest(self, points: Array) -> Array:
        return points - np.outer((points - self.point) @ self.normal, self.normal)


@dataclass(frozen=True)
class Quadrics:
    """A geometry of round and flat surfaces."""

    surfaces: Mapping[int, Round | Flat]

    def project(self, points: Array, members: Mapping[int, Array]) -> Array:
        points = points.copy()
        # Projecting in turn takes a point of several surfaces to where they meet.
        for _ in range(200):
            before = points.copy()
            for tag, chosen in members.items():
                points[chosen] = self.surfaces[tag].nearest(points[chosen])
            if np.abs(points - before).max(initial=0) <= 4 * np.spacing(np.abs(points).max(initial=0)):
                break
        return points
