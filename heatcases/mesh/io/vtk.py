"""VTK's legacy format for unstructured grids, as text or binary."""

import re
from pathlib import Path
from urllib.parse import unquote

import numpy as np

from heatcases.arrays import Array
from heatcases.errors import InputError
from heatcases.files import decode, read_bytes
from heatcases.limits import check_nodes
from heatcases.mesh.convert.raw import RawMesh
from heatcases.mesh.io.streams import Stream, damaged, parsing, record_starts
from heatcases.mesh.io.vtk_cells import NODE_NUMBERS, Piece, as_raw

_HEADER = re.compile(rb"\s*# vtk DataFile Version[^\n]*\n[^\n]*\n\s*(ASCII|BINARY)", re.IGNORECASE)
_LINE = re.compile(rb"\s*([^\n]*)\n?")
_METADATA = re.compile(rb"\s*METADATA.*?(?:\n[ \t\r]*\n|\Z)", re.DOTALL)
_CODES = {
    "char": "i1", "signed_char": "i1", "unsigned_char": "u1", "short": "i2", "unsigned_short": "u2", "int": "i4",
    "unsigned_int": "u4", "long": "i8", "unsigned_long": "u8", "vtkidtype": "i4", "float": "f4", "double": "f8",
    **{f"vtktype{sign}int{8 * size}": f"{sign or 'i'}{size}" for sign in ("", "u") for size in (1, 2, 4, 8)},
}  # fmt: skip
_COMPONENTS = {"VECTORS": 3, "NORMALS": 3, "TENSORS": 9, "TENSORS6": 6, "GLOBAL_IDS": 1, "PEDIGREE_IDS": 1}


def read(path: Path) -> RawMesh:
    with parsing("legacy VTK"):
        file = _File(read_bytes(path))
        while words := file.line():
            file.section(words[0].upper(), words[1:])
        mesh, data = file.mesh, file.data
        piece = Piece(mesh["POINTS"], mesh["CELLS"], mesh["starts"], mesh["sizes"], mesh["CELL_TYPES"])
    piece.cell_data, piece.node_numbers = data["CELL_DATA"], data["POINT_DATA"].get(NODE_NUMBERS)
    return as_raw(piece, data["DATASET"])


class _File:
    def __init__(self, data: bytes) -> None:
        header = _HEADER.match(data)
        self._binary = header is not None and header[1].upper() == b"BINARY"
        self._bytes = data if self._binary else decode(data).replace("\xa0", " ").encode()
        header = _HEADER.match(self._bytes)
        if header is None:
            raise InputError("is not a legacy VTK file, which starts with '# vtk DataFile Version'; save it as .vtu")
        self._position = header.end()
        self.mesh: dict[str, Array] = {}
        self.data: dict[str, dict[str, Array]] = {"DATASET": {}, "POINT_DATA": {}, "CELL_DATA": {}}
        self._owner, self._items = "DATASET", 0

    def line(self) -> list[str]:
        skipped = _METADATA.match(self._bytes, self._position)
        line = _LINE.match(self._bytes, skipped.end() if skipped else self._position)
        assert line is not None
        self._position = line.end()
        return line[1].decode(errors="replace").split()

    def section(self, keyword: str, words: list[str]) -> None:
        if keyword == "DATASET":
            if words[0].upper() != "UNSTRUCTURED_GRID":
                raise InputError(f"holds {words[0]!r}, not an unstructured grid; in ParaView, apply Append Datasets")
        elif keyword == "POINTS":
            check_nodes(int(words[0]), keyword)
            self.mesh[keyword] = self._numbers(3 * int(words[0]), words[1], keyword).reshape(-1, 3)
        elif keyword == "CELLS":
            self._cells(int(words[0]), int(words[1]))
        elif keyword == "CELL_TYPES":
            self.mesh[keyword] = self._numbers(int(words[0]), "int", keyword)
        elif keyword in ("POINT_DATA", "CELL_DATA"):
            self._owner, self._items = keyword, int(words[0])
        elif keyword == "FIELD":
            for _ in range(int(words[1])):
                name, components, count, kind = self.line()
                self._array(name, kind, int(components), int(count))
        elif keyword == "SCALARS":
            if self._next_is(b"LOOKUP_TABLE"):
                self.line()
            self._array(words[0], words[1], int(words[2]) if words[2:] else 1, self._items)
        elif keyword in _COMPONENTS:
            self._numbers(_COMPONENTS[keyword] * self._items, words[1], keyword)
        elif keyword == "TEXTURE_COORDINATES":
            self._numbers(int(words[1]) * self._items, words[2], keyword)
        elif keyword in ("COLOR_SCALARS", "LOOKUP_TABLE"):
            total = int(words[1]) * (4 if keyword == "LOOKUP_TABLE" else self._items)
            self._numbers(total, "unsigned_char" if self._binary else "float", keyword)
        else:
            raise damaged(f"{keyword[:30]!r} stands where a keyword should")

    def _next_is(self, keyword: bytes) -> bool:
        return self._bytes[self._position : self._position + 200].lstrip().upper().startswith(keyword)

    def _cells(self, count: int, length: int) -> None:
        if self._next_is(b"OFFSETS"):
            offsets = self._numbers(count, self.line()[1], "OFFSETS").astype(np.int64)
            nodes = self._numbers(length, self.line()[1], "CONNECTIVITY").astype(np.int64)
            self.mesh |= {"CELLS": nodes, "starts": offsets[:-1], "sizes": np.diff(offsets)}
        else:
            values = self._numbers(length, "int", "CELLS")
            heads = record_starts(values, [0], lambda size: size + 1, "CELLS")
            self.mesh |= {"CELLS": values, "starts": heads + 1, "sizes": values[heads]}

    def _array(self, name: str, kind: str, components: int, count: int) -> None:
        values = self._numbers(components * count, kind, f"the array {name!r}")
        if components == 1:
            self.data[self._owner][unquote(name)] = values

    def _numbers(self, count: int, kind: str, what: str) -> Array:
        code, start = _CODES[kind.lower()], self._position
        if self._binary:
            stream = Stream(memoryview(self._bytes)[start:], what, ">")
            values = stream.take(count, code)
            self._position += stream.position
            return values
        words = self._bytes[start:].split(None, min(count, len(self._bytes)))
        self._position = len(self._bytes) - (len(words[-1]) if len(words) > max(count, 0) else 0)
        return Stream(self._bytes[start : self._position], what, None).take(count, code)
