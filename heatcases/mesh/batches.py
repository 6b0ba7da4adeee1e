"""Cells or sides at their quadrature points: the isoparametric mapping, in chunks that fit the cache.

The fast kernels work on a batch directly. For users' forms, `fem.basis` turns a batch into a scikit-fem basis.
"""

from collections.abc import Iterator
from functools import cache, cached_property

import numpy as np

from heatcases.arrays import Array, adjugate
from heatcases.mesh.base import BaseMesh
from heatcases.mesh.cells import CellType
from heatcases.mesh.quadrature import rule
from heatcases.mesh.topology import chunks, offsets

_CHUNK_ENTRIES = 400_000


class Tabulation:
    """A cell type's shape functions at the points of one rule, inside the cell or on one facet."""

    def __init__(
        self, kind: CellType, points: Array, weights: Array, facet: int | None = None, blend: float = 0.0
    ) -> None:
        self.kind, self.points, self.weights, self.facet, self.blend = kind, points, weights, facet, blend
        self.values, self.gradients = kind.tabulate(points)
        if blend:
            self.values = kind.blending(blend) @ self.values


@cache
def tabulation(kind: CellType, degree: int, facet: int | None = None, blend: float = 0.0) -> Tabulation:
    """With `blend`, the value of each edge's shape function gives this share to each of the edge's corners."""
    if facet is None:
        return Tabulation(kind, *rule(kind.shape, degree), blend=blend)
    points, weights = rule(kind.facet_type.shape, degree)
    return Tabulation(kind, kind.facet_points(facet, points), weights, facet)


class CellBatch:
    """Some cells that share a tabulation. Arrays end in the axes (cell, point); the last has length 1 if affine."""

    def __init__(
        self, mesh: BaseMesh, cells: Array, shapes: Tabulation, affine: bool, rows: Array | None = None
    ) -> None:
        self.mesh, self.cells, self.tabulation, self.affine = mesh, cells, shapes, affine
        self.rows = rows  # where its members stand in the list that was cut into batches
        self.nodes = np.take(mesh.cells, cells, axis=0)
        self._offsets = offsets(mesh.nodes, self.nodes)
        if affine:
            self.jacobian = self._offsets[:, :, mesh.kind.axes].transpose(0, 2, 1)[..., None]
        else:
            self.jacobian = np.tensordot(self._offsets, shapes.gradients, 1).transpose(0, 2, 1, 3)
        self._adjugate, self.determinant = adjugate(self.jacobian)

    @property
    def reference(self) -> Array:
        """The reference coordinates of the points, which all rows share: (reference axis, point)."""
        return self.tabulation.points.T

    @property
    def facets(self) -> Array | None:
        """For a batch of sides, which facet of its cell each row is. For a batch of cells, None."""
        return None if self.tabulation.facet is None else np.full(len(self.cells), self.tabulation.facet)

    @property
    def blend(self) -> float:
        return self.tabulation.blend

    @cached_property
    def inverse(self) -> Array:
        """The gradient of each reference coordinate: (reference axis, axis, cell, point)."""
        return self._adjugate / self.determinant

    @cached_property
    def x(self) -> Array:
        """Positions in metres: (axis, cell, point)."""
        return self.mesh.nodes[self.nodes[:, 0]].T[:, :, None] + self._offsets @ self.tabulation.values

    @cached_property
    def _area_vector(self) -> Array:
        normal = self.mesh.kind.facet_normals[self.tabulation.facet]
        return np.tensordot(normal, self._adjugate, 1) * np.sign(self.determinant)

    @cached_property
    def det_j(self) -> Array:
        """What a quadrature weight is multiplied by to give a length, an area or a volume."""
        return np.abs(self.determinant) if self.tabulation.facet is None else np.linalg.norm(self._area_vector, axis=0)

    @property
    def normals(self) -> Array:
        """Unit vectors out of the cell: (axis, cell, point)."""
        return self._area_vector / np.maximum(self.det_j, 1e-300)

    @property
    def dx(self) -> Array:
        return self.det_j * self.tabulation.weights

    def value(self, nodal: Array) -> Array:
        return nodal[self.nodes] @ self.tabulation.values

    def gradient(self, nodal: Array) -> Array:
        local = nodal[self.nodes]
        along_reference = (local - local[:, :1]) @ self.tabulation.gradients.transpose(1, 0, 2)
        return np.einsum("ai...,a...->i...", self.inverse, along_reference)


def cell_batches(
    mesh: BaseMesh,
    members: Array,
    degree: int,
    *,
    sides: bool = False,
    curved_degree: int | None = None,
    blend: float = 0.0,
) -> Iterator[CellBatch]:
    """Cut cells, or sides, into batches. Cells that are not affine take `curved_degree`, if it is given."""
    cells, facets = np.divmod(members, mesh.facets_per_cell) if sides else (members, None)
    straight = mesh.topology.affine[cells]
    for facet in range(mesh.facets_per_cell) if sides else [None]:
        for affine in (True, False):
            rows = np.flatnonzero((straight == affine) & (facets == facet))
            if not len(rows):
                continue
            shapes = tabulation(mesh.kind, degree if affine or curved_degree is None else curved_degree, facet, blend)
            width = max(mesh.cells.shape[1] ** 2, len(shapes.weights) * mesh.dimension**2)
            for chunk in chunks(len(rows), max(_CHUNK_ENTRIES // width, 256)):
                yield CellBatch(mesh, cells[rows[chunk]], shapes, affine, rows[chunk])


def measures(mesh: BaseMesh, members: Array, *, sides: bool = False) -> Array:
    """The length, area or volume of each of these cells or sides, in SI."""
    sizes = np.zeros(len(members))
    for batch in cell_batches(mesh, members, 2, sides=sides, curved_degree=11 if sides else 3 * mesh.order - 1):
        sizes[batch.rows] = batch.dx.sum(axis=1)
    return sizes
