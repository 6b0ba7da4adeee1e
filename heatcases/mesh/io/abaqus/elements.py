"""Abaqus's and CalculiX's element types, their node orders and their faces."""

import re
from dataclasses import dataclass

from heatcases.mesh.convert.raw import RawBlock
from heatcases.mesh.io import numbered
from heatcases.mesh.io.abaqus.cards import Card, fields
from heatcases.mesh.io.decks import quoted
from heatcases.mesh.shell_faces import NEGATIVE, POSITIVE

_FLAT = {3: "triangle", 6: "triangle", 4: "quad", 8: "quad", 9: "quad"}
_SOLID = {4: "tetra", 10: "tetra", 5: "pyramid", 13: "pyramid", 6: "wedge", 15: "wedge"}
# The letters before the node count, and the shape for each count.
_FAMILIES = {
    "solid": ("DC3D|DCC3D|C3D|Q3D|SC|CSS", _SOLID | dict.fromkeys([8, 20, 27], "hexahedron")),
    "plane": ("DC2D|DCC2D|CPS|CPE|CPEG", _FLAT),
    "axisymmetric": ("DCAX|DCCAX|CAX|CGAX", _FLAT),
    "shell": ("DS|S|STRI|M3D|SFM3D", _FLAT),
    "rod": ("DC1D|DCC1D|T2D|T3D", {2: "line", 3: "line"}),
}
_ALIASES = {
    "STRI65": "S6",
    **{f"B{axes}{order}": f"T3D{3 if order == 2 else 2}" for axes in (2, 3) for order in (1, 2, 3)},
}
_ORDERS = {"line3": [0, 2, 1], "hexahedron27": [*range(20), 26, 24, 23, 25, 21, 22, 20]}

FACES: dict[str, list[tuple[int, ...]]] = {
    "line": [(1,), (2,)],
    "triangle": [(1, 2), (2, 3), (3, 1)],
    "quad": [(1, 2), (2, 3), (3, 4), (4, 1)],
    "tetra": [(1, 2, 3), (1, 4, 2), (2, 4, 3), (3, 4, 1)],
    "pyramid": [(1, 2, 3, 4), (1, 5, 2), (2, 5, 3), (3, 5, 4), (4, 5, 1)],
    "wedge": [(1, 2, 3), (4, 6, 5), (1, 4, 5, 2), (2, 5, 6, 3), (3, 6, 4, 1)],
    "hexahedron": [(1, 2, 3, 4), (5, 8, 7, 6), (1, 5, 6, 2), (2, 6, 7, 3), (3, 7, 8, 4), (4, 8, 5, 1)],
}
# The face of a flat element that each label stands for. S1, S2, SN and SP are CalculiX's labels.
SHELL_FACES = {"SPOS": POSITIVE, "S2": POSITIVE, "SP": POSITIVE, "SNEG": NEGATIVE, "S1": NEGATIVE, "SN": NEGATIVE}


@dataclass(frozen=True)
class Elements:
    family: str
    block: RawBlock

    @property
    def faces(self) -> list[tuple[int, ...]]:
        return FACES[numbered.shape_of(self.block.type)]

    @property
    def labels(self) -> dict[str, tuple[int, ...]]:
        """The corners that each label of a face stands for. A label in `SHELL_FACES` may have none."""

        def counted(letters: str, first: int = 1) -> dict[str, tuple[int, ...]]:
            return {f"{letters}{number}": face for number, face in enumerate(self.faces, first)}

        if self.family == "solid":
            return counted("S")
        both_sides: dict[str, tuple[int, ...]] = {"SPOS": (), "SNEG": ()}
        if self.family == "rod":
            return both_sides | counted("END")
        if self.family == "shell":  # E is Abaqus's way to name an edge, and S is CalculiX's
            return both_sides | counted("E") | {"S1": (), "S2": ()} | counted("S", 3)
        return counted("S") | counted("E") | both_sides | {"SP": (), "SN": ()}


def element_type(name: str) -> tuple[str, str, int] | None:
    """The family, our name for the type, and the node count."""
    name = "".join(name.upper().split())
    name = re.sub(r"^(STRI65|B\d\d(?!\d))", lambda match: _ALIASES.get(match[0], match[0]), name)
    for family, (letters, shapes) in _FAMILIES.items():
        match = re.fullmatch(rf"(?:{letters})(\d\d?)([A-Z][A-Z0-9]*)?", name)
        if match and (count := int(match[1])) in shapes:
            return family, str(numbered.type_name(shapes[count], count)), count
    return None


def read_elements(card: Card) -> Elements | None:
    name = card.required("TYPE")
    found = element_type(name)
    if found is None:
        raise card.line.error(
            f"the element type {quoted(name)} is not supported; use continuum, shell or truss elements "
            "(such as DC3D8, DC2D4, DCAX4, DS4 or DC1D2), or remove these"
        )
    family, kind, count = found
    rows: list[list[int]] = []
    row: list[int] = []
    for line in card.data:
        row += line.integers(fields(line.text))
        if len(row) > count + 1:
            raise line.error(f"element {row[0]} does not have the {count} nodes of a {name}; correct it or its type")
        if len(row) == count + 1:
            rows.append(row)
            row = []
    if row:
        raise line.error(f"element {row[0]} has only {len(row) - 1} of its {count} nodes; the file may be truncated")
    return Elements(family, numbered.as_block(kind, rows, _ORDERS)) if rows else None
