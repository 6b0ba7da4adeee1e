"""The isoparametric mapping, as a scikit-fem `Mapping` that stays exact on thin cells and far from the origin.

scikit-fem's `FacetBasis` maps its quadrature points into space, and then finds them again in the reference cell by
Newton's method. Where a cell is small compared with its coordinates, round-off keeps that iteration from converging.
Here the points of a facet remember where they came from, so no iteration is needed. Jacobians are computed from
positions relative to each cell's first node, so a distant origin costs no digits.

The names of the methods and of their arguments are those of scikit-fem:

- `F` maps reference coordinates `X` in the cells `tind` to positions `x`, and `DF` is its Jacobian.
- `G` maps coordinates `X` on the reference facet to positions on the facets `find`.
- `X` has the axes (axis, point) if all cells share the points, and otherwise (axis, cell, point).
- Results end in the axes (cell, point).
"""

from functools import cached_property

import numpy as np
import skfem

from heatcases.arrays import Array, adjugate
from heatcases.mesh.cells import CellType
from heatcases.mesh.topology import offsets

_NEWTON_ITERATIONS = 30  # a point inside a sound cell needs about five
# Newton's method converges quadratically, so a step of this size leaves only round-off in the reference coordinates.
_NEWTON_LAST_STEP = 1e-8
# Iterates stay this near the reference cell, because the mapping of a curved cell folds further out.
_NEWTON_MARGIN = 0.5


def shared_points(points: Array) -> Array:
    """Reference points as (axis, point) if they are the same in every cell, which saves most of the work on them."""
    if points.ndim == 3 and points.shape[1] and (points == points[:, :1]).all():
        return points[:, 0]
    return points


def _with_cell_axis(points: Array) -> Array:
    return points if points.ndim == 3 else points[:, None]


class _MappedPoints:
    """The mapping of some cells at some reference points. If the cells are affine, Jacobians have only one point."""

    def __init__(self, kind: CellType, nodes: Array, cells: Array, affine: bool, points: Array) -> None:
        self._kind, self._affine, self._points = kind, affine, _with_cell_axis(points)
        self._offsets = offsets(nodes, cells)
        self.origins = nodes[cells[:, 0]].T[:, :, None]
        self.shape = (len(cells), points.shape[-1])

    @cached_property
    def _shape_functions(self) -> tuple[Array, Array]:
        """Their values (node, cell, point) and their gradients (node, reference axis, cell, point)."""
        values, gradients = self._kind.tabulate(self._points.reshape(self._kind.dimension, -1).T)
        return values.reshape(len(values), *self._points.shape[1:]), gradients.reshape(len(values), *self._points.shape)

    @property
    def from_origins(self) -> Array:
        """The position of each point, measured from the first node of its cell."""
        if self._affine:
            return np.einsum("ab...,b...->a...", self.jacobian, self._points)
        return np.einsum("acn,ncq->acq", self._offsets, self._shape_functions[0])

    @cached_property
    def jacobian(self) -> Array:
        """(axis, reference axis, cell, point)"""
        if self._affine:
            return self._offsets[:, :, self._kind.axes].transpose(0, 2, 1)[..., None]
        gradients = self._shape_functions[1]
        if gradients.shape[2] == 1:  # with shared points, this is one fast matrix product
            return np.tensordot(self._offsets, gradients[:, :, 0], 1).transpose(0, 2, 1, 3)
        return np.einsum("acn,nbcq->abcq", self._offsets, gradients)

    @cached_property
    def adjugate_and_determinant(self) -> tuple[Array, Array]:
        return adjugate(self.jacobian)

    @cached_property
    def inverse(self) -> Array:
        """(reference axis, axis, cell, point)"""
        return np.divide(*self.adjugate_and_determinant)

    def at_every_point(self, values: Array) -> Array:
        """A view of `values` with the full axes (cell, point)."""
        return np.broadcast_to(values, values.shape[:-2] + self.shape)


class _FacetPositions(np.ndarray):
    """Positions that `G` returned, with the arguments that gave them. An array derived from these has no `source`."""

    source: tuple[Array, Array] | None = None


