from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import brentq
from support.meshes import KINDS, distorted

from heatcases import Boundary, Convection, Mesh, Problem, Radiation, Region, SolveError, Table, Time, solve
from heatcases.model.build import build_model
from heatcases.solvers.equation import Equation
from heatcases.solvers.nonlinear.newton import Newton
from heatcases.solvers.steady import solve_steady
from heatcases.solvers.system import System

SIGMA = 5.670374419e-8


def everything_nonlinear(name, conductivity):
    mesh = distorted(name, 2)
    if conductivity == "tensor":
        conductivity = ["1 + T/100", 2, "3 + x*T/200"][: mesh.dimension]
    return Problem(
        mesh=mesh,
        regions={"all": Region(conductivity=conductivity, source="300 - T**2/100", heat_capacity="2 + sin(T/50)")},
        boundaries={
            "held": Boundary(where="x == 0", temperature=400),
            "open": Boundary(
                where="rest",
                flux=Table(T=[0, 1000], values=[100, -50]),
                convection=Convection(h="2 + T/100", ambient=20),
                radiation=Radiation(emissivity="0.3 + T/2000", ambient=0),
            ),
        },
    )


@pytest.mark.parametrize("name", KINDS)
@pytest.mark.parametrize("conductivity", ["20 + T/10", "20 + x*T/10", "tensor"])
def test_the_jacobian_is_the_derivative_of_the_residual(name, conductivity):
    system = System(build_model(replace(everything_nonlinear(name, conductivity), time=Time(end=1, initial=0))))
    random = np.random.default_rng(0)
    temperature, direction = random.uniform(150, 200, system.size), random.normal(size=system.size)
    above, below = (system.evaluate(temperature + shift * direction, 0.0) for shift in (1e-3, -1e-3))
    expected = (3 * (above.stored - below.stored) + 2 * (above.residual - below.residual)) / 2e-3
    product = system.jacobian(system.evaluate(temperature, 0.0), Equation(3.0, 2.0)) @ direction
    assert np.abs(product - expected).max() < 1e-7 * np.abs(expected).max()


@pytest.mark.parametrize("conductivity", ["2 + T/10", "2 + x*T/10"])
def test_newton_converges_quadratically(conductivity):
    newton = Newton(System(build_model(everything_nonlinear("triangle6", conductivity))))
    solve_steady(newton)
    a, b, c = [size for size in newton.corrections if size > 1e-9][-3:]
    assert np.log(c / b) / np.log(b / a) > 1.8


def bar(left, right=None, **material):
    ends = {"left": Boundary(where="x == 0", **left), "right": Boundary(where="x == 0.1", **(right or {}))}
    return Problem(mesh=Mesh.grid((0, 0.1), cells=40), regions={"all": Region(**material)}, boundaries=ends)


@pytest.mark.parametrize(
    ("conductivity", "integral"),
    [
        ("exp(T/50)", 50 * np.expm1(20)),
        ("where(T < 50, 100, 1)", 5950),
        (Table(T=[100, 200, 400], values=[1, 30, 2]), 100 + 1550 + 3200 + 1200),
        (lambda T: 1 / (T + 10), np.log(101)),
    ],
)
def test_the_flow_through_a_wall_is_the_integral_of_its_conductivity(conductivity, integral):
    solution = solve(bar({"temperature": 0}, {"temperature": 1000}, conductivity=conductivity))
    assert solution.heat_flow["right"] == pytest.approx(integral / 0.1, rel=1e-8)


@pytest.mark.parametrize(("unit", "zero"), [("C", -273.15), ("K", 0)])
def test_a_heated_body_radiates_to_absolute_zero(unit, zero):
    problem = bar({"radiation": Radiation(emissivity=0.8, ambient="0 K")}, conductivity=10, source=1e5)
    solution = solve(replace(problem, temperature_unit=unit))
    assert solution.temperature[0] == pytest.approx(zero + (1e4 / 0.8 / SIGMA) ** 0.25, rel=1e-10)


def test_free_convection_needs_no_starting_guess():
    solution = solve(bar({"convection": Convection(h="1.3 * (T - 20)**0.25", ambient=20)}, conductivity=10, source=1e3))
    assert solution.temperature[0] == pytest.approx(20 + (100 / 1.3) ** 0.8)


def test_a_source_that_grows_with_temperature_follows_bratu():
    root = brentq(lambda theta: theta - np.sqrt(2 * 3.4) * np.cosh(theta / 4), 0, 4.79)
    solution = solve(bar({"temperature": 0}, {"temperature": 0}, conductivity=1, source="340 * exp(T)"))
    assert solution.temperature.max() == pytest.approx(2 * np.log(np.cosh(root / 4)), rel=1e-5)


@pytest.mark.parametrize(
    ("problem", "complaint"),
    [
        (
            bar({"temperature": 0}, {"temperature": 0}, conductivity=1, source="400 * exp(T)"),
            r"no steady state.*node.*\[time\]",
        ),
        (bar({"temperature": 0}, {"temperature": 0}, conductivity=1, source="2000 * (1 + T)"), "unstable"),
        (bar({"temperature": 0}, {"flux": 2e4}, conductivity="10 - T/20"), "conductivity: must be positive.*T = 200"),
        (bar({"temperature": 0}, {"flux": -1e4}, conductivity=1), "below absolute zero"),
        (
            bar({"radiation": Radiation(emissivity="0.5 + T/100", ambient=0)}, {"flux": 1e4}, conductivity=1),
            "emissivity: cannot be negative or above 1",
        ),
    ],
)
def test_what_has_no_physical_answer_gives_no_number(problem, complaint):
    with pytest.raises(SolveError, match=complaint):
        solve(problem)


@pytest.mark.parametrize("above", [4, 100, 0.01])
@pytest.mark.parametrize("cells", [(1000,), (40, 3)])
def test_a_jump_in_conductivity_converges_on_a_fine_mesh(above, cells):
    problem = bar(
        {"temperature": 0}, {"convection": Convection(h=1e4, ambient=100)}, conductivity=f"where(T < 50, 1, {above})"
    )
    solution = solve(replace(problem, mesh=Mesh.grid(*[(0, 0.1), (0, 1)][: len(cells)], cells=cells)), estimate=False)
    assert solution.heat_flow["right"] == pytest.approx((50 + 50 * above) / (0.1 + above / 1e4), rel=1e-8)


@pytest.mark.parametrize("flux", [1e-9, 1e-6, 1e-3, 10])
def test_free_convection_is_solved_under_a_faint_load(flux):
    """At the ambient temperature its Jacobian is singular."""
    cooled = {"convection": Convection(h="1.31 * abs(T - 20)**0.25", ambient=20)}
    solution = solve(bar({"flux": flux}, cooled, conductivity=50), estimate=False)
    assert solution.temperature.min() - 20 == pytest.approx((flux / 1.31) ** 0.8, rel=1e-4, abs=1e-9)
