from dataclasses import replace

import numpy as np
import pytest
from support.command import heatcases
from support.meshes import KINDS, distorted, shuffled

from heatcases import Boundary, InputError, Mesh, Problem, Region, Shape, SolveError, load, solve
from heatcases.mesh.refinement.bisection import bisected, into_simplices
from heatcases.mesh.refinement.uniform import refined
from heatcases.mesh.validate import validate
from heatcases.output.summary import plus_minus


def assert_tight(bar, error):
    assert abs(error) <= bar <= 4 * abs(error)


@pytest.mark.parametrize("name", KINDS)
def test_the_bar_holds_the_true_error_on_every_element(name):
    """T = exp(2x), with every other face insulated."""
    mesh = distorted(name, 2)
    solution = solve(
        Problem(
            mesh=mesh,
            regions={"all": Region(conductivity=1, source="-4 * exp(2*x)")},
            boundaries={
                "left": Boundary(where="x == 0", temperature=1),
                "right": Boundary(where="x == 1", temperature=np.exp(2)),
            },
            probes={"p": [0.64, 0.3, 0.6][: mesh.dimension]},
        )
    )
    assert_tight(solution.errors.probes["p"], solution.probes["p"] - np.exp(1.28))
    assert abs(solution.heat_flow["left"] + 2) <= solution.errors.heat_flow["left"] < 0.5


def test_the_bar_covers_the_curve_that_straight_cells_miss():
    disk = Mesh.from_shapes([Shape(disk={"centre": [0, 0], "radius": 1}, boundary="rim")], size=0.4, order=1)
    regions, rim = {"all": Region(conductivity=1, source=4)}, {"rim": Boundary(temperature=0)}
    solution = solve(Problem(mesh=disk, regions=regions, boundaries=rim))
    assert_tight(solution.errors.heat_flow["rim"], solution.heat_flow["rim"] + 4 * np.pi)


@pytest.mark.parametrize("time", [{"step": 2, "scheme": "implicit"}, {"tolerance": 1}])
def test_a_transient_has_bars_on_request_and_they_cover_the_step(time):
    problem = load("nafems-t3")
    problem = replace(problem, time=replace(problem.time, save=1, **time))
    assert "--estimate" in solve(problem).summary()["estimate"]
    solution = solve(problem, estimate=True)
    assert_tight(solution.errors.probes["P"], solution.probes["P"] - 36.603)


def test_a_flow_between_two_temperatures_that_meet_gets_no_bar(tmp_path):
    outcome = heatcases("run", "laplace-square", "--json", "--no-plots", "--out", tmp_path)
    summary = outcome.json
    assert set(summary["errors"]["heat_flow"].values()) == {None}
    assert "does not converge" in outcome.err
    assert_tight(summary["errors"]["probes"]["centre"], summary["probes"]["centre"] - 50)
    assert (
        "errors"
        not in heatcases("run", "laplace-square", "--json", "--no-plots", "--no-estimate", "--out", tmp_path).json
    )


@pytest.mark.parametrize(
    ("value", "bar", "text"),
    [
        (18.2538, 0.0101, "18.254 ± 0.011"),
        (10318.8, 350, "10320 ± 350"),
        (-0.0001, 0.5, "0.00 ± 0.50"),
        (0, 0, "0 ± 0"),
    ],
)
def test_a_bar_is_rounded_up_and_its_value_to_match(value, bar, text):
    assert plus_minus(value, bar) == text


@pytest.mark.parametrize("name", KINDS)
def test_local_refinement_keeps_the_mesh_joined_and_its_groups_whole(name):
    mesh = shuffled(distorted(name, 2))
    mesh = mesh.relabelled(regions={"one": [0]}, boundaries={"skin": mesh.topology.outer})
    mesh = mesh if mesh.kind.simplex else into_simplices(mesh)[0]
    before = mesh.summary()
    for _ in range(4):
        mesh = bisected(mesh, np.linalg.norm(mesh.nodes[mesh.cells].mean(axis=1), axis=1).argsort()[:1])
    validate(mesh)
    assert np.array_equal(mesh.boundaries["skin"], mesh.topology.outer)
    assert mesh.summary()["regions"] == pytest.approx(before["regions"])
    assert before["cells"] < len(mesh.cells) < before["cells"] * 16**mesh.dimension / 2


def corner_field(points):
    x, y = np.transpose(points)
    return np.hypot(x, y) ** (2 / 3) * np.sin(2 / 3 * (np.arctan2(y, x) % (2 * np.pi)))


def l_shaped_plate(**options):
    return Problem(
        mesh=Mesh.from_shapes([Shape(polygon=[[0, 0], [1, 0], [1, 1], [-1, 1], [-1, -1], [0, -1]])], size=0.5),
        regions={"all": Region(conductivity=1)},
        boundaries={"skin": Boundary(where="rest", temperature=lambda x, y: corner_field(np.transpose([x, y])))},
        **options,
    )


