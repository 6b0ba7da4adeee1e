"""VTK's XML format for unstructured grids, with the arrays appended as raw bytes.

meshio's writer encodes every array as base64 text, anew for each file of a series, and does not escape names.
"""

from collections.abc import Iterable
from xml.sax.saxutils import quoteattr

import numpy as np

from heatcases.arrays import Array
from heatcases.mesh.mesh import Mesh
from heatcases.output.regions import region_numbers
from heatcases.output.text import printable

_VTK_TYPES = {
    "line": 3,
    "line3": 21,
    "triangle": 5,
    "triangle6": 22,
    "quad": 9,
    "quad9": 28,
    "tetra": 10,
    "tetra10": 24,
    "hexahedron": 12,
    "hexahedron27": 29,
}
_NUMBER_TYPES = {"f": "Float", "i": "Int", "u": "UInt"}


class Grid:
    """A mesh made ready once, for any number of files. `regions` are the problem's, in order.

    A piece of a mesh comes with its regions already `numbered`.
    """

    def __init__(
        self, mesh: Mesh, regions: Iterable[str] = (), numbered: tuple[list[str], Array] | None = None
    ) -> None:
        count, width = mesh.cells.shape
        cells = mesh.cells
        # VTK integrates a cell with the sign of its orientation.
        backwards = np.flatnonzero(mesh.topology.orientation < 0)
        if len(backwards):
            cells = cells.copy()
            cells[backwards] = cells[backwards][:, mesh.kind.mirror]
        self._names, numbers = numbered or region_numbers(mesh, regions)
        self._piece = f'<Piece NumberOfPoints="{len(mesh.nodes)}" NumberOfCells="{count}">'
        self._node_numbers = _narrowed(mesh.node_numbers)
        self._sections = {
            "Points": {"Points": _in_space(mesh.nodes)},
            "Cells": {
                "connectivity": cells.ravel(),
                "offsets": _narrowed(width * np.arange(1, count + 1)),
                "types": np.full(count, _VTK_TYPES[mesh.kind.name], dtype=np.uint8),
            },
            "CellData": {"region": numbers, "cell_number": _narrowed(mesh.cell_numbers)},
        }

    def encode(
        self, temperature: Array, heat_flux: Array, time: float | None = None, cell_heat_flux: Array | None = None
    ) -> list[bytes | memoryview]:
        """The pieces of a .vtu file, which share their memory with the arrays."""
        fields = {"temperature": temperature, "heat_flux": _in_space(heat_flux), "node_number": self._node_numbers}
        sections = self._sections | {"PointData": fields}
        if cell_heat_flux is not None:
            sections["CellData"] = sections["CellData"] | {"cell_heat_flux": _in_space(cell_heat_flux)}
        lines = [
            '<?xml version="1.0"?>',
            '<VTKFile type="UnstructuredGrid" version="1.0" byte_order="LittleEndian" header_type="UInt64">',
            "<UnstructuredGrid>",
            "<FieldData>",
            *(_constant(f"region {printable(name)}", "Int32", number) for number, name in enumerate(self._names)),
            *([] if time is None else [_constant("TimeValue", "Float64", float(time))]),
            "</FieldData>",
            self._piece,
        ]
        # The data stand in the reverse order of their tags, or meshio's reader can take one array for another.
        offset = sum(8 + values.nbytes for arrays in sections.values() for values in arrays.values())
        data: list[bytes | memoryview] = []
        for section, arrays in sections.items():
            active = ' Scalars="temperature" Vectors="heat_flux"' if arrays is fields else ""
            lines.append(f"<{section}{active}>")
            for name, values in arrays.items():
                offset -= 8 + values.nbytes
                lines.append(f'<DataArray {_attributes(name, values)} format="appended" offset="{offset}"/>')
                stored = np.ascontiguousarray(values, values.dtype.newbyteorder("<"))
                data[:0] = [values.nbytes.to_bytes(8, "little"), stored.data]
            lines.append(f"</{section}>")
        lines += ["</Piece>", "</UnstructuredGrid>", '<AppendedData encoding="raw">', "_"]
        return ["\n".join(lines).encode("ascii", "xmlcharrefreplace"), *data, b"\n</AppendedData>\n</VTKFile>\n"]

    def index(self, pieces: Iterable[str]) -> bytes:
        """The .pvtu file over these pieces, which are grids like this one."""
        vectors, scalars = np.zeros((0, 3)), np.zeros(0)
        sections = {
            "PPointData": {"temperature": scalars, "heat_flux": vectors, "node_number": self._node_numbers},
            "PCellData": self._sections["CellData"] | {"cell_heat_flux": vectors},
            "PPoints": {"Points": vectors},
        }
        lines = ['<?xml version="1.0"?>', '<VTKFile type="PUnstructuredGrid" version="1.0">']
        lines.append('<PUnstructuredGrid GhostLevel="0">')
        for section, arrays in sections.items():
            active = ' Scalars="temperature" Vectors="heat_flux"' * (section == "PPointData")
            described = (f"<PDataArray {_attributes(name, values)}/>" for name, values in arrays.items())
            lines += [f"<{section}{active}>", *described, f"</{section}>"]
        lines += [
            *(f"<Piece Source={quoteattr(piece)}/>" for piece in pieces),
            "</PUnstructuredGrid>",
            "</VTKFile>",
            "",
        ]
        return "\n".join(lines).encode()


def _attributes(name: str, values: Array) -> str:
    components = ' NumberOfComponents="3"' if values.ndim == 2 else ""
    return f'type="{_NUMBER_TYPES[values.dtype.kind]}{8 * values.itemsize}" Name="{name}"{components}'


def _constant(name: str, kind: str, value: float) -> str:
    return f'<DataArray type="{kind}" Name={quoteattr(name)} NumberOfTuples="1" format="ascii">{value}</DataArray>'


def _in_space(vectors: Array) -> Array:
    return vectors if vectors.shape[1] == 3 else np.pad(vectors, [(0, 0), (0, 3 - vectors.shape[1])])


def _narrowed(numbers: Array) -> Array:
    return numbers.astype(np.int32) if np.abs(numbers).max() < 2**31 else numbers
