"""Universal files, as Salome, I-DEAS and gmsh write them."""

from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from heatcases.arrays import Array
from heatcases.errors import InputError
from heatcases.limits import check_nodes
from heatcases.mesh.convert.raw import AXISYMMETRIC, RawMesh
from heatcases.mesh.io import numbered
from heatcases.mesh.io.decks import MAX_NUMBER, Deck, Line, quoted

# By descriptor and node count. Descriptors from 41 to 95 are plane stress, plane strain, plates, membranes and shells.
_TYPES = {
    **{(code, 2): "line" for code in (11, 21, 22)},
    **{(code, 3): "line3" for code in (22, 24)},
    **{(code, 3): "triangle" for code in (41, 51, 61, 74, 81, 91)},
    **{(code, 6): "triangle6" for code in (42, 52, 62, 72, 82, 92)},
    **{(code, 4): "quad" for code in (44, 54, 64, 71, 84, 94)},
    **{(code, 8): "quad8" for code in (45, 55, 65, 75, 85, 95)},
    (111, 4): "tetra",
    (118, 10): "tetra10",
    (112, 6): "wedge",
    (113, 15): "wedge15",
    (115, 8): "hexahedron",
    (116, 20): "hexahedron20",
    (312, 5): "pyramid",
    (161, 1): "vertex",
    # gmsh files its complete quadratic elements under the linear descriptors.
    (94, 9): "quad9",
    (112, 18): "wedge18",
    (115, 27): "hexahedron27",
}
_AXISYMMETRIC_TYPES = {81, 82, 84, 85}
# A parabolic element lists corners and mid-side nodes in turn, layer by layer.
_ORDERS = {
    **numbered.GMSH_ORDERS,
    "line3": [0, 2, 1],
    "triangle6": [0, 2, 4, 1, 3, 5],
    "quad8": [0, 2, 4, 6, 1, 3, 5, 7],
    "tetra10": [0, 2, 4, 9, 1, 3, 5, 6, 7, 8],
    "wedge15": [0, 2, 4, 9, 11, 13, 1, 3, 5, 10, 12, 14, 6, 7, 8],
    "hexahedron20": [0, 2, 4, 6, 12, 14, 16, 18, 1, 3, 5, 7, 13, 15, 17, 19, 8, 9, 10, 11],
}
# The group datasets, and how many numbers each gives for a member.
_GROUPS = {"752": 2, "2417": 2, "2429": 2, "2430": 2, "2432": 2, "2435": 4, "2452": 4, "2467": 4, "2477": 4}
_OBSOLETE = {"15": "nodes", "71": "elements", "780": "elements", "18": "coordinate systems"}
_NODE, _ELEMENT = 7, 8


class _Dataset:
    def __init__(self, lines: list[Line]) -> None:
        self.line, *self._lines = lines
        self.code = "".join(self.line.text.split()[:1])
        self._lines.reverse()

    def more(self) -> bool:
        while self._lines and not self._lines[-1].text.strip():
            self._lines.pop()
        return bool(self._lines)

    def text(self) -> str:
        if not self._lines:
            raise self.line.error(f"dataset {self.code} ends in the middle of a record; export the mesh again")
        self.line = self._lines.pop()
        return self.line.text.strip()

    def fields(self, count: int) -> list[str]:
        self.more()
        fields = self.text().split()
        if len(fields) != count:
            raise self.line.error(f"dataset {self.code} needs {count} numbers here; export the mesh again")
        return fields

    def integers(self, count: int) -> list[int]:
        """They may run over several lines, and end with one."""
        values: list[int] = []
        while len(values) < count:
            fields = self.text().split()
            values += self.line.integers(fields, -MAX_NUMBER)
        if len(values) > count:
            raise self.line.error(f"dataset {self.code} needs {count} numbers in this record; export the mesh again")
        return values

    def reals(self) -> list[float]:
        fields = self.fields(3)
        return self.line.reals([field.replace("D", "E") for field in fields], 3)


def _datasets(path: Path) -> Iterator[_Dataset]:
    body: list[Line] | None = None
    for line in Deck(path):
        text = line.text.strip()
        if text == "-1":
            if body:
                yield _Dataset(body)
            body = None if body else []
        elif body is not None and (body or text):
            body.append(line)
        elif text:
            raise line.error(f"{quoted(text)} stands outside any dataset; this is not a whole universal file")
    if body is not None:
        raise line.error("the last dataset has no closing -1, so the file is truncated; export or copy it again")