def test_a_singular_corner_takes_under_a_fifth_of_the_unknowns_of_uniform_refinement():
    point, tolerance = [-0.2, 0.2], 1e-4 * 2 ** (1 / 3)
    problem = l_shaped_plate(probes={"p": point})
    solution = solve(problem, tolerance=tolerance)
    assert abs(solution.probes["p"] - corner_field(point)) <= solution.errors.probes["p"] <= tolerance
    while len(problem.mesh.nodes) < 5 * len(solution.temperature):
        assert abs(solve(problem, estimate=False).probes["p"] - corner_field(point)) > tolerance
        problem = replace(problem, mesh=refined(problem.mesh))


def test_without_probes_the_whole_field_meets_the_tolerance():
    solution = solve(l_shaped_plate(), tolerance=2e-3)
    near_corner = np.outer(np.geomspace(1e-7, 1, 300), [-0.6, 0.7])
    points = np.vstack([near_corner, solution.mesh.nodes[solution.mesh.cells].mean(axis=1)])
    assert np.abs(solution.at(points) - corner_field(points)).max() <= solution.errors.field <= 2e-3


def test_refining_to_a_tolerance_follows_the_true_circle():
    solution = solve(load("plate-with-hole"), tolerance=1e-6)
    assert solution.probes["node 1"] == pytest.approx(0.0428471, abs=1e-6)
    hole = solution.mesh.nodes[solution.mesh.side_nodes(solution.mesh.boundaries["hole"])]
    assert np.linalg.norm(hole, axis=2) == pytest.approx(0.03, rel=1e-12)


def test_a_transient_is_refined_in_space_and_in_time():
    times = []
    problem = load("transient-plate", {"scheme": "implicit", "step": 10, "end": 100})
    solution = solve(problem, tolerance=1, on_save=lambda state: times.append(state.time))
    assert solution.probes["centre"] == pytest.approx(84.46901, abs=1)
    assert times == solution.history.time


def test_the_size_limit_gives_status_1_and_keeps_the_best_result(tmp_path, monkeypatch):
    monkeypatch.setenv("HEATCASES_MAX_NODES", "5000")
    outcome = heatcases("run", "plate-with-hole", "--tolerance", "1e-10", "--no-plots", "--json", "--out", tmp_path)
    assert outcome.status == 1 and "size limit" in outcome.err
    assert outcome.json["errors"]["probes"]["node 1"] < 1e-5 and (tmp_path / "result.vtu").exists()
    with pytest.raises(SolveError) as failure:
        solve(load("plate-with-hole"), tolerance=1e-10)
    assert failure.value.solution.probes == outcome.json["probes"]


@pytest.mark.parametrize("tolerance", [0, -1, "nan", "1 m"])
def test_a_bad_tolerance_is_refused(tolerance):
    with pytest.raises(InputError, match="tolerance"):
        solve(load("pin-fin"), tolerance=tolerance)


def rod(**regions):
    ends = {"a": Boundary(where="x == 0", temperature=0), "b": Boundary(where="x == 1")}
    return Problem(mesh=Mesh.grid((0, 1), cells=10), regions=regions, boundaries=ends, probes={"p": 1})


@pytest.mark.parametrize(("limit", "cuts"), [(0.3, False), (0.301, True), (0.35, True)])
def test_a_jump_inside_a_cell_is_named_as_outside_the_bars(limit, cuts):
    in_a_value = rod(all=Region(conductivity=f"where(x < {limit}, 10, 1) + abs(x - 0.123)", source=1000))
    in_a_region = rod(all=Region(conductivity=1), heater=Region(where=f"x < {limit}", source=1000))
    for solution in map(solve, (in_a_value, in_a_region)):
        assert ("no error bar covers" in str(solution.warnings)) == cuts == ("leave out" in solution.errors.method)


@pytest.mark.parametrize("limit", [0.3, 0.301, 0.35])
def test_a_jump_in_a_source_is_within_the_bars_wherever_it_lies(limit):
    solution = solve(rod(all=Region(conductivity=1, source=f"where(x < {limit}, 1000, 0)")))
    assert abs(solution.probes["p"] - 1000 * limit**2 / 2) <= solution.errors.probes["p"] < 0.01
    assert abs(solution.heat_flow["a"] + 1000 * limit) <= solution.errors.heat_flow["a"] < 0.01
    assert not solution.warnings


def test_a_tolerance_resolves_a_step_in_a_rods_source():
    solution = solve(rod(all=Region(conductivity=1, source="where(x < 0.34, 1000, 0)")), tolerance=0.01)
    assert solution.probes["p"] == pytest.approx(1000 * 0.34**2 / 2, abs=0.01)
