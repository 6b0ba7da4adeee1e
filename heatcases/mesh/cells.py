"""The cell types: scikit-fem's elements, with their nodes in VTK's order on the unit simplex, square or cube."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import skfem

from heatcases.arrays import Array

BERNSTEIN = 0.25  # see `CellType.blending`

_CORNERS: dict[str, list[tuple[int, ...]]] = {
    "point": [()],
    "line": [(0,), (1,)],
    "triangle": [(0, 0), (1, 0), (0, 1)],
    "quad": [(0, 0), (1, 0), (1, 1), (0, 1)],
    "tetra": [(0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1)],
    "hex": [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0), (0, 0, 1), (1, 0, 1), (1, 1, 1), (0, 1, 1)],
}
_EDGES: dict[str, list[tuple[int, ...]]] = {
    "point": [],
    "line": [(0, 1)],
    "triangle": [(0, 1), (1, 2), (2, 0)],
    "quad": [(0, 1), (1, 2), (2, 3), (3, 0)],
    "tetra": [(0, 1), (1, 2), (2, 0), (0, 3), (1, 3), (2, 3)],
    "hex": [(0, 1), (1, 2), (2, 3), (3, 0), (4, 5), (5, 6), (6, 7), (7, 4), (0, 4), (1, 5), (2, 6), (3, 7)],
}
# Every facet turns anticlockwise, seen from outside.
_FACETS: dict[str, list[tuple[int, ...]]] = {
    "line": [(0,), (1,)],
    "triangle": _EDGES["triangle"],
    "quad": _EDGES["quad"],
    "tetra": [(0, 2, 1), (0, 1, 3), (1, 2, 3), (0, 3, 2)],
    "hex": [(0, 4, 7, 3), (1, 2, 6, 5), (0, 1, 5, 4), (3, 7, 6, 2), (0, 3, 2, 1), (4, 5, 6, 7)],
}
_FACET_SHAPE = {"line": "point", "triangle": "line", "quad": "line", "tetra": "triangle", "hex": "quad"}


def _positions(points: Array, among: Array) -> Array:
    return np.abs(points[:, None] - among[None]).sum(axis=2).argmin(axis=1)


@dataclass(frozen=True, eq=False)
class CellType:
    name: str  # as meshio spells it
    shape: str
    order: int
    element: type[skfem.Element] | None

    def __reduce__(self) -> tuple[object, tuple[str, int]]:
        return cell_type, (self.shape, self.order)

    @property
    def dimension(self) -> int:
        return len(_CORNERS[self.shape][0])

    @property
    def corners(self) -> int:
        return len(_CORNERS[self.shape])

    @property
    def simplex(self) -> bool:
        return self.corners == self.dimension + 1

    @property
    def edges(self) -> Array:
        return np.array(_EDGES[self.shape])

    @property
    def linear(self) -> CellType:
        return cell_type(self.shape, 1)

    @property
    def facet_type(self) -> CellType:
        return cell_type(_FACET_SHAPE[self.shape], self.order)

    @cached_property
    def supports(self) -> list[tuple[int, ...]]:
        """For each node, the corners of the vertex, edge, face or cell whose centre it is."""
        supports: list[tuple[int, ...]] = [(corner,) for corner in range(self.corners)]
        if self.order == 2:
            supports += _EDGES[self.shape]
            supports += _FACETS["hex"] if self.shape == "hex" else []
            supports += [] if self.simplex else [tuple(range(self.corners))]
        return supports

    @cached_property
    def reference(self) -> Array:
        """The nodes' reference coordinates, one row each."""
        corners = np.array(_CORNERS[self.shape], dtype=float)
        return np.array([corners[list(support)].mean(axis=0) for support in self.supports])

    @cached_property
    def centre(self) -> Array:
        return self.reference[: self.corners].mean(axis=0)

    @cached_property
    def axes(self) -> Array:
        """The corners at which the reference axes end."""
        return _positions(np.eye(self.dimension), self.reference)

    @cached_property
    def facet_corners(self) -> Array:
        return np.array(_FACETS[self.shape])

    @cached_property
    def facet_nodes(self) -> Array:
        """Each facet's nodes, in the order of the facet's own cell type."""
        on_facet = self.facet_type.reference
        facets = range(len(self.facet_corners))
        return np.array([_positions(self.facet_points(facet, on_facet), self.reference) for facet in facets])

    @cached_property
    def facet_normals(self) -> Array:
        """Outward, and as long as the facet is large in units of its own reference cell."""
        corners = self.reference[self.facet_corners]
        if self.dimension == 1:
            return np.array([[-1.0], [1.0]])
        first, last = corners[:, 1] - corners[:, 0], corners[:, -1] - corners[:, 0]
        return np.cross(first, last) if self.dimension == 3 else first[:, ::-1] * [1, -1]

    @cached_property
    def mirror(self) -> Array:
        """The order of nodes that turns the cell inside out."""
        swapped = 1 - self.reference if self.dimension == 1 else self.reference[:, [1, 0, 2][: self.dimension]]
        return _positions(swapped, self.reference)

    @cached_property
    def skfem_dofs(self) -> Array:
        """For each of our nodes, the index of the same DOF in scikit-fem's element."""
        assert self.element is not None
        return _positions(self.reference, self.element.doflocs)

    @cached_property
    def skfem_nodes(self) -> Array:
        """The inverse of `skfem_dofs`: for each DOF of scikit-fem's element, the index of our node."""
        return np.argsort(self.skfem_dofs)

    def facet_points(self, facet: int, points: Array) -> Array:
        """Points of a facet's own reference cell, in this cell's reference coordinates."""
        return self.facet_type.linear.tabulate(points)[0].T @ self.reference[self.facet_corners[facet]]

    def tabulate(self, points: Array) -> tuple[Array, Array]:
        """Shape functions (node, point) and their gradients (node, axis, point) at rows of reference points."""
        if self.element is None:
            return np.ones((1, len(points))), np.zeros((1, 0, len(points)))
        element = self.element()
        pairs = [element.lbasis(points.T, i) for i in self.skfem_dofs]
        return np.array([value for value, _ in pairs]), np.array([gradient for _, gradient in pairs])

    def monomials(self, coordinates: Array) -> Array:
        """(monomial, ...) at reference coordinates (axis, ...).

        A Lagrange element has one monomial for each node, whose exponents are the node's place in the lattice.
        """
        exponents = sorted(np.rint(self.order * self.reference).astype(int).tolist())
        values = np.ones((len(exponents), *coordinates.shape[1:]))
        for row, own in enumerate(exponents[1:], 1):
            axis = own.index(max(own))
            lower = [power - (other == axis) for other, power in enumerate(own)]
            np.multiply(values[exponents.index(lower)], coordinates[axis], out=values[row])
        return values

    @cached_property
    def from_monomials(self) -> Array:
        """(shape function, monomial). Through these, many points are far quicker than by `tabulate`."""
        return np.linalg.inv(self.monomials(self.reference.T))

    def blending(self, share: float) -> Array:
        """(new function, shape function): each edge's shape function gives this share to each of the edge's corners.

        With `BERNSTEIN` for the share, the new functions are Bernstein's, which are nowhere negative.
        """
        depth = np.log2([len(support) for support in self.supports])
        within = np.array([[set(own) <= set(other) for other in self.supports] for own in self.supports])
        return within * share ** np.maximum(depth - depth[:, None], 0) * (1 - 2 * share) ** depth[:, None]

    def clamp(self, points: Array) -> Array:
        """Reference points, those outside the cell moved onto its surface."""
        points = np.clip(points, 0.0, 1.0)
        return points / np.maximum(points.sum(axis=1, keepdims=True), 1.0) if self.simplex else points


CELL_TYPES = {
    kind.name: kind
    for kind in (
        CellType("vertex", "point", 1, None),
        CellType("line", "line", 1, skfem.ElementLineP1),
        CellType("line3", "line", 2, skfem.ElementLineP2),
        CellType("triangle", "triangle", 1, skfem.ElementTriP1),
        CellType("triangle6", "triangle", 2, skfem.ElementTriP2),
        CellType("quad", "quad", 1, skfem.ElementQuad1),
        CellType("quad9", "quad", 2, skfem.ElementQuad2),
        CellType("tetra", "tetra", 1, skfem.ElementTetP1),
        CellType("tetra10", "tetra", 2, skfem.ElementTetP2),
        CellType("hexahedron", "hex", 1, skfem.ElementHex1),
        CellType("hexahedron27", "hex", 2, skfem.ElementHex2),
    )
}


def cell_type(shape: str, order: int) -> CellType:
    return next(
        kind for kind in CELL_TYPES.values() if kind.shape == shape and (kind.order == order or shape == "point")
    )
