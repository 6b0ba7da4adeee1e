"""The element types that a file may hold. Each node is known by its *support*: the corners that it lies between."""

from dataclasses import dataclass

from heatcases.errors import InputError
from heatcases.mesh.cells import cell_type
from heatcases.mesh.convert.raw import RawBlock

Corners = tuple[int, ...]


@dataclass(frozen=True, eq=False)
class ElementShape:
    name: str
    dimension: int
    supports: list[Corners]  # of the complete quadratic cell, in VTK's order; the other types stop short
    facets: list[Corners]

    @property
    def corners(self) -> int:
        return sum(len(support) == 1 for support in self.supports)

    @property
    def simplex(self) -> bool:
        return self.corners == self.dimension + 1

    def within(self, corners: Corners) -> list[int]:
        """The nodes of the quadratic cell that lie on the edge or face with these corners."""
        return [node for node, support in enumerate(self.supports) if set(support) <= set(corners)]


def _solvable(name: str) -> ElementShape:
    kind = cell_type(name, 2)
    facets = [tuple(facet) for facet in kind.facet_corners.tolist()] if kind.dimension else []
    return ElementShape(name, kind.dimension, kind.supports, facets)


def _digits(text: str) -> list[Corners]:
    return [tuple(map(int, word)) for word in text.split()]


_WEDGE = ElementShape("wedge", 3, _digits("0 1 2 3 4 5 01 12 20 34 45 53 03 14 25 0143 1254 2035"),
               _digits("021 345 0143 1254 2035"))  # fmt: skip
_PYRAMID = ElementShape(
    "pyramid", 3, _digits("0 1 2 3 4 01 12 23 30 04 14 24 34 0123"), _digits("0321 014 124 234 304")
)

_FAMILIES = {
    _solvable("point"): {"vertex": 1},
    _solvable("line"): {"line": 2, "line3": 3},
    _solvable("triangle"): {"triangle": 3, "triangle6": 6},
    _solvable("quad"): {"quad": 4, "quad8": 8, "quad9": 9},
    _solvable("tetra"): {"tetra": 4, "tetra10": 10},
    _solvable("hex"): {"hexahedron": 8, "hexahedron20": 20, "hexahedron27": 27},
    _WEDGE: {"wedge": 6, "wedge15": 15, "wedge18": 18},
    _PYRAMID: {"pyramid": 5, "pyramid13": 13, "pyramid14": 14},
}
SHAPES = {name: shape for shape, types in _FAMILIES.items() for name in types}
WIDTHS = {name: width for types in _FAMILIES.values() for name, width in types.items()}


def unsupported(names: str) -> InputError:
    return InputError(
        f"{names} elements are not supported; mesh with linear or quadratic lines, triangles, quads, tetrahedra, "
        "hexahedra, wedges or pyramids"
    )


def check_types(blocks: list[RawBlock]) -> None:
    unknown = dict.fromkeys(block.type for block in blocks if block.type not in SHAPES)
    if unknown:
        raise unsupported(" and ".join(unknown))
    for block in blocks:
        if block.nodes.shape != (len(block.numbers), WIDTHS[block.type]):
            raise InputError(f"each {block.type} element needs a number and {WIDTHS[block.type]} nodes")
