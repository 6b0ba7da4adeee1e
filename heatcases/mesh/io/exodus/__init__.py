"""Exodus II: blocks become regions, and side sets boundaries."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from heatcases.arrays import Array
from heatcases.errors import InputError
from heatcases.mesh.convert.raw import RawBlock, RawMesh
from heatcases.mesh.io import numbered
from heatcases.mesh.io.decks import MAX_COORDINATE, quoted
from heatcases.mesh.io.exodus.arrays import Arrays, damaged, opened
from heatcases.mesh.shell_faces import NEGATIVE, POSITIVE

# Exodus tells a type by its first three letters and its node count.
_SHAPES = {
    **dict.fromkeys(["SPH", "CIR", "POI"], "vertex"),
    **dict.fromkeys(["BAR", "BEA", "TRU", "EDG", "ROD", "LIN"], "line"),
    **dict.fromkeys(["QUA", "SHE"], "quad"),
    **dict.fromkeys(["WED", "PRI"], "wedge"),
    "TRI": "triangle",
    "TET": "tetra",
    "PYR": "pyramid",
    "HEX": "hexahedron",
}
_ORDERS = {
    **numbered.UPRIGHTS_FIRST,
    "wedge18": [*numbered.UPRIGHTS_FIRST["wedge15"], 15, 16, 17],
    "hexahedron27": [*numbered.UPRIGHTS_FIRST["hexahedron20"], 23, 24, 25, 26, 21, 22, 20],
}
_SIDES: dict[str, list[tuple[int, ...]]] = {
    "vertex": [],
    "line": [(1,), (2,)],
    "triangle": [(1, 2), (2, 3), (3, 1)],
    "quad": [(1, 2), (2, 3), (3, 4), (4, 1)],
    "tetra": [(1, 2, 4), (2, 3, 4), (1, 4, 3), (1, 3, 2)],
    "pyramid": [(1, 2, 5), (2, 3, 5), (3, 4, 5), (4, 1, 5), (1, 4, 3, 2)],
    "wedge": [(1, 2, 5, 4), (2, 3, 6, 5), (1, 4, 6, 3), (1, 3, 2), (4, 5, 6)],
    "hexahedron": [(1, 2, 6, 5), (2, 3, 7, 6), (3, 4, 8, 7), (1, 5, 8, 4), (1, 4, 3, 2), (5, 6, 7, 8)],
}
_SHELL_FACES = (POSITIVE, NEGATIVE)  # sides 1 and 2


@dataclass(frozen=True)
class _Block:
    name: str
    start: int  # side sets count the elements on through the blocks
    elements: RawBlock
    shell: bool  # sides 1 and 2 are its two faces, and its edges follow


def read(path: Path) -> RawMesh:
    with opened(path) as file:
        axes, count = file.count("num_dim"), file.count("num_nodes")
        if not (1 <= axes <= 3 and count and file.count("num_elem")):
            raise damaged("it has no nodes, no elements or no axes")
        if "coord" in file:
            positions = file.get("coord", "f", axes, count).T
        else:
            positions = np.column_stack([file.get(f"coord{axis}", "f", count) for axis in "xyz"[:axes]])
        if not (np.isfinite(positions).all() and np.abs(positions).max() <= MAX_COORDINATE):
            raise damaged("some of its coordinates are missing or absurd")
        nodes = _numbers(file, "node_num_map", count, "node")
        blocks = _blocks(file, nodes)
        mesh = RawMesh(nodes, positions.astype(float), [block.elements for block in blocks])
        mesh.node_groups = numbered.gathered(
            (name, nodes[file.indices(f"node_ns{place}", count, None)])
            for place, name in file.groups("ns", "num_node_sets", "node_ns")
        )
        groups = numbered.gathered((block.name, block.elements.numbers) for block in blocks)
        surfaces = []
        for (name, face), members in _side_sets(file, blocks, mesh).items():
            region = f"{name} (side set)" if name in groups else name
            mesh.shell_faces[region, face] = members
            surfaces.append((region, members))
        groups |= numbered.gathered(surfaces)
        mesh.element_groups = numbered.by_dimension(mesh.blocks, groups)
    return mesh


def _numbers(file: Arrays, name: str, count: int, what: str) -> Array:
    numbers = file.indices(name, 2**62, count) + 1 if name in file else np.arange(1, count + 1)
    numbered.check_distinct(numbers, what)
    return numbers


def _blocks(file: Arrays, nodes: Array) -> list[_Block]:
    tables = []
    for place, name in file.groups("eb", "num_el_blk", "connect"):
        label = file.attribute(f"connect{place}", "elem_type").upper().strip() if f"connect{place}" in file else None
        shape = _SHAPES.get((label or "")[:3])
        if label is not None and shape is None:
            raise InputError(f"block {name!r} has {quoted(label)} elements, which are not supported; export others")
        tables.append((name, label or "", shape or "", file.indices(f"connect{place}", len(nodes), None, None)))
    total = sum(len(table) for *_, table in tables)
    if total != file.count("num_elem"):
        raise damaged(f"its blocks hold {total} of its {file.count('num_elem')} elements")
    numbers = _numbers(file, "elem_num_map", total, "element")
    blocks, start = [], 0
    for name, label, shape, table in tables:
        count, width = table.shape
        if label.startswith("SHE") and width in (2, 3, 6):
            shape = "line" if width == 2 or (width == 3 and file.count("num_dim") == 2) else "triangle"
        kind = numbered.type_name(shape, width)
        if kind is None or re.sub(r"\D", "", label)[-2:] not in ("", str(width)):
            raise InputError(
                f"block {name!r} has {quoted(label)} elements of {width} nodes, which are not supported; "
                "export plain linear or quadratic elements"
            )
        rows = np.column_stack([numbers[start : start + count], nodes[table]])
        blocks.append(_Block(name, start, numbered.as_block(kind, rows, _ORDERS), "SHE" in label))
        start += count
    return blocks


def _side_sets(file: Arrays, blocks: list[_Block], mesh: RawMesh) -> dict[tuple[str, int], Array]:
    """Add the cells' facets to the mesh, and return the shells' numbers by the side set's name and the face."""
    sets = []
    for place, name in file.groups("ss", "num_side_sets", "elem_ss"):
        elements = file.indices(f"elem_ss{place}", file.count("num_elem"), None)
        sets.append((name, elements, file.indices(f"side_ss{place}", 6, len(elements))))
    top = max(numbered.dimension_of(block.elements.type) for block in blocks)
    entries = [
        (name, block, elements[inside] - block.start, sides[inside])
        for name, elements, sides in sets
        for block in blocks
        if (inside := (elements >= block.start) & (elements < block.start + len(block.elements.numbers))).any()
    ]
    # With three axes the manual makes every triangle a shell, but libMesh and others go on numbering its edges from 1.
    in_doubt = [sides for _, block, _, sides in entries if block.elements.type.startswith("tri") and not block.shell]
    shells = file.count("num_dim") == 3 and any(sides.max() > 2 for sides in in_doubt)
    if file.count("num_dim") == 3 and top == 2 and in_doubt and not shells:
        mesh.notes.append(
            "sides 1 to 3 of the triangles are taken as their edges, though in a file with three axes 1 and 2 may "
            "mean a shell's faces; check the boundaries"
        )
    on_faces = []
    for name, block, rows, sides in entries:
        kind = block.elements.type
        shape, lower = numbered.shape_of(kind), numbered.dimension_of(kind) < top
        shell = block.shell or (shape == "triangle" and (shells or lower)) or (shape == "line" and lower)
        table = [(), (), *_SIDES[shape]] if shell else _SIDES[shape]
        if sides.max() >= len(table):
            raise damaged(f"its side set {name!r} asks for side {sides.max() + 1} of a {shape}")
        for side in np.unique(sides):
            chosen = rows[sides == side]
            if not table[side]:
                on_faces.append(((name, _SHELL_FACES[side]), block.elements.numbers[chosen]))
            elif lower:
                mesh.notes.append(f"the side set {name!r} holds edges of {shape} elements, which are left out of it")
            else:
                mesh.face_groups.setdefault(name, []).extend(
                    numbered.faces_of(block.elements.nodes[chosen], table[side])
                )
    mesh.notes = list(dict.fromkeys(mesh.notes))
    return numbered.gathered(on_faces)
