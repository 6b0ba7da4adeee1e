from dataclasses import replace

import numpy as np
import pytest
from scipy.special import erfc
from support.meshes import KINDS, unit_box

from heatcases import (
    Boundary,
    Contact,
    Convection,
    InputError,
    Mesh,
    Problem,
    Radiation,
    Region,
    SolveError,
    Table,
    Time,
    solve,
)
from heatcases.post.norms import error_norms
from heatcases.teaching.matrices import Matrices


def slab(boundary, time, cells=40, order=2, **material):
    return Problem(
        mesh=Mesh.grid((0, 0.1), cells=cells, order=order),
        regions={"all": Region(**{"conductivity": 50, "heat_capacity": 4e6} | material)},
        boundaries={"face": Boundary(where="x == 0", **boundary)},
        time=time,
    )


@pytest.mark.parametrize(("scheme", "order"), [("explicit", 1), ("implicit", 1), ("crank-nicolson", 2), ("tr-bdf2", 2)])
@pytest.mark.parametrize("nonlinear", [False, True])
def test_each_scheme_has_its_order_in_time(scheme, order, nonlinear):
    """T = (1 + x) exp(t), which the elements hold exactly."""
    exact = "(1 + x) * exp(t)"
    material = Region(conductivity=0.002, heat_capacity=1, source=exact)
    if nonlinear:
        material = Region(conductivity="0.001*T", heat_capacity="T", source=f"({exact})**2 - 0.001*exp(2*t)")
    errors = []
    for step in (0.05, 0.025):
        problem = Problem(
            mesh=Mesh.grid((0, 1), cells=3),
            regions={"all": material},
            boundaries={"ends": Boundary(where="rest", temperature=exact)},
            time=Time(end=1, initial="1 + x", step=step, scheme=scheme, save=1),
        )
        solution = solve(problem)
        errors.append(np.abs(solution.temperature - (1 + solution.mesh.nodes[:, 0]) * np.e).max())
    assert np.log2(errors[0] / errors[1]) == pytest.approx(order, abs=0.1)


@pytest.mark.parametrize("name", KINDS)
@pytest.mark.parametrize("lumped", [False, True])
def test_each_element_has_its_order_in_space(name, lumped):
    """T = (1 + t) exp(s) with k = 1 + T, where s = x + y/2 + z/3. It is linear in t, so the steps add no error."""
    dimension, order = unit_box(name).dimension, unit_box(name).order
    slopes = np.array([1, 1 / 2, 1 / 3])[:dimension]
    shape = "exp(" + " + ".join(f"{slope}*{axis}" for slope, axis in zip(slopes, "xyz", strict=False)) + ")"
    exact, square = f"((1 + t) * {shape})", slopes @ slopes
    errors = []
    # Lumped quadratic tetrahedra settle into their order late.
    coarse = dimension == 3 and order == 2 and not (lumped and name == "tetra10")
    for cells in (3, 6) if coarse else (8, 16) if dimension == 1 else (6, 12):
        problem = Problem(
            mesh=unit_box(name, cells),
            regions={
                "all": Region(
                    conductivity="1 + T", heat_capacity=2, source=f"2*{shape} - {square}*{exact}*(1 + 2*{exact})"
                )
            },
            boundaries={"skin": Boundary(where="rest", temperature=exact)},
            time=Time(end=1, initial=shape, step=0.5, scheme="implicit", lumped=lumped, save=1),
        )
        errors.append(
            error_norms(
                solve(problem),
                lambda x: 2 * np.exp(np.tensordot(slopes, x, 1)),
                lambda x: 2 * slopes[:, None, None] * np.exp(np.tensordot(slopes, x, 1)),
            )
        )
    in_l2, in_h1 = np.log2(np.divide(*errors))
    if lumped:
        assert in_l2 > 1.85
    else:
        assert (in_l2, in_h1) == pytest.approx((order + 1, order), abs=0.15)


@pytest.mark.parametrize("name", KINDS)
def test_lumped_capacity_is_positive_and_whole(name):
    region = Region(conductivity=1, heat_capacity=3)
    problem = Problem(mesh=unit_box(name), regions={"all": region}, time=Time(end=1, initial=0, lumped=True))
    capacity = Matrices(problem).of("capacity")
    assert capacity.diagonal().min() > 0 and capacity.trace() == pytest.approx(3) == capacity.sum()


@pytest.mark.parametrize("tolerance", [1, 0.05, 0.002])
def test_adaptive_steps_meet_the_tolerance_after_a_shock(tolerance):
    states = []
    solve(slab({"temperature": 100}, Time(end=20, initial=0, save=4, tolerance=tolerance), 400), on_save=states.append)
    assert [state.time for state in states] == [0, 5, 10, 15, 20]
    for state in states[1:]:
        exact = 100 * erfc(state.mesh.nodes[:, 0] / np.sqrt(4 * 50 / 4e6 * state.time))
        assert np.abs(state.temperature - exact).max() < tolerance
    assert states[-1].heat_flow["face"] == pytest.approx(100 * np.sqrt(50 * 4e6 / (np.pi * 20)), rel=tolerance / 20)
    assert not states[-1].warnings


