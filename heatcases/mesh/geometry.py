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

    def offsets(self, points: Array) -> tuple[Array, Array]:
        """The unit normal through each point, and the point's height above the surface."""
        radial = points - self.centre
        if self.axis is not None:
            radial -= np.outer(radial @ self.axis, self.axis)
        distance = np.linalg.norm(radial, axis=1)
        return radial / np.maximum(distance, 1e-300)[:, None], distance - self.radius


@dataclass(frozen=True)
class Flat:
    """A line or a plane, with a unit normal. It matters where it cuts a round surface."""

    point: tuple[float, ...]
    normal: tuple[float, ...]

    def offsets(self, points: Array) -> tuple[Array, Array]:
        return np.broadcast_to(self.normal, points.shape), (points - self.point) @ self.normal


@dataclass(frozen=True)
class Quadrics:
    """A geometry of round and flat surfaces."""

    surfaces: Mapping[int, Round | Flat]

    def project(self, points: Array, members: Mapping[int, Array]) -> Array:
        points = points.copy()
        for tag, chosen in members.items():
            normals, heights = self.surfaces[tag].offsets(points[chosen])
            points[chosen] -= heights[:, None] * normals
        listed, counts = np.unique(np.concatenate([np.zeros(0, dtype=int), *members.values()]), return_counts=True)
        shared = listed[counts > 1]
        local = {tag: np.flatnonzero(np.isin(shared, chosen)) for tag, chosen in members.items()}
        points[shared] = self._onto_edges(points[shared], local)
        return points

    def _onto_edges(self, points: Array, members: Mapping[int, Array]) -> Array:
        """Newton's method takes a point of several surfaces to where they meet, even at a shallow angle."""
        for _ in range(30):
            matrix, misfit, worst = np.zeros((*points.shape, points.shape[1])), np.zeros(points.shape), 0.0
            for tag, chosen in members.items():
                normals, heights = self.surfaces[tag].offsets(points[chosen])
                matrix[chosen] += normals[:, :, None] * normals[:, None]
                misfit[chosen] += heights[:, None] * normals
                worst = max(worst, np.abs(heights).max(initial=0))
            if worst <= 4 * np.spacing(np.abs(points).max(initial=0)):
                break
            points = points - np.einsum("nab,nb->na", np.linalg.pinv(matrix, 1e-8, hermitian=True), misfit)
        return points
