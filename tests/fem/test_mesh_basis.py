"""`Solution.to_skfem` gives a basis on which scikit-fem's own tools work."""

import numpy as np
import pytest
import skfem
from matplotlib.figure import Figure
from skfem.helpers import dot, grad
from support.meshes import KINDS, distorted, shuffled, unit_box

import heatcases as hc
from heatcases.fem.mesh_basis import skfem_basis

SLOPE = np.array([2.0, -3.0, 5.0])
INTEGRAL = skfem.Functional(lambda w: w.T)


def linear_field(mesh):
    """Every isoparametric element holds a linear field exactly, on curved cells too."""
    return skfem_basis(mesh, mesh.nodes @ SLOPE[: mesh.dimension])


@pytest.mark.parametrize("name", KINDS)
def test_functionals_of_a_linear_field_have_their_values(name):
    for mesh in (shuffled(unit_box(name)), shuffled(distorted(name, 2))):
        (basis, values), slope = linear_field(mesh), SLOPE[: mesh.dimension]
        assert values == pytest.approx(slope @ basis.doflocs, abs=1e-13)
        assert INTEGRAL.assemble(basis, T=basis.interpolate(values)) == pytest.approx(slope.sum() / 2, rel=1e-7)
        # By the divergence theorem, the integral of T n over the surface is the slope times the volume.
        surface = basis.boundary(intorder=6)
        moment = skfem.Functional(lambda w: w.T * w.n).assemble(surface, T=surface.interpolate(values))
        assert moment == pytest.approx(slope, rel=1e-12)
        assert np.abs(surface.interpolate(values).grad.T - slope).max() < 1e-11


@pytest.mark.parametrize("name", KINDS)
def test_probes_read_inside_and_on_the_surface(name):
    for mesh in (unit_box(name), shuffled(distorted(name, 2))):
        basis, values = linear_field(mesh)
        points = np.random.default_rng(0).uniform(-0.2, 1.2, (mesh.dimension, 30)).clip(0, 1)
        assert basis.probes(points) @ values == pytest.approx(SLOPE[: mesh.dimension] @ points, abs=1e-12)
        with pytest.raises(hc.InputError, match="outside the mesh"):
            basis.probes(np.full((mesh.dimension, 1), 1 + 1e-6))


@pytest.mark.parametrize("name", KINDS)
def test_both_sides_of_inner_facets_see_the_same_points(name):
    basis, _ = linear_field(shuffled(distorted(name, 2)))
    values = np.random.default_rng(0).random(basis.N)
    sides = [skfem.InteriorFacetBasis(basis.mesh, basis.elem, basis.mapping, 2, side=side) for side in (0, 1)]
    assert np.abs(sides[0].interpolate(values) - sides[1].interpolate(values)).max() < 1e-13


@pytest.mark.parametrize("name", ["line", "line3", "triangle", "triangle6", "quad", "quad9"])
def test_scikit_fem_draws_the_field(name):
    from skfem.visuals.matplotlib import plot

    basis, values = linear_field(distorted(name))
    axes = plot(basis, values, ax=Figure().add_subplot(), shading="gouraud")
    drawn = axes.lines[0].get_ydata() if axes.lines else axes.collections[0].get_array()
    assert (drawn.min(), drawn.max()) == pytest.approx((values.min(), values.max()), abs=1e-8)


def test_a_solution_goes_out_with_its_groups_in_metres():
    """A wall of 40 mm at k = 1 and 40 mm at k = 4 carries 100 K / 0.05 m²K/W = 2000 W/m², over 10 mm of height."""
    problem = hc.Problem(
        mesh=hc.Mesh.grid((0, 80), (0, 10), cells=(4, 2), unit="mm"),
        regions={
            "brick": hc.Region(where="x < 40", conductivity=1),
            "stone": hc.Region(where="x > 40", conductivity=4),
        },
        boundaries={
            "hot": hc.Boundary(where="x == 0", temperature=100),
            "cold": hc.Boundary(where="x == 80", temperature=0),
        },
        thickness=3,
    )
    basis, temperature = hc.solve(problem).to_skfem()
    assert type(basis) is skfem.CellBasis and type(basis.mesh) is skfem.MeshQuad2
    assert temperature[basis.get_dofs("hot")] == pytest.approx([100] * 5)
    stone, cold = basis.with_elements("stone"), basis.boundary("cold")
    assert INTEGRAL.assemble(stone, T=stone.interpolate(temperature)) == pytest.approx(10 * 0.04 * 0.01)
    outflow = skfem.Functional(lambda w: -4 * dot(grad(w.T), w.n))
    assert outflow.assemble(cold, T=cold.interpolate(temperature)) == pytest.approx(2000 * 0.01)


def test_a_contact_keeps_its_two_temperatures():
    """Three equal resistances in series, of which the contact is the second."""
    problem = hc.Problem(
        mesh=hc.Mesh.grid((0, 2), (0, 1), cells=2, cell="triangle"),
        regions={"a": hc.Region(where="x < 1", conductivity=1), "b": hc.Region(where="x > 1", conductivity=1)},
        boundaries={
            "hot": hc.Boundary(where="x == 0", temperature=3),
            "cold": hc.Boundary(where="x == 2", temperature=0),
        },
        contacts={"joint": hc.Contact(between=("a", "b"), conductance=1)},
    )
    basis, temperature = hc.solve(problem).to_skfem()
    assert np.sort(temperature[np.isclose(basis.doflocs[0], 1)]) == pytest.approx([1] * 5 + [2] * 5)


def test_the_values_are_a_copy():
    mesh = unit_box("quad")
    values = np.zeros(len(mesh.nodes))
    skfem_basis(mesh, values)[1][:] = 1
    assert not values.any()
