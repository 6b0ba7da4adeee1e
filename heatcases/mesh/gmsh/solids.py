"""The geometries that a shape can be. Both processes import this."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from heatcases.arrays import Array
from heatcases.mesh.geometry import Flat, Round


@dataclass(frozen=True)
class Brick:
    """An interval, a rectangle or a box."""

    low: Array
    high: Array

    @property
    def bounds(self) -> Array:
        return np.array([self.low, self.high])

    @property
    def width(self) -> float:
        return float((self.high - self.low).min())

    def mapped(self, origin: Array, length: float) -> Brick:
        return Brick((self.low - origin) / length, (self.high - origin) / length)

    def surfaces(self) -> list[Flat | Round]:
        return [Flat(tuple(corner), tuple(normal)) for corner in self.bounds for normal in np.eye(len(self.low))]


@dataclass(frozen=True)
class Polygon:
    corners: Array

    @property
    def bounds(self) -> Array:
        return np.array([self.corners.min(axis=0), self.corners.max(axis=0)])

    @property
    def edges(self) -> Array:
        return np.roll(self.corners, -1, axis=0) - self.corners

    @property
    def width(self) -> float:
        lengths = np.hypot(*self.edges.T)
        area = abs(_cross(self.corners - self.corners[0], self.edges / lengths.sum()).sum())
        return float(min(lengths.min(), area))

    def mapped(self, origin: Array, length: float) -> Polygon:
        return Polygon((self.corners - origin) / length)

    def surfaces(self) -> list[Flat | Round]:
        normals = self.edges[:, ::-1] * [1, -1] / np.hypot(*self.edges.T)[:, None]
        return [Flat(tuple(corner), tuple(normal)) for corner, normal in zip(self.corners, normals, strict=True)]

    def crossing(self, gap: float) -> tuple[int, int] | None:
        """The first two edges that cross, or that come within `gap` of each other away from a shared corner."""
        edges, count = self.edges, len(self.corners)
        for first, (start, edge) in enumerate(zip(self.corners, edges, strict=True)):
            offsets = self.corners - start
            along = np.clip(offsets @ edge / (edge @ edge), 0, 1)
            meets = np.hypot(*(offsets - np.outer(along, edge)).T) < gap
            meets[[first, (first + 1) % count]] = False
            sides = [_cross(edge, offsets), _cross(edge, offsets + edges)]
            sides += [_cross(edges, -offsets), _cross(edges, edge - offsets)]
            # Edges along one line have sides that are round-off, of either sign.
            signs = np.sign(sides) * (np.abs(sides) > 1e-3 * gap * gap)
            crosses = (signs[0] * signs[1] < 0) & (signs[2] * signs[3] < 0)
            crosses[[first - 1, first, (first + 1) % count]] = False
            if (meets | crosses).any():
                return first, int((meets | crosses).argmax())
        return None


@dataclass(frozen=True)
class Ball:
    """A disk or a sphere."""

    centre: Array
    radius: float

    @property
    def bounds(self) -> Array:
        return np.array([self.centre - self.radius, self.centre + self.radius])

    @property
    def width(self) -> float:
        return self.radius

    def mapped(self, origin: Array, length: float) -> Ball:
        return Ball((self.centre - origin) / length, self.radius / length)

    def surfaces(self) -> list[Flat | Round]:
        return [Round(tuple(self.centre), self.radius)]


@dataclass(frozen=True)
class Cylinder:
    base: Array
    axis: Array
    radius: float

    @property
    def bounds(self) -> Array:
        ends = np.array([self.base, self.base + self.axis])
        reach = self.radius * np.sqrt(np.maximum(1 - self.axis**2 / (self.axis @ self.axis), 0))
        return np.array([ends.min(axis=0) - reach, ends.max(axis=0) + reach])

    @property
    def width(self) -> float:
        return min(self.radius, float(np.linalg.norm(self.axis)))

    def mapped(self, origin: Array, length: float) -> Cylinder:
        return Cylinder((self.base - origin) / length, self.axis / length, self.radius / length)

    def surfaces(self) -> list[Flat | Round]:
        base, top, unit = tuple(self.base), tuple(self.base + self.axis), tuple(self.axis / np.linalg.norm(self.axis))
        return [Round(base, self.radius, unit), Flat(base, unit), Flat(top, unit)]


Solid = Brick | Polygon | Ball | Cylinder


def _cross(first: Array, second: Array) -> Array:
    return first[..., 0] * second[..., 1] - first[..., 1] * second[..., 0]
