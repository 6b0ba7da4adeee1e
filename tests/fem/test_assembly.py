"""The engine's matrices against plain scikit-fem: its mesh, its mapping, its basis and its assembly."""

from dataclasses import replace

import numpy as np
import pytest
import skfem
from scipy.spatial import KDTree
from skfem.helpers import dot, grad
from support.meshes import KINDS, distorted, unit_box

from heatcases import Boundary, Convection, InputError, Problem, Region, Term
from heatcases.mesh.quadrature import rule
from heatcases.physics import forms
from heatcases.teaching.matrices import Matrices

LINEAR_MESHES = {"line": "Line1", "triangle": "Tri1", "quad": "Quad1", "tetra": "Tet1", "hex": "Hex1"}
DEGREE = 5


def plain_bases(mesh):
    """A cell basis, a basis on the outer facets, and our node for each of scikit-fem's."""
    kind = mesh.kind
    # scikit-fem's hexahedron starts from the far corner.
    order = KDTree(kind.reference).query(kind.element.doflocs)[1]
    corners, cells = np.unique(mesh.cells[:, order[: kind.corners]], return_inverse=True)
    name = "Mesh" + LINEAR_MESHES[kind.shape]
    plain = getattr(skfem, name)(mesh.nodes[corners].T.copy(), cells.reshape(-1, kind.corners).T.copy(), sort_t=False)
    if kind.order == 2 and kind.dimension > 1:
        plain = getattr(skfem, name[:-1] + "2").from_mesh(plain)
    ours = np.zeros(len(mesh.nodes), dtype=int)
    ours[skfem.Dofs(plain, kind.element()).element_dofs] = mesh.cells[:, order].T
    if kind.order == 2 and kind.dimension > 1:
        plain = replace(plain, doflocs=mesh.nodes[ours].T.copy())
    points, weights = rule(kind.shape, DEGREE)
    cell_basis = skfem.Basis(plain, kind.element(), quadrature=(points.T, weights))
    return cell_basis, skfem.FacetBasis(plain, kind.element(), intorder=12), ours


def meshes(name):
    return [unit_box(name)] + ([] if name == "line3" else [distorted(name, 2)])


def assert_same(ours, theirs, order):
    theirs = theirs if isinstance(theirs, np.ndarray) else theirs.toarray()
    assert np.abs(ours[np.ix_(*[order] * ours.ndim)] - theirs).max() <= 1e-12 * np.abs(theirs).max()


@pytest.mark.parametrize("name", KINDS)
def test_ready_made_terms_equal_plain_scikit_fem(name):
    for mesh in meshes(name):
        cells, facets, order = plain_bases(mesh)
        x, size = np.asarray(cells.global_coordinates()), mesh.dimension
        tensor = (np.eye(3) * [3, 2, 1] + 0.4)[:size, :size]
        for conductivity, expected in (
            (2.5, forms.conduction.assemble(cells, conductivity=2.5)),
            ("1 + x*x", forms.conduction.assemble(cells, conductivity=1 + x[0] ** 2)),
            (tensor, forms.anisotropic_conduction.assemble(cells, conductivity=tensor[:, :, None, None] + 0 * x[0])),
        ):
            region = Region(conductivity=conductivity, heat_capacity=7, source="3 - x")
            matrices = Matrices(Problem(mesh=mesh, regions={"all": region}, quadrature=DEGREE))
            assert_same(matrices.of("conductivity"), expected, order)
        assert_same(matrices.of("capacity"), forms.exchange.assemble(cells, coefficient=7), order)
        assert_same(matrices.of("load"), forms.supply.assemble(cells, density=3 - x[0]), order)
        skin = Boundary(where="rest", convection=Convection(h=4, ambient=5))
        matrices = Matrices(Problem(mesh=mesh, boundaries={"skin": skin}, quadrature=12))
        assert_same(matrices.of("convection"), forms.exchange.assemble(facets, coefficient=4), order)
        assert_same(matrices.of("load"), forms.supply.assemble(facets, density=20), order)


@pytest.mark.parametrize("name", KINDS)
def test_own_unsymmetric_forms_equal_plain_scikit_fem(name):
    advection = skfem.BilinearForm(lambda u, v, w: w.speed * (1 + w.x[0]) * grad(u)[0] * v)
    outflow = skfem.BilinearForm(lambda u, v, w: dot(grad(u), w.n) * v)
    for mesh in meshes(name):
        cells, _, order = plain_bases(mesh)
        problem = Problem(mesh=mesh, terms=[Term(advection, coefficients={"speed": 2})], quadrature=DEGREE)
        assert_same(Matrices(problem).of("system"), advection.assemble(cells, speed=2), order)
    _, facets, order = plain_bases(unit_box(name))
    problem = Problem(
        mesh=unit_box(name), boundaries={"skin": Boundary(where="rest")}, terms=[Term(outflow, boundary="skin")]
    )
    assert_same(Matrices(problem).of("system"), outflow.assemble(facets), order)


def test_a_missing_coefficient_is_named():
    term = Term(skfem.BilinearForm(lambda u, v, w: w.k * u * v))
    with pytest.raises(InputError, match=r"terms\[1\].*'k'.*coefficients"):
        Matrices(Problem(mesh=unit_box("quad"), terms=[term])).of("system")
