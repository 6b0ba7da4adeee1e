"""The fast kernels equal scikit-fem's assembly: over our mapping, and over its own plain mesh and mapping."""

import numpy as np
import pytest
import skfem
from support.meshes import KINDS, distorted, shuffled, unit_box

from heatcases.fem.basis import assemble_form
from heatcases.fem.integrand import Integrand
from heatcases.fem.kernels import element_matrices, element_vectors
from heatcases.mesh.batches import cell_batches
from heatcases.mesh.cells import BERNSTEIN
from heatcases.mesh.convert.scikit_fem import nodes_of_dofs, to_skfem
from heatcases.mesh.subcells import Subcells
from heatcases.physics import forms

DEGREE = 3
UNSYMMETRIC = np.array([[3.0, 0.4, 0.1], [0.7, 2.0, 0.2], [0.3, 0.5, 1.0]])


def integrands(x):
    """Every built-in form, with coefficients that vary over the positions `x`."""
    scalar = 1 + x[0] * x[-1]
    return [
        Integrand(forms.exchange, {"coefficient": scalar}),
        Integrand(forms.supply, {"density": scalar}),
        Integrand(forms.conduction, {"conductivity": scalar}),
        Integrand(forms.anisotropic_conduction, {"conductivity": UNSYMMETRIC[: len(x), : len(x), None, None] * scalar}),
        Integrand(forms.conduction_change, {"flux_slope": 2 - x * scalar}),
    ]


def meshes(name):
    """Straight cells and curved ones, with half of each inside out."""
    return [shuffled(unit_box(name, 2)), shuffled(distorted(name, 2))]


def members(mesh, sides):
    return mesh.topology.outer if sides else np.arange(len(mesh.cells))


def by_kernel(integrand, batch, weight):
    kernel = element_matrices if isinstance(integrand.form, skfem.BilinearForm) else element_vectors
    return kernel(integrand, batch, weight)


def assert_same(found, expected):
    assert found.shape == expected.shape
    assert np.abs(found - expected).max() <= 1e-12 * np.abs(expected).max()


def assert_equal_over_our_mapping(integrand, batch, weight):
    expected = assemble_form(integrand, batch, weight, "form")
    assert_same(by_kernel(integrand, batch, weight), expected)
    if expected.ndim == 3:
        field = np.random.default_rng(0).random(len(batch.mesh.nodes))
        action = element_vectors(integrand, batch, weight, acting_on=field)
        assert_same(action, np.einsum("nij,nj->ni", expected, field[batch.nodes]))


def test_every_built_in_form_is_compared():
    built_in = {form for form in vars(forms).values() if isinstance(form, skfem.BilinearForm | skfem.LinearForm)}
    assert {integrand.form for integrand in integrands(np.ones((2, 1, 1)))} == built_in


@pytest.mark.parametrize("sides", [False, True])
@pytest.mark.parametrize("name", KINDS)
def test_kernels_equal_scikit_fem_over_our_mapping(name, sides):
    for mesh in meshes(name):
        for batch in cell_batches(mesh, members(mesh, sides), DEGREE, sides=sides):
            for integrand in integrands(batch.x):
                assert_equal_over_our_mapping(integrand, batch, 2 + batch.x[0])


@pytest.mark.parametrize("name", KINDS)
def test_constant_coefficients_take_a_shorter_way_to_the_same_matrices(name):
    mesh = shuffled(unit_box(name))
    (batch,) = cell_batches(mesh, members(mesh, False), DEGREE)
    for integrand in integrands(np.full((mesh.dimension, 1, 1), 0.5)):
        assert_equal_over_our_mapping(integrand, batch, 2.0)


@pytest.mark.parametrize("sides", [False, True])
@pytest.mark.parametrize("name", KINDS)
def test_kernels_equal_plain_scikit_fem(name, sides):
    for mesh in meshes(name):
        if sides and name == "line3" and not mesh.topology.affine.all():
            continue  # scikit-fem's own mapping has no facets for a line whose middle node is off centre
        plain, size = to_skfem(mesh), len(mesh.nodes)
        # On a curved triangular side no rule is exact, and the two programs have different rules. Both use a fine one.
        degree = 19 if sides and mesh.kind.shape == "tetra" else DEGREE
        batches = list(cell_batches(mesh, members(mesh, sides), degree, sides=sides))
        if sides:
            basis = skfem.FacetBasis(plain, mesh.kind.element(), intorder=degree)
        else:
            rule = batches[0].tabulation
            basis = skfem.CellBasis(plain, mesh.kind.element(), quadrature=(rule.points.T, rule.weights))
        order = nodes_of_dofs(mesh, plain)
        for index, (form, coefficients) in enumerate(integrands(np.asarray(basis.global_coordinates()))):
            expected = form.elemental(basis, **coefficients).toarray()
            found = np.zeros((size,) * expected.ndim)
            for batch in batches:
                local = by_kernel(integrands(batch.x)[index], batch, 1.0)
                places = batch.nodes if local.ndim == 2 else (batch.nodes[:, :, None], batch.nodes[:, None, :])
                np.add.at(found, places, local)
            assert_same(found[np.ix_(*[order] * found.ndim)], expected)


@pytest.mark.parametrize("name", ["line3", "triangle6", "quad9", "tetra10"])
def test_blended_shape_functions_are_the_same_in_both(name):
    for mesh in meshes(name):
        for batch in cell_batches(mesh, members(mesh, False), DEGREE, blend=BERNSTEIN):
            for integrand in integrands(batch.x):
                assert_equal_over_our_mapping(integrand, batch, 1.0)


@pytest.mark.parametrize("name", KINDS)
def test_subcells_are_the_same_in_both(name):
    for mesh in meshes(name):
        for sides, blend in [(False, 0.0), (False, BERNSTEIN), (True, 0.0)][: 2 if mesh.dimension == 1 else 3]:
            chosen = members(mesh, sides)[::3][:4]
            whole = Subcells.of(mesh, chosen, sides, np.arange(len(chosen)), np.zeros(len(chosen), dtype=int))
            (batch,) = whole.halved(np.ones((whole.dimension, len(whole)), dtype=bool)).batches(blend, DEGREE)
            for integrand in integrands(batch.x)[:2]:  # the kernels take no gradients on subcells
                assert_equal_over_our_mapping(integrand, batch, 2 + batch.x[0])
