"""The public mesh: the data of `BaseMesh`, with the ways to make one."""

from __future__ import annotations

import os
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from pathlib import Path
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from heatcases.drawing import drawing
from heatcases.errors import InputError
from heatcases.mesh import sources
from heatcases.mesh.base import BaseMesh
from heatcases.mesh.generate.shape import Shape
from heatcases.mesh.gmsh import textbook
from heatcases.mesh.summary import summarise

if TYPE_CHECKING:
    import meshio

if TYPE_CHECKING:
    from matplotlib.axes import Axes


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

    @staticmethod
    def gmsh_grid(
        x: Sequence[float],
        y: Sequence[float] | None = None,
        *,
        cells: int | Sequence[int],
        cell: str | None = None,
        order: int = 2,
        region: str = "body",
        boundaries: Sequence[str] | None = None,
    ) -> Mesh:
        """Have gmsh mesh an interval or a rectangle with equal cells, and number the mesh as a textbook does.

        Nodes and cells are numbered row by row from the lower left corner. Triangles are cut along the rising
        diagonal. gmsh runs in a child process, so this call is safe in any thread.

        Args:
            x: The two ends along x, in metres, the lower first.
            y: The two ends along y, in metres. Leave it out for an interval.
            cells: The number of divisions along each axis. One number applies to every axis.
            cell: The shape of the cells of a rectangle: "quad" (the default) or "triangle".
            order: The degree of the elements, 1 or 2.
            region: The name of the region that holds all the cells.
            boundaries: The names of the sides, in the order left, right, bottom, top. These four words are the
                default. An interval has only the first two sides.

        Returns:
            The mesh, with its region and its boundaries.

        Raises:
            InputError: If an argument is not valid, or the mesh would have too many nodes.
            SolveError: If gmsh is not installed, or does not finish.
        """
        return as_public(textbook.gmsh_grid(x, y, cells, cell, order, region, boundaries))

    @staticmethod
    def gmsh_cells(
        nodes: ArrayLike,
        cells: ArrayLike,
        *,
        region: str = "body",
        boundaries: Mapping[str, Sequence[tuple[int, int]]] | None = None,
        arcs: Sequence[str] = (),
        refine: int = 0,
    ) -> Mesh:
        """Have gmsh make a few quadratic cells in 2D, with straight or circular edges, and keep your numbering.

        gmsh is given the corners and the arcs, and makes one element on each cell. The other nodes must be where gmsh
        puts them: in the middle of their edge or cell. gmsh runs in a child process, so this call is safe in any
        thread.

        Args:
            nodes: A row (x, y) for each node, in metres. The first row is node 1.
            cells: A row of node numbers for each cell: all six-node triangles, or all nine-node quads. A row lists
                the corners in turn, then the middles of the edges, and then the centre of a quad.
            region: The name of the region that holds all the cells.
            boundaries: The edges of each boundary, by name. An edge is the numbers of its two corner nodes.
            arcs: The names of the boundaries that are arcs of a circle about the origin.
            refine: How many times to halve the cells. New nodes on an arc are put on the true circle.

        Returns:
            The mesh, with its region and its boundaries.

        Raises:
            InputError: If an argument is not valid, or the mesh would have too many nodes.
            SolveError: If gmsh is not installed, or does not finish.
        """
        return as_public(textbook.gmsh_cells(nodes, cells, region, boundaries or {}, arcs, refine))

    def plot(self, ax: Axes | None = None, *, numbers: bool = False) -> Axes:
        """Draw the edges of the cells with matplotlib, in the mesh's unit. A 3D mesh is seen from one corner.

        Args:
            ax: Ordinary 2D axes to draw on, which may already show a solution. By default a new pyplot figure is made.
            numbers: Whether to write the node numbers, and the cell numbers in circles. Use it on small meshes.

        Returns:
            The axes.

        Raises:
            InputError: If `ax` is not one ordinary matplotlib `Axes`.
        """
        return drawing().plot_mesh(self, ax, numbers)

    @staticmethod
    def from_meshio(
        m: meshio.Mesh, *, cell: str | None = None, order: int | None = None, unit: str = "m", refine: int = 0
    ) -> Mesh:
        """Converts a `meshio.Mesh`, with its groups."""
        from heatcases.mesh.io.meshio_mesh import raw_from_meshio

        return as_public(sources.from_object(lambda: raw_from_meshio(m), "Mesh.from_meshio", cell, order, unit, refine))

    def to_meshio(self) -> meshio.Mesh:
        from heatcases.mesh.io.meshio_export import to_meshio

        losses: list[str] = []
        result = to_meshio(self, losses)
        for loss in losses:
            warnings.warn(loss, stacklevel=2)
        return result

    def write(self, file: str | os.PathLike[str], *, file_format: str | None = None) -> None:
        from heatcases.mesh.io.writing import write_mesh

        try:
            write_mesh(self, Path(file), file_format)
        except InputError as error:
            raise InputError(f"{file}: {error}") from None

    def summary(self) -> dict[str, Any]:
        """Its sizes and groups, as under "mesh" in a run's summary."""
        return summarise(self)


def as_public(mesh: BaseMesh) -> Mesh:
    """The same data as a `Mesh`. The topology is kept, since the checks have already worked it out."""
    result = Mesh(**{item.name: getattr(mesh, item.name) for item in fields(mesh)})
    vars(result)["topology"] = mesh.topology
    return result
