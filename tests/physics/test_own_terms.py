"""A user's form is treated as the built-in term of the same equation is."""

from dataclasses import replace

import numpy as np
import pytest
from skfem import BilinearForm, LinearForm
from skfem.helpers import dot, grad

import heatcases as hc

CONDUCTION = hc.Term(BilinearForm(lambda u, v, w: 2 * dot(grad(u), grad(v))))
CORNER = {
    "left": hc.Boundary(where="x == 0", temperature=0),
    "top": hc.Boundary(where="y == 1", temperature="x"),
    "right": hc.Boundary(where="x == 1", flux=2),
}


def square(order=1, **options):
    return hc.Mesh.grid((0, 1), (0, 1), cells=4, order=order, **options)


def test_a_source_as_a_form_warms_lumped_quadratic_triangles_evenly():
    problem = hc.Problem(
        mesh=square(2, cell="triangle"),
        regions={"all": hc.Region(conductivity=1e-4, heat_capacity=1)},
        terms=[hc.Term(LinearForm(lambda v, w: v))],
        time=hc.Time(end=1, initial=0, lumped=True),
    )
    assert hc.solve(problem).temperature == pytest.approx(1)


@pytest.mark.parametrize("physics", [{"terms": [CONDUCTION]}, {"regions": {"all": hc.Region(conductivity=2)}}])
@pytest.mark.parametrize("thickness", [1, 0.01])
def test_fixed_boundaries_that_meet_each_get_their_own_flow(physics, thickness):
    """T = x."""
    solution = hc.solve(hc.Problem(mesh=square(), boundaries=CORNER, thickness=thickness, **physics))
    assert dict(solution.heat_flow) == pytest.approx(
        {"left": -2 * thickness, "top": 0, "right": 2 * thickness}, abs=1e-11
    )
    for flux in (solution.heat_flux, solution.cell_heat_flux):
        assert flux == pytest.approx(np.tile([-2, 0], (len(flux), 1)), abs=1e-10)


def test_they_do_so_in_a_body_of_revolution():
    """T = y, in a tube of radii 1 and 2."""
    boundaries = {
        "base": hc.Boundary(where="y == 0", temperature=0),
        "skin": hc.Boundary(where="x == 2", temperature="y"),
        "lid": hc.Boundary(where="y == 1", flux=1),
    }
    mesh, regions = hc.Mesh.grid((1, 2), (0, 1), cells=3, order=1), {"all": hc.Region(conductivity=1)}
    solution = hc.solve(hc.Problem(mesh=mesh, regions=regions, boundaries=boundaries, axisymmetric=True))
    assert dict(solution.heat_flow) == pytest.approx({"base": -3 * np.pi, "skin": 0, "lid": 3 * np.pi}, abs=1e-11)


@pytest.mark.parametrize("step", [None, 10])
def test_their_heat_over_a_transient_is_divided_as_their_flows_are(step):
    regions, time = {"all": hc.Region(conductivity=2, heat_capacity=1)}, hc.Time(end=100, initial="x", step=step)
    solution = hc.solve(hc.Problem(mesh=square(), regions=regions, boundaries=CORNER, time=time))
    assert dict(solution.energy.heat) == pytest.approx({"left": -200, "top": 0, "right": 200}, abs=1e-8)
    assert solution.trace.heat_flow["top"] == pytest.approx([0] * len(solution.trace.time), abs=1e-8)


@pytest.mark.parametrize("cell", ["quad", "triangle"])
def test_a_form_sees_the_size_of_its_cell_as_scikit_fem_gives_it(cell):
    """The root of the Jacobian's determinant: 1/4 in the cells, and on the sides."""
    sized = LinearForm(lambda v, w: w.h * v)
    problem = hc.Problem(
        mesh=square(cell=cell),
        regions={"all": hc.Region(conductivity=1)},
        boundaries={"left": CORNER["left"], "right": hc.Boundary(where="x == 1")},
        terms=[hc.Term(sized), hc.Term(sized, boundary="right")],
    )
    solution = hc.solve(problem, estimate=False)
    assert (solution.balance.source, solution.heat_flow["right"]) == pytest.approx((0.25, 0.25))


@pytest.mark.parametrize("cells", [40, 400])
def test_explicit_steps_that_advection_makes_unstable_are_refused(cells):
    """Forward Euler with central differences needs Δt ≤ 2α/v², whatever the cells."""
    speed = 5 * cells
    limit = 2 / speed**2
    wire = hc.Problem(
        mesh=hc.Mesh.grid((0, 1), cells=cells, order=1),
        regions={"all": hc.Region(conductivity=1, heat_capacity=1)},
        terms=[hc.Term(BilinearForm(lambda u, v, w: speed * grad(u)[0] * v))],
        boundaries={"in": hc.Boundary(where="x == 0", temperature=21)},
        time=hc.Time(end=70 * limit, initial=20, step=1.4 * limit, scheme="explicit"),
    )
    with pytest.raises(hc.InputError, match="stable up to"):
        hc.solve(wire)
    solution = hc.solve(replace(wire, time=replace(wire.time, step=0.2 * limit)))
    assert solution.temperature.min() > 19.8 and solution.temperature.max() < 21.2


def test_the_wiggles_of_strong_advection_are_named():
    wire = hc.Problem(
        mesh=hc.Mesh.grid((0, 1), cells=20),
        regions={"all": hc.Region(conductivity=1)},
        terms=[hc.Term(BilinearForm(lambda u, v, w: 5000 * grad(u)[0] * v))],
        boundaries={
            "in": hc.Boundary(where="x == 0", temperature=500),
            "out": hc.Boundary(where="x == 1", temperature=20),
        },
    )
    assert "shoots what the physics allows" in str(hc.solve(wire).warnings)