@pytest.mark.parametrize(
    ("flux", "step"),
    [
        (Table(t=[512.3, 512.301, 512.302], values=[0, 1e9, 0]), None),
        (Table(t=[512.3, 512.301, 512.302], values=[0, 1e9, 0]), 100),
        ("where(t > 512.3 and t < 512.301, 1e9, 0)", None),
        ("where(abs(t - 512.3) < 0.0005, 1e9, 0)", 100),
        ("where(t % 250 < 0.00025, 1e9, 0)", None),
        ("1e7 / sqrt(pi) * exp(-((t - 512.3) / 0.1)**2)", None),
        (lambda t: 1e6 * (512 < t < 513), None),
    ],
)
def test_a_short_pulse_is_never_stepped_over(flux, step):
    solution = solve(slab({"flux": flux}, Time(end=1000, initial=20, step=step), 10))
    assert solution.energy.stored == pytest.approx(1e6, rel=1e-3)


ICE = {"conductivity": "where(T < 0, 2.2, 0.6)", "heat_capacity": 2e6, "density": 1000, "latent_heat": 334e3}


@pytest.mark.parametrize("name", ["line3", "triangle", "quad9", "tetra10", "hexahedron"])
@pytest.mark.parametrize("step", [None, 1000])
def test_no_latent_heat_is_lost_however_large_the_step(name, step):
    region = Region(**ICE, melting_range=[-0.01, 0], source=5e5)
    solution = solve(
        Problem(mesh=unit_box(name, 1), regions={"all": region}, time=Time(end=1000, initial=-10, step=step))
    )
    assert solution.temperature == pytest.approx(-10 + (5e8 - 334e6) / 2e6, rel=1e-6)


@pytest.mark.parametrize("name", ["line3", "triangle6", "quad9"])
@pytest.mark.parametrize("axisymmetric", [False, True])
def test_lumped_nodes_warm_evenly_under_an_even_source(name, axisymmetric):
    regions, time = {"all": Region(conductivity=1e-9, heat_capacity=2, source=6)}, Time(end=1, initial=0, lumped=True)
    solution = solve(Problem(mesh=unit_box(name), regions=regions, time=time, axisymmetric=axisymmetric))
    assert solution.temperature == pytest.approx(3)


def test_a_peak_in_the_capacity_is_not_stepped_over():
    peak = "2e6 + 2e8 * exp(-((T - 30) / 0.3)**2)"
    solution = solve(slab({}, Time(end=4000, initial=20, step=4000), 2, heat_capacity=peak, source=1e5))
    assert solution.temperature == pytest.approx(20 + (4e8 - 2e8 * 0.3 * np.sqrt(np.pi)) / 2e6, rel=1e-8)


@pytest.mark.parametrize(
    ("scheme", "step"), [("tr-bdf2", None), ("tr-bdf2", 36000), ("implicit", 36000), ("crank-nicolson", 900)]
)
def test_energy_is_conserved_through_a_front(scheme, step):
    time = Time(end=72000, initial=10, scheme=scheme, step=step, save=2)
    solution = solve(slab({"temperature": -20}, time, 16, 1, **ICE, melting_range=[-0.01, 0]))
    assert solution.temperature.max() < -0.01
    mean = np.trapezoid(solution.temperature, solution.mesh.nodes[:, 0]) / 0.1
    assert solution.energy.heat["face"] == pytest.approx(0.1 * (2e6 * (mean - 10) - 334e6), rel=1e-6)


def test_two_bodies_in_contact_settle_at_their_mean_by_capacity():
    regions = {
        "a": Region(where="x < 0.5", conductivity=1, heat_capacity=1, initial=100),
        "b": Region(where="x > 0.5", conductivity=1, heat_capacity=3, initial=20),
    }
    joined = Problem(mesh=unit_box("triangle6"), regions=regions, time=Time(end=100))
    for problem in (joined, replace(joined, contacts={"c": Contact(between=["a", "b"], conductance="1 + t")})):
        assert solve(problem).temperature == pytest.approx(40, abs=1e-4)


def test_an_undershoot_is_named_with_a_remedy_that_works():
    time = Time(end=0.01, initial=20, step=0.01, scheme="implicit")
    (warning,) = solve(slab({"temperature": 100}, time, order=1)).warnings
    assert "undershoots" in warning and "time.lumped" in warning
    cured = solve(slab({"temperature": 100}, replace(time, lumped=True), order=1))
    assert cured.temperature.min() >= 20 - 1e-12 and not cured.warnings


