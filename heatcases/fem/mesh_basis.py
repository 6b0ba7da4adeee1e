"""A scikit-fem basis on a whole mesh, for scikit-fem's own functionals and plots."""

from functools import partial

import numpy as np
import skfem

from heatcases.arrays import Array
from heatcases.errors import InputError
from heatcases.fem.mapping import RobustMapping
from heatcases.mesh.base import BaseMesh
from heatcases.mesh.convert.scikit_fem import nodes_of_dofs, to_skfem
from heatcases.mesh.locate import locate
from heatcases.mesh.quadrature import rule

# A point that is outside by less than this share of a cell's width is on the surface, but for round-off.
_ON_SURFACE = 1e-9


def skfem_basis(mesh: BaseMesh, nodal_values: Array) -> tuple[skfem.CellBasis, Array]:
    """A basis of the mesh's own element on `to_skfem(mesh)`, and a copy of the values in the order of its DOFs."""
    kind, converted = mesh.kind, to_skfem(mesh)
    assert kind.element is not None
    element, nodes = kind.element(), nodes_of_dofs(mesh, converted)
    dofs = skfem.Dofs(converted, element)
    # These can differ from `mesh.cells`, because scikit-fem sorts the corners of a linear triangle.
    cells = nodes[dofs.element_dofs[kind.skfem_dofs].T]
    mapping = RobustMapping(converted, kind, mesh.nodes, cells, bool(mesh.topology.affine.all()))
    # scikit-fem's default rule has 343 points in a quadratic hexahedron, and a negative weight in a quadratic
    # tetrahedron. This rule is exact for the square of the field times a quadratic weight.
    points, weights = rule(kind.shape, 2 * kind.order + 2)
    # `basis.probes` asks the mesh for this. scikit-fem's own finder fails on quadratic cells and on the surface.
    converted.element_finder = partial(_element_finder, mesh)
    basis = skfem.CellBasis(converted, element, mapping, quadrature=(points.T.copy(), weights.copy()), dofs=dofs)
    return basis, nodal_values[nodes]


def _element_finder(mesh: BaseMesh, mapping: skfem.Mapping | None = None) -> partial[Array]:
    """Stands in for `skfem.Mesh.element_finder`, and so takes a mapping although it needs none."""
    return partial(_cells_at, mesh)


def _cells_at(mesh: BaseMesh, *coordinates: Array) -> Array:
    """The cell that holds each point. There is one array of coordinates, in metres, for each axis."""
    points = np.column_stack(coordinates).astype(float)
    location = locate(mesh, points)
    outside = location.gaps > _ON_SURFACE
    if outside.any():
        raise InputError(
            f"the point {mesh.position(points[outside][0])} is outside the mesh; give scikit-fem coordinates in metres"
        )
    return location.cells
