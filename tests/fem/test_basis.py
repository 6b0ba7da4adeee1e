"""What a user's form sees of the scikit-fem basis of a batch."""

import gc
import weakref

import numpy as np
import pytest
import skfem
from skfem.helpers import dot, grad
from support.meshes import KINDS, distorted, shuffled, unit_box

import heatcases as hc
from heatcases.fem import basis as basis_module
from heatcases.fem.basis import assemble_form, batch_basis
from heatcases.fem.integrand import Integrand
from heatcases.mesh.batches import cell_batches
from heatcases.mesh.subcells import Subcells

SLOPE = np.array([2.0, -3.0, 5.0])


def every_side(mesh):
    return np.arange(len(mesh.cells) * mesh.facets_per_cell)


def only_batch(mesh):
    (batch,) = cell_batches(mesh, np.arange(len(mesh.cells)), 2)
    return batch


@pytest.fixture
def built(monkeypatch):
    """The names of scikit-fem's basis classes, once for each basis that is built."""
    names = []
    for basis_class in (skfem.CellBasis, skfem.FacetBasis):

        def counting(self, *arguments, original=basis_class.__init__, **options):
            names.append(type(self).__name__)
            original(self, *arguments, **options)

        monkeypatch.setattr(basis_class, "__init__", counting)
    return names


@pytest.mark.parametrize("divided", [False, True])
@pytest.mark.parametrize("name", KINDS[2:])
def test_gradients_and_normals_satisfy_the_divergence_theorem_in_each_cell(name, divided):
    """For a linear T, the integral of ∇T·∇v over a cell equals that of v ∇T·n over its sides, inner ones too."""
    mesh = shuffled(distorted(name, 2))
    field, totals = mesh.nodes @ SLOPE[: mesh.dimension], np.zeros((2, *mesh.cells.shape))
    inside = skfem.BilinearForm(lambda u, v, w: dot(grad(u), grad(v)))
    outflow = skfem.BilinearForm(lambda u, v, w: dot(grad(u), w.n) * v)
    for total, form, per_cell in zip(totals, (inside, outflow), (1, mesh.facets_per_cell), strict=True):
        sides, members = form is outflow, np.arange(2 * per_cell)
        if divided:
            batches = Subcells.of(mesh, members, sides, members, np.zeros_like(members)).batches()
        else:
            batches = cell_batches(mesh, members, 7, sides=sides)
        for batch in batches:
            local = assemble_form(Integrand(form, {}), batch, 1.0, "form")
            np.add.at(total, batch.rows // per_cell, np.einsum("nij,nj->ni", local, field[batch.nodes]))
    assert np.abs(totals[0]).max() > 0.01
    assert totals[0] == pytest.approx(totals[1], abs=1e-12)


@pytest.mark.parametrize("name", KINDS)
def test_the_basis_has_the_points_and_the_measure_of_its_batch(name):
    mesh = shuffled(distorted(name, 2))
    for batch in [*cell_batches(mesh, np.arange(2), 3), *cell_batches(mesh, every_side(mesh), 3, sides=True)]:
        basis = batch_basis(batch)
        assert type(basis) is (skfem.CellBasis if batch.facets is None else skfem.FacetBasis)
        assert np.abs(basis.global_coordinates() - batch.x).max() < 1e-14
        assert basis.dx == pytest.approx(batch.dx, rel=1e-12)
        if batch.facets is not None:
            assert np.abs(basis.normals - batch.normals).max() < 1e-13


def test_a_term_that_depends_on_time_builds_its_basis_once(built):
    def bases_built(steps):
        built.clear()
        heating = skfem.LinearForm(lambda v, w: w.q * v)
        problem = hc.Problem(
            mesh=hc.Mesh.grid((0, 1), cells=4),
            regions={"all": hc.Region(conductivity=1, heat_capacity=1)},
            boundaries={"end": hc.Boundary(where="x == 1")},
            terms=[hc.Term(heating, boundary=where, coefficients={"q": "t"}) for where in (None, "end")],
            time=hc.Time(end=1, initial=0, step=1 / steps),
        )
        assert hc.solve(problem, estimate=False).energy.stored == pytest.approx(1)
        return sorted(built)

    assert bases_built(20) == bases_built(4)
    assert set(built) == {"CellBasis", "FacetBasis"}


def test_a_basis_goes_with_its_batch_and_needs_no_garbage_collection():
    batch = only_batch(unit_box("tetra10"))
    gc.disable()
    try:
        basis, mesh = weakref.ref(batch_basis(batch)), weakref.ref(batch_basis(batch).mesh)
        assert basis() is batch_basis(batch)
        del batch
        assert basis() is None and mesh() is None
    finally:
        gc.enable()


def test_bases_are_not_kept_past_the_limit_on_memory(monkeypatch):
    monkeypatch.setattr(basis_module, "_kept_bases", weakref.WeakKeyDictionary())
    monkeypatch.setattr(basis_module, "_MAX_KEPT_BYTES", 1500)
    # Four cells, four points, four shape functions and two axes make 1024 bytes.
    first, second = only_batch(unit_box("quad")), only_batch(unit_box("quad"))
    assert batch_basis(first) is batch_basis(first)
    assert batch_basis(second) is not batch_basis(second)


def test_a_weight_does_not_stay_in_the_kept_basis():
    batch, area = only_batch(unit_box("quad")), Integrand(skfem.LinearForm(lambda v, w: v), {})
    assert [assemble_form(area, batch, weight, "form").sum() for weight in (3.0, 5.0)] == pytest.approx([3, 5])


def test_only_a_missing_coefficient_is_blamed_on_the_coefficients():
    batch = only_batch(unit_box("quad"))
    with pytest.raises(hc.InputError, match="^own: Attribute 'k' not found in 'w'. Give it in the term's coeff"):
        assemble_form(Integrand(skfem.LinearForm(lambda v, w: w.k * v), {"c": 1.0}), batch, 1.0, "own")
    for mistaken in (lambda v, w: v.gradient, lambda v, w: {"k": 1}.k * v):
        with pytest.raises(AttributeError):
            assemble_form(Integrand(skfem.LinearForm(mistaken), {}), batch, 1.0, "own")
