"""From a `meshio.Mesh` to a raw mesh, whether meshio read it from a file, pygmsh made it, or the user built it."""

from collections import Counter

import meshio
import numpy as np
from scipy.optimize import linear_sum_assignment

from heatcases.arrays import Array
from heatcases.errors import InputError
from heatcases.mesh.convert.element_types import SHAPES, WIDTHS, unsupported
from heatcases.mesh.convert.raw import RawBlock, RawMesh
from heatcases.mesh.io.gmsh_types import gmsh_block
from heatcases.mesh.io.meshio_groups import element_groups, node_groups
from heatcases.mesh.io.vtk_cells import CELL_NUMBERS, NODE_NUMBERS

# All the elements of a block list their nodes in one order, so this many are enough to find that order.
_SAMPLE_SIZE = 1000


def raw_from_meshio(source: meshio.Mesh) -> RawMesh:
    """Returns the nodes, elements and groups of `source`, which is not changed and shares no array with the result.

    Nodes are numbered from 1, and so are the elements of each dimension, unless the arrays `node_number` and
    `cell_number` give other numbers.
    """
    if not isinstance(source, meshio.Mesh):
        raise InputError(f"must be a meshio.Mesh, not {source!r:.60}; for a file, use Mesh.read")
    positions = _positions(source)
    raw = RawMesh(_numbers(source.point_data.get(NODE_NUMBERS), np.arange(len(positions))), positions, [])
    for block, numbers in zip(source.cells, _element_numbers(source), strict=True):
        rows = _in_vtk_order(block.type, _connectivity(block, len(positions)), positions, raw.notes)
        raw.blocks.append(RawBlock(block.type, numbers, raw.node_numbers[rows]))
    raw.element_groups = element_groups(source, raw.blocks, raw.notes)
    raw.node_groups = {name: raw.node_numbers[nodes] for name, nodes in node_groups(source).items()}
    if source.gmsh_periodic:
        raw.notes.append("the periodic links are ignored: those boundaries are insulated unless given a condition")
    raw.notes = list(dict.fromkeys(raw.notes))
    return raw


def _positions(source: meshio.Mesh) -> Array:
    points = np.asarray(source.points)
    if points.dtype.kind not in "iuf" or points.ndim not in (1, 2):
        raise InputError("the points must be rows of one to three coordinates")
    return np.array(points[:, None] if points.ndim == 1 else points, dtype=float)


def _numbers(given: Array | None, indices: Array) -> Array:
    """The user's numbers if they are distinct integers, and otherwise the indices counted from 1.

    A ParaView filter that cuts cells copies or interpolates their numbers, so an array of that name may not be usable.
    """
    if given is not None:
        given = np.ravel(given)
        if given.dtype.kind in "iu" and len(given) == len(np.unique(given)) == len(indices):
            return given.astype(np.int64)
    return indices + 1


def _element_numbers(source: meshio.Mesh) -> list[Array]:
    """The numbers of the elements of each block. Only the cells, of the highest dimension, take the user's numbers."""
    counts: Counter[int] = Counter()
    indices = []
    for block in source.cells:
        indices.append(counts[block.dim] + np.arange(len(block)))
        counts[block.dim] += len(block)
    if CELL_NUMBERS not in source.cell_data or not counts:
        return [own + 1 for own in indices]
    dimension = max(counts)
    given = [
        np.ravel(values)
        for block, values in zip(source.cells, source.cell_data[CELL_NUMBERS], strict=False)
        if block.dim == dimension
    ]
    numbers = _numbers(np.concatenate(given), np.arange(counts[dimension]))
    return [
        numbers[own] if block.dim == dimension else own + 1 for block, own in zip(source.cells, indices, strict=True)
    ]


def _connectivity(block: meshio.CellBlock, point_count: int) -> Array:
    """The block's rows of point indices, checked."""
    if block.type not in SHAPES:
        raise unsupported(block.type)
    rows, width = np.asarray(block.data), WIDTHS[block.type]
    if not len(rows):
        return np.zeros((0, width), dtype=np.int64)
    if rows.dtype.kind not in "iu" or rows.shape[1:] != (width,):
        raise InputError(f"each {block.type} cell must be a row of {width} whole point indices")
    outside = rows[(rows < 0) | (rows >= point_count)]
    if len(outside):
        raise InputError(
            f"a {block.type} cell has the point {outside[0]}, but the points are numbered from 0 to {point_count - 1}"
        )
    return rows.astype(np.int64)


def _in_vtk_order(type_name: str, rows: Array, positions: Array, notes: list[str]) -> Array:
    """Puts the nodes of quadratic elements into VTK's order, judging by where the nodes lie.

    meshio promises VTK's order, but pygmsh leaves gmsh's order, and the readers of Abaqus and Exodus files leave the
    file's order. Nothing in the object says which order it has.
    """
    shape, width = SHAPES[type_name], WIDTHS[type_name]
    if width == shape.corners or not len(rows):
        return rows
    points = positions[rows[:: 1 + len(rows) // _SAMPLE_SIZE]]  # (element, node, axis)
    points = points - points[:, :1]
    if not np.isfinite(points).all():  # `convert_raw` refuses these coordinates, and names the node
        return rows
    points /= np.maximum(np.abs(points).max(axis=(1, 2), keepdims=True), np.finfo(float).tiny)
    if type_name == "line3":
        # Abaqus lists the middle node second. The second node is then nearer to the first than the third node is.
        second, third = (points[:, 1:] ** 2).sum(axis=(0, 2))
        return rows[:, [0, 2, 1]] if second < third else rows
    # Every program lists the corners first. Each other node is matched with the middle of an edge, a face or the cell.
    # With squared distances, the match is also right where a curved layer bulges by more than its thickness.
    middles = np.stack([points[:, support].mean(axis=1) for support in shape.supports[shape.corners : width]], axis=1)
    misfit = ((middles[:, :, None] - points[:, None, shape.corners :]) ** 2).sum(axis=(0, 3))
    matched = linear_sum_assignment(misfit)[1]
    if np.isclose(misfit[np.arange(len(matched)), matched].sum(), misfit.trace()):  # a tie, as in collapsed cells
        return rows
    order = np.concatenate([np.arange(shape.corners), shape.corners + matched])
    gmsh_order = gmsh_block(type_name, np.ones(1), np.arange(width)[None]).nodes[0]
    if not np.array_equal(order, gmsh_order):
        notes.append(f"the nodes of the {type_name} cells were not in VTK's order, and were sorted by their positions")
    return rows[:, order]
