"""XDMF, with its arrays inline or in HDF5."""

from collections.abc import Iterator
from math import prod
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np

from heatcases.arrays import Array, find_rows
from heatcases.errors import InputError
from heatcases.files import read_bytes
from heatcases.limits import check_nodes
from heatcases.mesh.convert.element_types import WIDTHS, unsupported
from heatcases.mesh.convert.raw import RawBlock, RawMesh
from heatcases.mesh.io.streams import damaged, parse, parsing, record_starts, records, whole, xml
from heatcases.mesh.io.tags import by_value, is_material, material_array, material_groups, tagged

# The code in a mixed topology, our name, and XDMF's names.
_TABLE = (
    "1 vertex polyvertex, 2 line polyline, 4 triangle triangle, 5 quad quadrilateral, 6 tetra tetrahedron, "
    "7 pyramid pyramid, 8 wedge wedge, 9 hexahedron hexahedron, 34 line3 edge_3, 35 quad9 quadrilateral_9 quad_9, "
    "36 triangle6 triangle_6 tri_6, 37 quad8 quadrilateral_8 quad_8, 38 tetra10 tetrahedron_10 tet_10, "
    "39 pyramid13 pyramid_13, 40 wedge15 wedge_15, 41 wedge18 wedge_18, 48 hexahedron20 hexahedron_20 hex_20, "
    "50 hexahedron27 hexahedron_27 hex_27"
)
_ROWS = [row.split() for row in _TABLE.split(",")]
_BY_CODE = {int(code): name for code, name, *_ in _ROWS}
_BY_NAME = {spelling: name for _, name, *spellings in _ROWS for spelling in spellings}
_COUNTED = (1, 2)  # in a mixed topology these codes are followed by their number of nodes
_NUMBERS_PER_NODE = 40  # the most in one array: tetrahedra, in a mixed topology

Batch = tuple[str, Array, Array]  # type, places in the topology, node indices


def read(path: Path) -> RawMesh:
    with parsing("XDMF"):
        file = _File(path)
        grids = [grid for domain in file.root.iterfind("Domain") for grid in _grids(domain)]
        shapes = [file.positions(geometry) for grid in grids for geometry in grid.iterfind("Geometry")]
        if not shapes:
            raise InputError("holds no grid with a topology and a geometry; save the mesh itself")
        if any(not np.array_equal(shapes[0], other) for other in shapes[1:]):
            raise InputError("holds several grids with points of their own; merge them, or save one to a file")
        raw, entries = RawMesh(1 + np.arange(len(shapes[0])), shapes[0], []), []
        for grid in grids:
            batches = _batches(file, grid.findall("Topology")[0])
            tags = file.materials(grid, sum(len(places) for _, places, _ in batches), raw.notes)
            for block, places in _added(raw, batches):
                entries += [] if tags is None else tagged(block, tags[places])
        raw.element_groups = material_groups(entries, file.names())
    return raw


def _grids(parent: Element) -> Iterator[Element]:
    """Those with cells of their own; of a series in time, the first."""
    children = parent.findall("Grid")
    for grid in children[:1] if parent.get("CollectionType", "").lower() == "temporal" else children:
        yield from _grids(grid) if grid.find("Topology") is None else [grid]


def _added(raw: RawMesh, batches: list[Batch]) -> list[tuple[RawBlock, Array]]:
    """Add a grid's elements. Those that an earlier grid has are being tagged, and keep their numbers."""
    earlier, result = list(raw.blocks), []
    last = max((int(block.numbers.max()) for block in earlier), default=0)
    for name, places, nodes in batches:
        if nodes.min() < 0 or nodes.max() >= len(raw.positions):
            raise damaged(f"a cell refers to a point that is not among the {len(raw.positions):,}")
        block = RawBlock(name, last + 1 + places, nodes + 1)
        for other in (other for other in earlier if other.type == name):
            found = find_rows(block.nodes, other.nodes)
            block.numbers[found >= 0] = other.numbers[found[found >= 0]]
        new = block.numbers > last
        raw.blocks += [RawBlock(name, block.numbers[new], block.nodes[new])] if new.any() else []
        result.append((block, places))
    return result


