"""A start temperature holds its true heat, whatever its jumps and spots."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.special import erfc
from support.meshes import KINDS, unit_box

import heatcases as hc

PATCH = "where(x {0} 0.25 and x {1} 0.5 and y {0} 0.25 and y {1} 0.5, 100, 0)"


def settling(mesh, initial, lumped=False, axisymmetric=False, **material):
    """Insulated, and run until it is at its mean temperature."""
    regions = {"all": hc.Region(**{"conductivity": 1, "heat_capacity": 1} | material)}
    time = hc.Time(end=1e4, initial=initial, step=2500, scheme="implicit", lumped=lumped, save=1)
    return hc.Problem(mesh=mesh, regions=regions, time=time, axisymmetric=axisymmetric)


def at_the_start(problem):
    states = []
    hc.solve(problem, on_save=states.append)
    return states[0].temperature


@pytest.mark.parametrize("signs", [(">", "<"), (">=", "<=")])
def test_a_hot_patch_settles_at_its_mean(signs):
    mesh = hc.Mesh.grid((0, 1), (0, 1), cells=8, order=1)
    assert hc.solve(settling(mesh, PATCH.format(*signs))).temperature == pytest.approx(6.25, rel=1e-9)


@pytest.mark.parametrize("name", KINDS)
@pytest.mark.parametrize("lumped", [False, True])
@pytest.mark.parametrize(
    ("initial", "rise"),
    [("20 + 80 * (x < 0.4321)", 80 * 0.4321), ("20 + 80 * exp(-pi * ((x - 0.4321) / 1e-3)**2)", 0.08)],
)
def test_every_element_holds_the_heat_within_the_stated_range(name, lumped, initial, rise):
    problem = settling(unit_box(name, 2), initial, lumped)
    assert hc.solve(problem).temperature - 20 == pytest.approx(rise, rel=1e-4)
    start = at_the_start(problem)
    assert start.min() >= 20 - 1e-9 and start.max() <= 100 + 1e-9


@pytest.mark.parametrize("name", ["line3", "triangle6", "quad9"])
def test_a_hot_core_of_revolution(name):
    problem = settling(unit_box(name), "where(x < 0.1, 100, 0)", axisymmetric=True)
    assert hc.solve(problem).temperature == pytest.approx(1, rel=1e-4)


def test_two_regions_of_unequal_quadratic_triangles_keep_their_heat():
    nodes = [(0, 0), (0.2, 0), (1, 0), (0, 1), (0.2, 1), (1, 1), (0.1, 0.1)]
    cells = [(1, 2, 7), (2, 5, 7), (5, 4, 7), (4, 1, 7), (2, 3, 6), (2, 6, 5)]
    problem = settling(hc.Mesh.from_cells(nodes, cells, order=2), 0)
    regions = {**problem.regions, "hot": hc.Region(where="x < 0.2", initial=100, heat_capacity=4)}
    assert hc.solve(replace(problem, regions=regions)).temperature == pytest.approx(50, rel=1e-9)


def test_the_heat_is_an_enthalpy_where_capacity_varies():
    """With ρc = T, the enthalpy is T²/2."""
    problem = settling(unit_box("line", 4), "where(x < 0.25, 100, 20)", heat_capacity="T", conductivity=100)
    assert hc.solve(problem).temperature == pytest.approx(np.sqrt(0.25 * 100**2 + 0.75 * 20**2), rel=1e-7)


def test_ice_beside_water_keeps_its_latent_heat():
    material = {"density": 1, "latent_heat": 80, "melting_range": [-0.1, 0]}
    problem = settling(unit_box("line", 4), "where(x < 0.25, -10, 90)", **material)
    assert hc.solve(problem).temperature == pytest.approx(0.75 * 90 - 0.25 * (10 + 80), rel=1e-7)


def test_a_step_inside_a_cell_diffuses_as_it_should_and_within_its_bar():
    problem = settling(hc.Mesh.grid((0, 1), cells=20), "where(x < 0.4321, 100, 0)")
    solution = hc.solve(
        replace(problem, time=hc.Time(end=0.005, initial=problem.time.initial), probes={"p": 0.5}), estimate=True
    )
    assert abs(solution.probes["p"] - 50 * erfc((0.5 - 0.4321) / np.sqrt(0.02))) <= solution.errors.probes["p"] < 0.5


@pytest.mark.parametrize(
    ("initial", "nodal"),
    [("sin(pi * x)", np.sin(np.pi * np.linspace(0, 1, 5))), ("where(x < 0.5, x, 1 - x)", [0, 0.25, 0.5, 0.25, 0])],
)
def test_a_continuous_start_that_the_cells_follow_is_read_at_the_nodes(initial, nodal):
    assert at_the_start(settling(hc.Mesh.grid((0, 1), cells=4, order=1), initial)) == pytest.approx(nodal, abs=1e-8)


def test_a_smooth_start_is_read_at_the_nodes_with_a_warning_if_that_loses_much_heat():
    """The trapezoidal rule gives the mean of 100 sin(πx) on four cells as 60.355, and it is 63.662."""
    coarse = settling(hc.Mesh.grid((0, 1), cells=4, order=1), "100 * sin(pi * x)")
    solution = hc.solve(coarse)
    assert solution.temperature == pytest.approx(25 * (1 + 2**0.5))
    assert "time.initial" in solution.warnings[0] and "its mean is 3.31 K too low" in solution.warnings[0]
    for mesh in hc.Mesh.grid((0, 1), cells=10, order=1), hc.Mesh.grid((0, 1), cells=4):
        assert not hc.solve(replace(coarse, mesh=mesh)).warnings
