"""A shape as its author states it. The names are those of `[[mesh.shapes]]` in the case file."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Shape:
    """One geometry, in the mesh's unit. Later shapes overwrite earlier ones, and shapes that touch are joined.

    A shape is material, named by `region` or not, or else a `hole`. `size` is that of the cells in it and on it.
    `boundary` names the part of the body's outer surface that lies on this shape's surface and on no later one's.
    """

    interval: Sequence[float] | None = None  # its two ends
    rectangle: Sequence[Sequence[float]] | None = None  # two opposite corners
    polygon: Sequence[Sequence[float]] | None = None  # its corners, in order
    disk: Mapping[str, float | Sequence[float]] | None = None  # centre and radius
    box: Sequence[Sequence[float]] | None = None  # two opposite corners
    cylinder: Mapping[str, float | Sequence[float]] | None = None  # base, axis (from base to top) and radius
    sphere: Mapping[str, float | Sequence[float]] | None = None  # centre and radius
    region: str | None = None
    hole: bool = False
    size: float | None = None
    boundary: str | None = None
