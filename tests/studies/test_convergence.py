from dataclasses import replace
from math import cosh, exp, pi, tanh

import pytest

import heatcases as hc
from heatcases.studies.orders import trend


def fin(order=1, cells=4):
    return hc.Problem(
        mesh=hc.Mesh.grid(x=(0, 1), cells=cells, order=order),
        perimeter=1,
        regions={"all": hc.Region(conductivity=1, convection=hc.Convection(h=4, ambient=0))},
        boundaries={"base": hc.Boundary(where="x == 0", temperature=1)},
        probes={"tip": [1]},
    )


def cooling(order=2, cells=40, **time):
    return hc.Problem(
        mesh=hc.Mesh.grid(x=(0, 1), cells=cells, order=order),
        regions={"all": hc.Region(conductivity=1, heat_capacity=1)},
        boundaries={"face": hc.Boundary(where="x == 1", temperature=0)},
        time=hc.Time(end=0.5, initial="cos(pi * x / 2)", **time),
        probes={"centre": [0]},
    )


COOLED = exp(-(pi**2) / 8)


@pytest.mark.parametrize("order", [1, 2])
def test_a_fin_converges_at_twice_the_order_of_its_elements(order):
    study = hc.converge(fin(order), levels=4)
    assert [level["cell_size"] for level in study["levels"]] == pytest.approx([1 / 4, 1 / 8, 1 / 16, 1 / 32])
    for found, exact in (study["probes"]["tip"], 1 / cosh(2)), (study["heat_flow"]["base"], 2 * tanh(2)):
        assert found["order"] == pytest.approx(2 * order, abs=0.02)
        assert found["errors"] == pytest.approx([value - exact for value in found["values"]], rel=0.01)


def test_a_change_from_fixed_to_insulated_gives_first_order():
    exact = "sqrt((hypot(x, y) + x) / 2)"
    problem = hc.Problem(
        mesh=hc.Mesh.grid(x=(-1, 1), y=(0, 1), cells=(4, 2)),
        regions={"all": hc.Region(conductivity=1)},
        boundaries={
            "bare": hc.Boundary(where="y == 0 and x > 0"),
            "held": hc.Boundary(where="rest", temperature=exact),
        },
        probes={"P": [0, 0.5]},
    )
    found = hc.converge(problem)["probes"]["P"]
    assert found["order"] == pytest.approx(1, abs=0.02)
    assert abs(found["extrapolated"] - 0.5) < 0.02 * abs(found["values"][-1] - 0.5)


@pytest.mark.parametrize(
    "time, order",
    [
        ({"step": 0.025, "scheme": "implicit"}, 1),
        ({"step": 0.025, "scheme": "crank-nicolson"}, 2),
        ({"step": 0.1, "save": 200}, 2),
        ({"step": 50}, 2),
        ({}, 2),
    ],
)
def test_orders_in_time(time, order):
    study = hc.converge(cooling(**time), over="time")
    found = study["probes"]["centre"]
    assert found["order"] == pytest.approx(order, abs=0.05)
    assert abs(found["extrapolated"] - COOLED) < 0.05 * abs(found["values"][-1] - COOLED)
    assert any("adaptive" in note for note in study["notes"]) == (not time)


def test_the_rows_of_a_table_do_not_make_long_steps_look_exact():
    table = hc.Table(t=[row / 128 for row in range(65)], values=[row % 2 for row in range(65)])
    problem = cooling(step=0.25, scheme="implicit")
    problem = replace(problem, regions={"all": replace(problem.regions["all"], source=table)})
    study = hc.converge(problem, over="time", levels=3)
    assert [level["steps"] for level in study["levels"]] == [64, 128, 256]


@pytest.mark.parametrize("time", [{}, {"step": 0.25, "scheme": "implicit"}, {"step": 1e-3, "scheme": "explicit"}])
def test_the_steps_do_not_spoil_the_order_in_space(time):
    found = hc.converge(cooling(cells=2, **time), levels=4)["probes"]["centre"]
    assert found["order"] == pytest.approx(4, abs=0.05)
    assert found["extrapolated"] - COOLED == pytest.approx(found["time_errors"][-1], rel=0.05)


@pytest.mark.parametrize("low, high", [(0, 1), (1000, 1000.001), (20, 20)])
def test_a_straight_profile_is_exact_and_extremes_stand_in_for_probes(low, high):
    ends = {"a": hc.Boundary(where="x == 0", temperature=low), "b": hc.Boundary(where="x == 1", temperature=high)}
    mesh = hc.Mesh.grid(x=(0, 1), cells=300)
    study = hc.converge(hc.Problem(mesh=mesh, regions={"all": hc.Region(conductivity=400)}, boundaries=ends))
    assert list(study["temperature"]) == ["min", "max"]
    for found in (*study["temperature"].values(), *study["heat_flow"].values()):
        assert (found["status"], found["order"], found["extrapolated"]) == ("exact", None, None)


@pytest.mark.parametrize(
    "values, status",
    [
        ([1, -0.25, 0.0625], "oscillates"),
        ([0, 1, 0.9, 0.875], "oscillates"),
        ([1, 2, 3, 4], "does not converge"),
        ([1, 2, 4], "does not converge"),
        ([0, 1, 1.5, 1.51], "unsettled"),
        ([0, 1, 1.001], "unsettled"),
        ([1, 1, 2], "unsettled"),
        ([1, 2, 2], "exact"),
        ([0, 1, 1.25, 1.25], "exact"),
    ],
)
def test_values_that_bear_out_no_order_get_none(values, status):
    found = trend(values, 1e-12, 2)
    assert (found["status"], found["order"], found["extrapolated"], found["errors"]) == (status, None, None, None)


def test_an_order_survives_the_descent_into_round_off():
    assert trend([1 + 16.0**-level for level in range(5)], 1e-3, 4)["order"] == pytest.approx(4)


def test_changes_that_come_from_the_steps_give_no_order():
    values = [1, 0.5, 0.25, 0.125]
    assert trend(values, 1e-12, 2, time_errors=[7] * 4)["order"] == pytest.approx(1)
    assert trend(values, 1e-12, 2, time_errors=values)["status"] == "unsettled"


def test_larger_problems_get_fewer_levels():
    assert [len(hc.converge(fin(cells=cells))["levels"]) for cells in (4, 30_000)] == [5, 3]


@pytest.mark.parametrize(
    "problem, options, words",
    [
        (fin(), {"levels": 2}, "levels: must be"),
        (fin(), {"levels": 3.5}, "levels: must be"),
        (fin(), {"levels": 25}, "levels: the mesh would have"),
        (fin(), {"over": "both"}, "over: must be"),
        (fin(), {"over": "time"}, "steady"),
        (cooling(step=0.01), {"over": "time", "levels": 25}, "steps, past the limit"),
        (replace(fin(), mesh=hc.Mesh.grid((0, 1), (0, 1), (0, 1), cells=14)), {}, "coarser mesh"),
        ("pin-fin", {}, "must be a Problem"),
    ],
)
def test_bad_requests_are_refused_before_any_solve(problem, options, words, monkeypatch):
    monkeypatch.delattr("heatcases.studies.convergence.solve_once")
    with pytest.raises(hc.InputError, match=words):
        hc.converge(problem, **options)