class RobustMapping(skfem.Mapping):
    """The mapping from the reference cell to each cell of a scikit-fem mesh.

    Args:
        mesh: The scikit-fem mesh. Only its connectivity is used.
        kind: The cell type whose shape functions describe the geometry.
        nodes: Positions in metres: (node, axis).
        cells: For each cell of `mesh`, a row of indices into `nodes`, in the order of `kind`.
        affine: Whether the Jacobian is constant within every cell.
    """

    def __init__(self, mesh: skfem.Mesh, kind: CellType, nodes: Array, cells: Array, affine: bool) -> None:
        self.mesh, self.dim = mesh, kind.dimension
        self._kind, self._nodes, self._cells, self._affine = kind, nodes, cells, affine
        self._latest: tuple[Array, Array, _MappedPoints] | None = None

    def _at(self, X: Array, tind: Array | None) -> _MappedPoints:
        """The latest result is kept, because a basis asks for the same Jacobians once for each shape function."""
        X, tind, latest = shared_points(X), np.arange(len(self._cells)) if tind is None else tind, self._latest
        if latest is None or not (np.array_equal(X, latest[0]) and np.array_equal(tind, latest[1])):
            X, tind = np.array(X), np.array(tind)
            mapped = _MappedPoints(self._kind, self._nodes, self._cells[tind], self._affine, X)
            latest = self._latest = (X, tind, mapped)
        return latest[2]

    def F(self, X: Array, tind: Array | None = None) -> Array:
        mapped = self._at(X, tind)
        return mapped.origins + mapped.from_origins

    def DF(self, X: Array, tind: Array | None = None) -> Array:
        mapped = self._at(X, tind)
        return mapped.at_every_point(mapped.jacobian)

    def invDF(self, X: Array, tind: Array | None = None) -> Array:
        mapped = self._at(X, tind)
        return mapped.at_every_point(mapped.inverse)

    def detDF(self, X: Array, tind: Array | None = None) -> Array:
        mapped = self._at(X, tind)
        return mapped.at_every_point(mapped.adjugate_and_determinant[1])

    def invF(self, x: Array, tind: Array | None = None) -> Array:
        """Reference coordinates of positions. They are NaN for a position far outside a cell that is not affine."""
        if isinstance(x, _FacetPositions) and x.source is not None and tind is not None:
            X, find = x.source
            if len(tind) == len(find) and (self.mesh.t2f[:, tind] == find).any(axis=0).all():
                return self._from_facets(X, find, tind)
        X = self._kind.centre[:, None]
        for _ in range(_NEWTON_ITERATIONS):
            mapped = self._at(X, tind)
            residual = (np.asarray(x) - mapped.origins) - mapped.from_origins
            step = np.einsum("ba...,a...->b...", mapped.inverse, residual)
            X = _with_cell_axis(X) + step
            converged = (np.abs(step) < _NEWTON_LAST_STEP).all(axis=0)
            if self._affine or converged.all():
                return X
            X = np.clip(X, -_NEWTON_MARGIN, 1 + _NEWTON_MARGIN)
        return np.where(converged, X, np.nan)

    def G(self, X: Array, find: Array | None = None) -> Array:
        find, tind = self._with_cells(find)
        positions = self.F(self._from_facets(X, find, tind), tind).view(_FacetPositions)
        positions.source = (np.array(X), np.array(find))
        positions.flags.writeable = False  # or they could come to differ from their source
        return positions

    def detDG(self, X: Array, find: Array | None = None) -> Array:
        find, tind = self._with_cells(find)
        return np.linalg.norm(self._area_vectors(self._from_facets(X, find, tind), tind, find), axis=0)

    def normals(self, X: Array, tind: Array, find: Array, t2f: Array) -> Array:
        """Unit vectors out of the cells `tind`. `X` holds reference coordinates in those cells."""
        vectors = self._area_vectors(X, tind, np.asarray(find))
        # The floor serves a facet that is pinched to no size.
        return vectors / np.maximum(np.linalg.norm(vectors, axis=0), np.finfo(float).tiny)

    def facet_coordinates(self, X: Array, find: Array) -> Array:
        """Coordinates on the reference facet, of points that `X` gives in the first cell of each facet."""
        corner, edges = self._facet_in_cell(*self._with_cells(find))
        from_corner = (_with_cell_axis(X) - corner).transpose(1, 0, 2)
        return shared_points((np.linalg.pinv(edges) @ from_corner).transpose(1, 0, 2))

    def _with_cells(self, find: Array | None) -> tuple[Array, Array]:
        """The facets, and the first cell of each."""
        find = np.arange(self.mesh.nfacets) if find is None else np.asarray(find)
        return find, self.mesh.f2t[0, find]

    def _facet_in_cell(self, find: Array, tind: Array) -> tuple[Array, Array]:
        """Where each facet lies in the reference cell.

        Returns:
            The facet's first corner (axis, facet, 1), and its edges from that corner (facet, axis, edge).
        """
        local_corners = (self.mesh.facets[:, None, find] == self.mesh.t[:, tind]).argmax(axis=1)
        corners = self.mesh.refdom.p[:, local_corners]
        # The axes of a reference facet end at its second corner and, in 3D, at its last.
        ends = [1, -1][: self.dim - 1]
        return corners[:, 0, :, None], (corners[:, ends] - corners[:, :1]).transpose(2, 0, 1)

    def _from_facets(self, X: Array, find: Array, tind: Array) -> Array:
        """Reference coordinates in the cells `tind`, of points that `X` gives on the reference facet."""
        corner, edges = self._facet_in_cell(find, tind)
        return corner + (edges @ _with_cell_axis(X).transpose(1, 0, 2)).transpose(1, 0, 2)

    def _area_vectors(self, X: Array, tind: Array, find: Array) -> Array:
        """Nanson's formula, |det J| J⁻ᵀ N: outward normals, as long as the ratio of true to reference area."""
        mapped = self._at(X, tind)
        adjugates, determinants = mapped.adjugate_and_determinant
        reference_normals = self.mesh.refdom.normals[(self.mesh.t2f[:, tind] == find).argmax(axis=0)]
        return mapped.at_every_point(np.einsum("cb,bacq->acq", reference_normals, adjugates) * np.sign(determinants))
