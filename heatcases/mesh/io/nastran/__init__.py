"""Nastran bulk data. Property numbers name the groups."""

import re
from collections import Counter, defaultdict
from pathlib import Path

import numpy as np

from heatcases.arrays import Array
from heatcases.errors import InputError
from heatcases.mesh.convert.raw import RawMesh
from heatcases.mesh.io import numbered
from heatcases.mesh.io.decks import Line
from heatcases.mesh.io.nastran.cards import Card, cards, read_sections
from heatcases.mesh.io.nastran.systems import in_basic_system
from heatcases.mesh.io.nastran.units import card_statements, text_statements

# Each card's shape, and how many of its fields may hold nodes.
_ELEMENTS = {
    **dict.fromkeys(["CROD", "CONROD", "CTUBE", "CBAR", "CBEAM"], ("line", 2)),
    **dict.fromkeys(["CTRIA3", "CTRIAR", "CPLSTN3", "CPLSTS3"], ("triangle", 3)),
    **dict.fromkeys(["CTRIA6", "CPLSTN6", "CPLSTS6"], ("triangle", 6)),
    **dict.fromkeys(["CQUAD4", "CQUADR", "CPLSTN4", "CPLSTS4"], ("quad", 4)),
    **dict.fromkeys(["CQUAD8", "CPLSTN8", "CPLSTS8"], ("quad", 8)),
    **dict.fromkeys(["CQUAD", "CQUAD9"], ("quad", 9)),
    **dict.fromkeys(["CPYRAM", "CPYRA"], ("pyramid", 99)),
    "CTETRA": ("tetra", 99),
    "CPENTA": ("wedge", 99),
    "CHEXA": ("hexahedron", 99),
}
# Elements that fill no space. Any other card that starts with a C is refused, unless it is known to be no element.
_LINKS = re.compile(
    r"C(ELAS|MASS|DAMP|ONM|BUSH|GAP|VISC|WELD|FAST|HBDY|AERO).*|RBE.*|RBAR.*|RROD|RSPLINE|RTRPLT.*|MPC|PLOTEL|GENEL"
)
_NOT_ELEMENTS = re.compile(r"C(ORD[1-4].*|ONVM?|SET1?|LOAD|BARAO|AMPBLL|REEP|SSCHD|YAX|YJOIN|YSYM|OMBWLD)")
_PHYSICS = re.compile(r"(MAT|SPC|TEMP|QBDY|QVOL|QHBDY|QVECT|CONV|RAD|FORCE|PLOAD|PSHELL|PROD|PBAR|PBEAM|BC|BG).*")
_ONLY_FROM_GMSH = {"pyramid14", "wedge18", "hexahedron27"}


def read(path: Path) -> RawMesh:
    sections = read_sections(path)
    by_gmsh, units = sections.by_gmsh, text_statements(sections.remarks)
    grids: list[Card] = []
    systems: dict[int, Card] = {}
    rows: dict[str, list[list[int]]] = defaultdict(list)
    properties: dict[tuple[int, int], list[int]] = defaultdict(list)
    others: Counter[str] = Counter()
    default_system = "0"
    for card in cards(sections.bulk):
        if card.name in _ELEMENTS:
            kind, row, group = _element(_in_order(card), by_gmsh)
            rows[kind].append(row)
            if group is not None:
                properties[numbered.dimension_of(kind), group].append(row[0])
        elif card.name == "GRID":
            grids.append(_in_order(card))
        elif card.name == "GRDSET":
            default_system = str(card.line.integers([card.fields[1] or "0"], 0)[0])
        elif card.name in ("CORD2R", "CORD2C", "CORD2S"):
            earlier = systems.setdefault(card.line.integers(card.fields[:1])[0], _in_order(card))
            if (earlier.name, earlier.fields) != (card.name, card.fields):
                raise card.line.error(f"coordinate system {card.fields[0]} is defined twice; remove one of the two")
        elif card.name[0] == "C" and not (_LINKS.fullmatch(card.name) or _NOT_ELEMENTS.fullmatch(card.name)):
            raise card.line.error(
                f"{card.name} elements are not supported; use rods, bars, CTRIA3/6, CQUAD4/8, CTETRA, CPYRAM, CPENTA "
                "or CHEXA, or remove the card"
            )
        else:
            others[card.name] += 1
            units += card_statements(card)
    if not grids or not rows:
        raise InputError("it has no GRID cards or no elements; give the file that holds, or includes, the whole mesh")
    orders = {**numbered.UPRIGHTS_FIRST, **(numbered.GMSH_ORDERS if by_gmsh else {})}
    blocks = [numbered.as_block(kind, table, orders) for kind, table in rows.items()]
    numbered.check_distinct(numbered.joined(block.numbers for block in blocks), "element")
    groups = {(dimension, str(group)): np.array(members) for (dimension, group), members in sorted(properties.items())}
    numbers, positions = _nodes(grids, default_system, systems)
    notes = _notes(others)
    if not sections.closed and card.name in _ELEMENTS:
        notes += numbered.truncation_notes(numbers, blocks)
    return RawMesh(numbers, positions, blocks, element_groups=groups, unit_statements=units, notes=notes)


def _in_order(card: Card) -> Card:
    if card.astray:
        raise card.astray.error(f"this does not continue the {card.name} above it; put each line after its own card")
    return card


def _element(card: Card, by_gmsh: bool) -> tuple[str, list[int], int | None]:
    """The type, the number followed by the nodes, and the property."""
    shape, most = _ELEMENTS[card.name]
    number, group, *nodes = card.fields
    if card.name == "CONROD":
        group, nodes = "", [group, *nodes]
    # gmsh puts a bar's middle node in the field that is meant for its orientation.
    nodes = nodes[: 3 if by_gmsh and shape == "line" else most]
    while nodes and nodes[-1] in ("", "0"):
        nodes.pop()
    kind = numbered.type_name(shape, len(nodes))
    if kind is None or "" in nodes or (kind in _ONLY_FROM_GMSH and not by_gmsh):
        raise card.line.error(
            f"this {card.name} has {sum(map(bool, nodes))} nodes; give its corners, and all its mid-side nodes or none"
        )
    return kind, card.line.integers([number, *nodes]), card.line.integers([group], 0)[0] if group else None


def _nodes(grids: list[Card], default_system: str, systems: dict[int, Card]) -> tuple[Array, Array]:
    numbers, points = [], []
    members: dict[int, tuple[Line, list[int]]] = {}
    for index, card in enumerate(grids):
        number, system = card.line.integers([card.fields[0], card.fields[1] or default_system], 0)
        numbers.append(number)
        points.append(card.line.reals(card.fields[2:], 3))
        if system:
            members.setdefault(system, (card.line, []))[1].append(index)
    positions = np.array(points)
    for system, (line, indices) in members.items():
        positions[indices] = in_basic_system(positions[indices], system, systems, line)
    return numbered.distinct_nodes(numbers, positions)


def _notes(others: Counter[str]) -> list[str]:
    notes = []
    if links := [f"{count} {name}" for name, count in others.items() if _LINKS.fullmatch(name)]:
        notes.append(f"the file's {numbered.listed(links)} are not read, so no heat passes through them")
    if physics := [name for name in others if _PHYSICS.fullmatch(name)]:
        notes.append(
            f"the file's materials, sections and loads are not read ({numbered.listed(physics)}); "
            "state them in the case"
        )
    return notes