class _Reader:
    def __init__(self) -> None:
        self.numbers: list[int] = []
        self.positions: list[list[float]] = []
        self.rows: dict[str, list[list[int]]] = defaultdict(list)
        self.groups: list[tuple[Line, str, Array]] = []
        self.systems_used: dict[int, Line] = {}
        self.local_systems: set[int] = set()
        self.factors: set[float] = set()
        self.axisymmetric = False

    def take(self, data: _Dataset) -> None:
        record = {"2411": self._node, "781": self._node, "2412": self._element}.get(data.code)
        record = self._group if data.code in _GROUPS else record
        while record and data.more():
            record(data)
        if data.code == "164":
            self._units(data)
        elif data.code == "2420":
            self._systems(data)
        elif data.code in _OBSOLETE:
            raise data.line.error(
                f"dataset {data.code} holds {_OBSOLETE[data.code]} in an old layout that is not read; "
                "export with datasets 2411, 2412 and 2420"
            )
        elif not data.code.removesuffix("b").isdigit():
            raise data.line.error(f"{quoted(data.code)} is not a dataset's number; export the mesh again")

    def _units(self, data: _Dataset) -> None:
        data.text()
        factor = data.reals()[0]  # the file's units in a metre
        self.factors.add(factor)
        if not 1e-12 <= factor <= 1e12 or len(self.factors) > 1:
            raise data.line.error(f"the length factor {factor:g} is absurd, or unlike an earlier one; correct it")

    def _systems(self, data: _Dataset) -> None:
        data.text(), data.text()  # the part's number and name
        while data.more():
            label, kind, _ = data.integers(3)
            data.text()
            if not np.allclose([data.reals() for _ in range(4)], np.eye(4, 3), rtol=0, atol=1e-14) or kind:
                self.local_systems.add(label)

    def _node(self, data: _Dataset) -> None:
        number, system, _, _ = data.integers(4)
        self.systems_used.setdefault(system, data.line)
        self.numbers.append(number)
        self.positions.append(data.reals())

    def _element(self, data: _Dataset) -> None:
        number, code, _, _, _, count = data.integers(6)
        if (code, count) not in _TYPES:
            raise data.line.error(
                f"element {number} has descriptor {code} and {count} nodes, which is not supported; "
                "export linear or parabolic beams, shells and solids, or use the MED format"
            )
        kind = _TYPES[code, count]
        if kind.startswith("line"):
            data.integers(3)  # a beam's orientation and sections
        self.axisymmetric |= code in _AXISYMMETRIC_TYPES
        self.rows[kind].append([number, *data.integers(count)])

    def _group(self, data: _Dataset) -> None:
        fields = data.text().split()
        line, header = data.line, data.line.integers(fields, 0)
        if len(header) < 6:
            raise line.error("a group's first record is too short; export the mesh again")
        check_nodes(header[-1] / 10, f"line {line.number}")
        name, width = data.text() or str(header[0]), _GROUPS[data.code]
        members = np.array(data.integers(width * header[-1]), dtype=np.int64).reshape(-1, width)
        self.groups.append((line, name, members))

    def members(self, code: int, what: str, defined: Array) -> dict[str, Array]:
        pairs = []
        for line, name, rows in self.groups:
            members = rows[rows[:, 0] == code, 1]
            if len(missing := numbered.absent(members, defined)):
                raise line.error(
                    f"the group {name!r} lists {what} {missing[0]}, which the file lacks; export the mesh again, "
                    "in another format if it has pyramids"
                )
            pairs += [(name, members)] if len(members) else []
        return numbered.gathered(pairs)


def read(path: Path) -> RawMesh:
    reader = _Reader()
    for data in _datasets(path):
        reader.take(data)
    if not reader.numbers or not reader.rows:
        raise InputError("it lacks nodes (dataset 2411) or elements (dataset 2412); export the whole mesh")
    for system, line in reader.systems_used.items():
        if system in reader.local_systems:
            raise line.error(f"the node is in the local coordinate system {system}; export in global Cartesian axes")
    numbers, positions = numbered.distinct_nodes(reader.numbers, reader.positions)
    blocks = [numbered.as_block(kind, rows, _ORDERS) for kind, rows in reader.rows.items()]
    elements = np.sort(numbered.joined(block.numbers for block in blocks))
    numbered.check_distinct(elements, "element")
    # Salome says "metre" whatever its user had in mind, so that statement must not overrule the case's unit.
    factor = next(iter(reader.factors - {1.0}), None)
    return RawMesh(
        numbers,
        positions,
        blocks,
        element_groups=numbered.by_dimension(blocks, reader.members(_ELEMENT, "element", elements)),
        node_groups=reader.members(_NODE, "node", numbers),
        scale=None if factor is None else 1 / factor,
        notes=[AXISYMMETRIC] if reader.axisymmetric else [],
    )
