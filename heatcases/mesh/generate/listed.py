"""Nodes and cells listed as in a textbook."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from heatcases.arrays import Array, mask
from heatcases.errors import InputError
from heatcases.limits import check_nodes
from heatcases.mesh.base import BaseMesh
from heatcases.mesh.cells import CELL_TYPES
from heatcases.mesh.convert.raw import RawBlock, RawMesh

_TYPES = {
    1: {2: "line", 3: "line3"},
    2: {3: "triangle", 4: "quad", 6: "triangle6", 8: "quad8", 9: "quad9"},
    3: {4: "tetra", 5: "pyramid", 6: "wedge", 8: "hexahedron", 10: "tetra10", 20: "hexahedron20", 27: "hexahedron27"},
}


def listed(nodes: Any, cells: Any, first: int, simplices: bool) -> BaseMesh:
    positions = _positions(nodes)
    blocks = [_block(numbers, rows, positions, first) for numbers, rows in _by_size(cells)]
    kind = CELL_TYPES.get(blocks[0].type)
    if len(blocks) == 1 and kind is not None and (kind.simplex or not simplices):
        rows = blocks[0].nodes - first if first else blocks[0].nodes
        if mask(rows.ravel(), len(positions)).all() and (kind.simplex or np.diff(np.sort(rows, axis=1)).all()):
            return BaseMesh(
                positions,
                np.array(rows, dtype=np.int32) if rows is cells else rows,
                kind,
                **_labels(first, len(positions), len(rows)),
            )
    from heatcases.mesh.convert.conversion import convert_raw

    blocks = [RawBlock(block.type, block.numbers + first, block.nodes) for block in blocks]
    return convert_raw(RawMesh(first + np.arange(len(positions)), positions, blocks), simplices=simplices)


def _labels(first: int, nodes: int, cells: int) -> dict[str, Any]:
    return {} if first == 1 else {"node_labels": first + np.arange(nodes), "cell_labels": first + np.arange(cells)}


def _positions(nodes: Any) -> Array:
    try:
        positions = np.array(nodes, dtype=float)
    except (TypeError, ValueError, OverflowError):
        positions = np.zeros(0)
    positions = positions[:, None] if positions.ndim == 1 else positions
    if (
        positions.ndim != 2
        or len(positions) < 2
        or not 1 <= positions.shape[1] <= 3
        or not np.isfinite(positions).all()
    ):
        raise InputError("mesh.nodes: must be rows of 1, 2 or 3 finite coordinates, all of one length, a row a node")
    check_nodes(len(positions), "mesh.nodes")
    while positions.shape[1] > 1 and (positions[:, -1] == positions[0, -1]).all():
        positions = positions[:, :-1]
    return positions


def _by_size(cells: Any) -> list[tuple[Array, Array]]:
    """For each number of nodes, the cells' places in the list, and their rows."""
    try:
        if isinstance(cells, np.ndarray):
            groups = [(np.arange(len(cells)), cells)]
        else:
            sizes = np.array([len(row) for row in cells if isinstance(row, Sequence | np.ndarray)])
            places = [np.flatnonzero(sizes == size) for size in np.unique(sizes)] if len(sizes) == len(cells) else []
            groups = [(own, np.array([cells[index] for index in own])) for own in places]
    except (TypeError, ValueError, KeyError):
        groups = []
    if not groups or not all(rows.ndim == 2 and len(rows) and rows.dtype.kind in "iu" for _, rows in groups):
        raise InputError("mesh.cells: must be rows of whole node numbers, a row a cell")
    return groups


def _block(places: Array, rows: Array, positions: Array, first: int) -> RawBlock:
    dimension, last = positions.shape[1], first + len(positions) - 1
    if rows.shape[1] not in _TYPES[dimension]:
        sizes = ", ".join(map(str, _TYPES[dimension]))
        raise InputError(
            f"mesh.cells: cell {places[0] + first} has {rows.shape[1]} nodes; a {dimension}D cell has one of {sizes}"
        )
    if rows.min() < first or rows.max() > last:
        cell, corner = np.argwhere((rows < first) | (rows > last))[0]
        raise InputError(
            f"mesh.cells: cell {places[cell] + first} has node {rows[cell, corner]}, "
            f"but the nodes are numbered from {first} to {last}"
        )
    if dimension == 1 and rows.shape[1] == 3:
        # Books list the middle node second, and programs last.
        x = positions[rows - first, 0]
        second = (x[:, 1] - x[:, 0]) * (x[:, 2] - x[:, 1]) > 0
        rows = np.where(second[:, None], rows[:, [0, 2, 1]], rows)
    return RawBlock(_TYPES[dimension][rows.shape[1]], places, rows)