def _batches(file: "_File", topology: Element) -> list[Batch]:
    kind = topology.get("TopologyType") or topology.attrib["Type"]
    if kind.lower() not in (*_BY_NAME, "mixed"):
        raise unsupported(f"XDMF {kind[:40]!r}")
    stored = file.array(topology)
    values = whole(stored, "the topology").ravel() - int(topology.get("BaseOffset", 0)) * (kind.lower() != "mixed")
    if kind.lower() != "mixed":
        name = _BY_NAME[kind.lower()]
        size = int(topology.get("NodesPerElement", stored.shape[1] if stored.ndim == 2 else WIDTHS[name]))
        if size != WIDTHS[name]:
            raise unsupported(f"{size}-node {kind}")
        return [(name, np.arange(len(values) // size), values.reshape(-1, size))] if len(values) else []

    def length(code: int) -> int:
        if code not in _BY_CODE:
            raise unsupported("polygon" if code == 3 else f"XDMF type {code}")
        return 1 + (code in _COUNTED) + WIDTHS[_BY_CODE[code]]

    starts, batches = record_starts(values, [0], length, "the topology"), []
    for code, places in by_value(values[starts]):
        name = _BY_CODE[code]
        if code in _COUNTED and (values[starts[places] + 1] != WIDTHS[name]).any():
            raise unsupported("polyline")
        batches.append((name, places, records(values, starts[places] + 1 + (code in _COUNTED), WIDTHS[name])))
    return batches


class _File:
    def __init__(self, path: Path) -> None:
        self._folder, self.root = path.parent, xml(read_bytes(path))

    def positions(self, geometry: Element) -> Array:
        kind = (geometry.get("GeometryType") or geometry.get("Type") or "XYZ").upper()
        if kind not in ("X", "XY", "XYZ", "X_Y", "X_Y_Z"):
            raise InputError(f"a geometry of type {kind[:40]!r} is not supported; save an unstructured grid")
        parts = [self._item(item).ravel() for item in geometry.iterfind("DataItem")]
        return np.column_stack(parts).reshape(-1, len(kind.replace("_", "")))

    def materials(self, grid: Element, count: int, notes: list[str]) -> Array | None:
        arrays = {
            own.get("Name", ""): self.array(own).ravel()
            for own in grid.iterfind("Attribute[@Center='Cell']")
            if is_material(own.get("Name", "")) or own.get("AttributeType", "Scalar") == "Scalar"
        }
        name = material_array(arrays, notes)
        if name is not None and len(arrays[name]) != count:
            raise damaged(f"the array {name!r} does not have one number for each cell")
        return None if name is None else whole(arrays[name], name)

    def names(self) -> dict[tuple[int, int], str]:
        """gmsh's names for its groups, as meshio passes them on."""
        texts = [own.text for own in self.root.iterfind(".//Information") if "<map " in (own.text or "")]
        maps = [entry for text in texts for entry in xml(str(text).encode())]
        return {(int(entry.attrib["dim"]), int(entry.text or "")): entry.attrib["key"] for entry in maps}

    def array(self, owner: Element) -> Array:
        return self._item(owner.findall("DataItem")[0])

    def _item(self, item: Element) -> Array:
        text, form = (item.text or "").strip(), item.get("Format", "XML").upper()
        if "Reference" in item.attrib or item.get("ItemType", "Uniform") != "Uniform" or form not in ("XML", "HDF"):
            raise InputError("only plain arrays, in the XML or in HDF5, are read; save the mesh with one of these")
        shape = [int(size) for size in item.attrib["Dimensions"].split()]
        check_nodes(prod(shape) // _NUMBERS_PER_NODE, "DataItem")
        if form == "HDF":
            return self._stored(text, prod(shape)).reshape(shape)
        real = (item.get("NumberType") or item.get("DataType") or "Float") == "Float"
        values = parse(text, "a DataItem")
        return (values if real else whole(values, "a DataItem")).reshape(shape)

    def _stored(self, address: str, size: int) -> Array:
        import h5py

        name, _, key = address.rpartition(":")
        if not (self._folder / name).is_file():
            raise InputError(f"its arrays are in {name!r}, which is missing; keep the two files together")
        with h5py.File(self._folder / name, "r") as file:
            stored = file[key]
            if not isinstance(stored, h5py.Dataset) or stored.size != size or stored.dtype.kind not in "iuf":
                raise damaged(f"{address!r} is not an array of {size:,} numbers")
            return stored[()]
