"""A gmsh mesh as plain arrays, in gmsh's own numbers and node order. Both processes import this."""

from dataclasses import dataclass

from heatcases.arrays import Array


@dataclass(frozen=True)
class ElementBlock:
    """The elements of one type."""

    family: str  # "Line", "Triangle", "Quadrilateral"...
    reference: Array  # each node's place in gmsh's reference cell: (node, axis)
    numbers: Array
    nodes: Array  # node numbers, one row an element

    @property
    def dimension(self) -> int:
        return self.reference.shape[1]


@dataclass(frozen=True)
class Group:
    name: str  # its number, if it has no name
    dimension: int
    elements: Array  # element numbers


@dataclass(frozen=True)
class GmshModel:
    numbers: Array
    positions: Array  # (node, 3)
    blocks: list[ElementBlock]
    groups: list[Group]
