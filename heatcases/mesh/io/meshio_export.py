"""From a mesh to a `meshio.Mesh`, and the parts of that conversion which the writers share."""

from dataclasses import replace

import meshio
import numpy as np

from heatcases.arrays import Array
from heatcases.mesh.base import BaseMesh
from heatcases.mesh.io.vtk_cells import CELL_NUMBERS, NODE_NUMBERS

_NONE = np.zeros(0, dtype=np.int64)


def to_meshio(mesh: BaseMesh, losses: list[str]) -> meshio.Mesh:
    """Returns the mesh with its groups as sets, and adds a sentence to `losses` for whatever meshio cannot hold."""
    mesh = for_export(mesh, losses)
    facets, boundaries = boundary_facets(mesh)
    result = cells_and_facets(mesh, facets)
    for name in {**mesh.regions, **boundaries}:
        members = [mesh.regions.get(name, _NONE), boundaries.get(name, _NONE)]
        result.cell_sets[name] = [own.copy() for own in members[: len(result.cells)]]
    result.point_sets = {name: nodes.copy() for name, nodes in mesh.node_sets.items()}
    add_numbers(result, mesh)
    return result


def for_export(mesh: BaseMesh, losses: list[str]) -> BaseMesh:
    """Returns the mesh as other programs expect it. Adds to `losses` what no format can hold.

    Every cell gets a positive Jacobian, since VTK integrates a cell with its sign and other solvers refuse such a cell.
    """
    if mesh._shell_faces:
        losses.append(f"the regions {list(mesh._shell_faces)} hold one face of a shell, and will stand for both faces")
    if len(mesh.regions) > 1 and len(mesh.regions.get("all", ())) == len(mesh.cells):
        # The mesh of a solution has this region. It needs no record, and it would overlap every other region.
        mesh = mesh.relabelled(regions={name: cells for name, cells in mesh.regions.items() if name != "all"})
    # A node set that reaches beyond the boundary of its name is the original, and reading it gives the boundary again.
    boundaries = {
        name: sides
        for name, sides in mesh.boundaries.items()
        if np.isin(mesh.node_sets.get(name, _NONE), mesh.side_nodes(sides)).all()
    }
    inverted = mesh.topology.orientation < 0
    if not inverted.any():
        return mesh.relabelled(boundaries=boundaries)
    turned = replace(mesh, cells=np.where(inverted[:, None], mesh.cells[:, mesh.kind.mirror], mesh.cells))
    corners = {name: mesh.side_nodes(sides)[:, : mesh.kind.facet_type.corners] for name, sides in boundaries.items()}
    return turned.relabelled(boundaries={name: turned.find_sides(rows) for name, rows in corners.items()})


def boundary_facets(mesh: BaseMesh) -> tuple[Array, dict[str, Array]]:
    """Returns the nodes of each facet that is in a boundary, one row each, and the rows of each boundary."""
    sides = np.unique(np.concatenate([_NONE, *mesh.boundaries.values()]))
    return mesh.side_nodes(sides), {name: np.searchsorted(sides, own) for name, own in mesh.boundaries.items()}


def cells_and_facets(mesh: BaseMesh, facets: Array = _NONE, axes: int = 3) -> meshio.Mesh:
    """Returns one block of cells and, if there are `facets`, one of those. The points have at least `axes` columns."""
    blocks = [(mesh.kind.name, mesh.cells.copy())]
    if len(facets):
        blocks.append((mesh.kind.facet_type.name, facets))
    return meshio.Mesh(np.pad(mesh.nodes, [(0, 0), (0, max(axes - mesh.dimension, 0))]), blocks)


def add_numbers(result: meshio.Mesh, mesh: BaseMesh) -> None:
    """Adds the user's own numbers as arrays, unless they are 1, 2, 3... Facets are numbered on from the last cell."""
    if mesh.node_labels is not None:
        result.point_data[NODE_NUMBERS] = mesh.node_labels.copy()
    if mesh.cell_labels is not None:
        facet_numbers = [mesh.cell_labels.max() + 1 + np.arange(len(block)) for block in result.cells[1:]]
        result.cell_data[CELL_NUMBERS] = [mesh.cell_labels.copy(), *facet_numbers]