def test_an_early_undershoot_does_not_take_properties_out_of_their_range():
    """With k and ρc both proportional to T, T² obeys the linear equation."""
    problem = slab({"temperature": 300}, Time(end=100, initial=4), 100, conductivity="0.01*T", heat_capacity="1e4*T")
    solution = solve(replace(problem, temperature_unit="K"))
    assert solution.at([0.01])[0] == pytest.approx(np.sqrt(16 + (300**2 - 16) * erfc(0.5)), abs=0.1)


def test_a_thermostat_holds_its_temperature():
    cooled = {"convection": Convection(h=100, ambient=20)}
    solution = solve(slab(cooled, Time(end=400, initial=20), source="where(T < 50, 1e6, 0)"))
    assert solution.temperature.max() == pytest.approx(50, abs=0.01)


@pytest.mark.parametrize(
    ("material", "complaint"),
    [
        ({"source": "4e5 * exp(T)"}, r"at t = (9\.9|10\.0)\d* s.*runs away"),
        ({"source": -4e7}, r"at t = .*below absolute zero"),
        ({"source": 4e6, "conductivity": "50 - T"}, r"at t = 50 s, regions.all.conductivity: must be positive"),
    ],
)
def test_a_failure_says_when_and_why(material, complaint):
    with pytest.raises(SolveError, match=complaint):
        solve(slab({}, Time(end=100, initial=0), 2, **material))


@pytest.mark.parametrize(
    ("time", "complaint"),
    [
        (Time(end=1), "time.initial"),
        (Time(end=1, initial=0, scheme="implicit"), "time.step"),
        (Time(end=1, initial=0, scheme="crank-nicholson", step=1), "did you mean 'crank-nicolson'"),
        (Time(end=1, initial=0, step=1e-12), "limit"),
        (Time(end=1, initial=0, save=[2]), "time.save"),
        (Time(end="1 m", initial=0), "wrong dimension"),
    ],
)
def test_bad_time_settings_are_named(time, complaint):
    with pytest.raises(InputError, match=complaint):
        solve(slab({}, time))


@pytest.mark.parametrize("end", [1e3, 1e7, 1e9])
def test_round_off_in_conduction_drains_no_heat_over_a_long_time(end):
    problem = slab({"flux": 4e5 / end}, Time(end=end, initial=20), conductivity=400)
    solution = solve(replace(problem, mesh=Mesh.grid((0, 0.001), cells=100)))
    assert solution.temperature.mean() == pytest.approx(120, abs=1e-4)


def test_a_thin_sheet_that_radiates_takes_few_steps():
    face = {"radiation": Radiation(emissivity=0.1, ambient=0)}
    problem = slab(face, Time(end=3600, initial=800), conductivity=400)
    solution = solve(replace(problem, mesh=Mesh.grid((0, 0.001), cells=50), temperature_unit="K"))
    assert solution.temperature == pytest.approx((800**-3 + 3 * 0.1 * 5.670374e-8 * 3600 / 4e3) ** (-1 / 3), abs=0.1)
    assert solution.steps < 200


def test_a_peak_of_a_source_over_temperature_is_not_leapt():
    source = Table(T=[130, 132, 134], values=[1e4, 2e5, 1e4])
    problem = slab({}, Time(end=80000, initial=20), 2, source=source)
    assert solve(problem).temperature == pytest.approx(220 + 4 - 4 * np.log(20) / 19, abs=0.1)
    assert "leapt a peak" in str(solve(replace(problem, time=replace(problem.time, step=8000))).warnings)


@pytest.mark.parametrize("flux", ["1e6 * exp(-((t - 10.4) / 0.02)**2)", Table(t=[10, 10.1, 10.3], values=[0, 1e6, 0])])
def test_a_fixed_step_that_gets_a_pulse_wrong_is_named(flux):
    solution = solve(slab({"flux": flux}, Time(end=20, initial=0, step=1, scheme="implicit", lumped=True), order=1))
    assert "time.step is too long for boundaries.face.flux" in str(solution.warnings)


def test_a_very_narrow_peak_of_capacity_keeps_its_heat():
    peak = "1e6 + 1e9 * exp(-((T - 537.3) / 0.02)**2)"
    solution = solve(slab({}, Time(end=1000, initial=0, step=1000), 2, heat_capacity=peak, source=1e6))
    assert solution.temperature == pytest.approx(1000 - 20 * np.sqrt(np.pi), abs=1e-4)


@pytest.mark.parametrize("scheme", ["implicit", "tr-bdf2"])
def test_long_steps_carry_a_jump_in_conductivity_across_a_fine_mesh(scheme):
    ends = {"a": Boundary(where="x == 0", temperature=0), "b": Boundary(where="x == 1", temperature=100)}
    regions = {"all": Region(conductivity="where(T < 50, 1, 100)", heat_capacity=1)}
    time = Time(end=20, initial=0, step=2, scheme=scheme, save=1)
    solution = solve(Problem(mesh=Mesh.grid((0, 1), cells=400), regions=regions, boundaries=ends, time=time))
    assert solution.heat_flow["b"] == pytest.approx(50 + 50 * 100) and solution.steps == 10
