"""From VTK's flat lists of cells to a raw mesh."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from heatcases.arrays import Array
from heatcases.mesh.convert.element_types import WIDTHS, unsupported
from heatcases.mesh.convert.raw import RawBlock, RawMesh
from heatcases.mesh.io.streams import damaged, records, whole
from heatcases.mesh.io.tags import by_value, material_array, material_groups, tagged

# What a cell of each code may be; its number of nodes decides.
_TYPES = {
    1: "vertex", 2: "vertex", 3: "line", 4: "line", 5: "triangle", 6: "triangle", 7: "triangle quad", 8: "quad",
    9: "quad", 10: "tetra", 11: "hexahedron", 12: "hexahedron", 13: "wedge", 14: "pyramid", 21: "line3",
    22: "triangle6", 23: "quad8", 24: "tetra10", 25: "hexahedron20", 26: "wedge15", 27: "pyramid13", 28: "quad9",
    29: "hexahedron27", 32: "wedge18", 68: "line line3", 69: "triangle triangle6", 70: "quad quad9",
    71: "tetra tetra10", 72: "hexahedron", 73: "wedge",
}  # fmt: skip
_OTHERS = {
    2: "poly-vertex", 4: "polyline", 6: "triangle strip", 7: "polygon", 34: "triangle7", 35: "cubic line",
    42: "polyhedron", **dict.fromkeys(range(68, 75), "Lagrange"), **dict.fromkeys(range(75, 82), "Bezier"),
}  # fmt: skip
_ROW_BY_ROW = (8, 11)  # pixels and voxels
NODE_NUMBERS, CELL_NUMBERS = "node_number", "cell_number"  # as in our own results


@dataclass
class Piece:
    positions: Array
    connectivity: Array  # node indices, from 0
    starts: Array  # of each cell in `connectivity`
    sizes: Array
    codes: Array
    cell_data: dict[str, Array] = field(default_factory=dict)
    node_numbers: Array | None = None


def as_raw(piece: Piece, constants: Mapping[str, Array]) -> RawMesh:
    """Our own results hold a constant "region NAME" for each number in the cell array `region`."""
    count, connectivity = len(piece.codes), piece.connectivity
    if any(len(values) != count for values in (piece.starts, *piece.cell_data.values())):
        raise damaged("the cells, their types and their data differ in number")
    if (piece.sizes < 1).any() or (piece.starts < 0).any() or (piece.starts + piece.sizes > len(connectivity)).any():
        raise damaged("the cells' offsets do not fit their nodes")
    raw = RawMesh(1 + np.arange(len(piece.positions)), piece.positions, [])
    data = dict(piece.cell_data)
    given = data.pop(CELL_NUMBERS, None)
    numbers = given if given is not None and _distinct(given) else 1 + np.arange(count)
    materials = material_array(data, raw.notes)
    entries = []
    for code, alike in by_value(piece.codes):
        for size, places in by_value(piece.sizes[alike]):
            own, name = alike[places], _type(code, size)
            nodes = records(connectivity, piece.starts[own], size)
            if nodes.min() < 0 or nodes.max() >= len(piece.positions):
                raise damaged(f"a cell refers to a point that is not among the {len(piece.positions):,}")
            nodes = nodes[:, [0, 1, 3, 2, 4, 5, 7, 6][:size]] if code in _ROW_BY_ROW else nodes
            raw.blocks.append(RawBlock(name, numbers[own], nodes + 1))
            if materials is not None:
                entries += tagged(raw.blocks[-1], whole(data[materials][own], materials))
    labels = {
        int(whole(values, name)[0]): name.removeprefix("region ")
        for name, values in constants.items()
        if name.startswith("region ") and len(values) == 1 and materials == "region"
    }
    entries = [entry for entry in entries if labels.get(entry[1]) != "all"]  # those are in no region of their own
    raw.element_groups = material_groups(entries, {(level, tag): labels[tag] for level in range(4) for tag in labels})
    given = piece.node_numbers
    if given is not None and len(given) == len(piece.positions) and _distinct(given):
        raw.node_numbers = given
        raw.blocks = [RawBlock(own.type, own.numbers, raw.node_numbers[own.nodes - 1]) for own in raw.blocks]
    return raw


def _distinct(numbers: Array) -> bool:
    """A filter that cuts cells copies or interpolates their numbers."""
    return numbers.dtype.kind in "iu" and bool(np.diff(np.sort(numbers)).all())


def _type(code: int, size: int) -> str:
    for name in _TYPES.get(code, "").split():
        if WIDTHS[name] == size:
            return name
    if code in _TYPES and code not in _OTHERS:
        raise damaged(f"a {_TYPES[code]} cell has {size} nodes")
    raise unsupported(f"{size}-node {_OTHERS.get(code, f'VTK type {code}')}")
