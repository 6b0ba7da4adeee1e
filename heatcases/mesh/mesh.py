"""The public mesh: the data of `BaseMesh`, with the ways to make one."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any

from numpy.typing import ArrayLike

from heatcases.mesh import sources
from heatcases.mesh.base import BaseMesh
from heatcases.mesh.generate.shape import Shape
from heatcases.mesh.summary import summarise


@dataclass(frozen=True, eq=False, repr=False)
class Mesh(BaseMesh):
    """Nodes in metres and cells as rows of node indices, from 0, in VTK's order. Cells may turn either way.

    Make one with `grid`, `from_shapes`, `from_cells` or `read`. Each takes coordinates in `unit`, elements of
    `order` 1 or 2, the `cell` shape, and the number of times to `refine` the mesh by halving its cells.
    """

    @staticmethod
    def grid(
        x: Sequence[float],
        y: Sequence[float] | None = None,
        z: Sequence[float] | None = None,
        *,
        cells: int | Sequence[int],
        cell: str | None = None,
        order: int = 2,
        unit: str = "m",
        refine: int = 0,
    ) -> Mesh:
        """A box between the two ends of each axis, numbered row by row from the origin."""
        return as_public(sources.from_grid((x, y, z), cells, cell, order, unit, refine))

    @staticmethod
    def from_shapes(
        shapes: Sequence[Shape],
        *,
        size: float | None = None,
        cell: str | None = None,
        order: int = 2,
        unit: str = "m",
        refine: int = 0,
    ) -> Mesh:
        """Meshed by gmsh. Later shapes overwrite earlier ones, and shapes that touch are joined."""
        return as_public(sources.from_shapes(shapes, size, cell, order, unit, refine))

    @staticmethod
    def from_cells(
        nodes: ArrayLike,
        cells: ArrayLike,
        *,
        first: int = 1,
        cell: str | None = None,
        order: int | None = None,
        unit: str = "m",
        refine: int = 0,
    ) -> Mesh:
        """A row of coordinates for each node, and a row of node numbers, counted from `first`, for each cell."""
        return as_public(sources.from_cells(nodes, cells, first, cell, order, unit, refine))

    @staticmethod
    def read(
        file: str | os.PathLike[str],
        *,
        name: str | None = None,
        size: float | None = None,
        cell: str | None = None,
        order: int | None = None,
        unit: str | None = None,
        refine: int = 0,
    ) -> Mesh:
        """A mesh file, or STEP or BREP geometry to be meshed at `size`. `name` picks a mesh in a MED file.

        Without `unit`, an Abaqus or Nastran deck that states its unit of length is read as if that had been given.
        """
        return as_public(sources.from_file(file, name, size, cell, order, unit, refine))

    def summary(self) -> dict[str, Any]:
        """Its sizes and groups, as under "mesh" in a run's summary."""
        return summarise(self)


def as_public(mesh: BaseMesh) -> Mesh:
    """The same data as a `Mesh`. The topology is kept, since the checks have already worked it out."""
    result = Mesh(**{item.name: getattr(mesh, item.name) for item in fields(mesh)})
    vars(result)["topology"] = mesh.topology
    return result
