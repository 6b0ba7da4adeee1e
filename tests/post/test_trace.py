"""A transient is recorded at every step, and has a bar at each saved time."""

import csv
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.special import erf, erfc
from support.case_text import problem_from
from support.command import heatcases

import heatcases as hc
from heatcases.output.plots.pictures import pictures
from heatcases.output.summary import summary_text

PULSED = """
model.area = "1 cm2"
mesh = { unit = "mm", grid = { x = [0, 1], cells = [2] } }
regions.all = { conductivity = 1e5, heat_capacity = 1e6, power = "where(t % 0.05 < 0.01, 200, 0)" }
boundaries.c = { where = "x == 0", convection = { h = 1e4, ambient = 25 } }
time = { end = 1, initial = 25 }
probes.j = [1]
"""
DIE = """
model.area = "25 mm2"
regions.die = { conductivity = 130, heat_capacity = 1.631e6 }
regions.cu = { conductivity = 390, heat_capacity = 3.43e6 }
boundaries.j = { where = "x == 0", power = 1 }
boundaries.c = { where = "x == 2", convection = { h = 1e4, ambient = 0 } }
time = { end = 100, initial = 0, save = [1e-9, 1e-7, 1e-6, 1e-5, 3e-5, 1e-4, 1e-3, 1] }
probes.j = [0]
[mesh]
unit = "mm"
size = 0.3
shapes = [{ interval = [0, 0.3], region = "die" }, { interval = [0.3, 2], region = "cu" }]
"""
PEAK = 25 + 200 * np.expm1(-0.1) / np.expm1(-0.5) * -np.expm1(-10)  # a lump of 0.1 s, after twenty pulses


def slab(boundary, cells=40, **time):
    return hc.Problem(
        mesh=hc.Mesh.grid((0, 1), cells=cells),
        regions={"all": hc.Region(conductivity=1, heat_capacity=1)},
        boundaries={"face": hc.Boundary(where="x == 0", **boundary)},
        time=hc.Time(initial=0, **time),
        probes={"face": 0, "inside": 0.1},
    )


def test_peaks_between_the_saved_times_are_shown_and_written(tmp_path):
    (tmp_path / "case.toml").write_text(PULSED)
    outcome = heatcases("run", tmp_path / "case.toml", "--out", tmp_path / "out", "--no-plots")
    assert "73.37" in outcome.out and pytest.approx(73.37, abs=0.005) == PEAK
    summary = heatcases("run", tmp_path / "case.toml", "--out", tmp_path / "out", "--no-plots", "--json").json
    assert max(summary["history"]["probes"]["j"]) < 57.5
    for peaks in (summary["peaks"]["probes"]["j"], summary["peaks"]["temperature"]):
        assert peaks == pytest.approx({"max": PEAK, "max_time": 0.96, "min": 25, "min_time": 0}, abs=0.01)
    header, *rows = csv.reader((tmp_path / "out/trace.csv").read_text().splitlines())
    saved = list(csv.reader((tmp_path / "out/history.csv").read_text().splitlines()))
    assert header == saved[0] and len(rows) == summary["steps"] + 1 and all(row in rows for row in saved[1:])
    _, probe, flow = np.array(rows, dtype=float).T
    assert probe.max() == summary["peaks"]["probes"]["j"]["max"] and flow == pytest.approx(25 - probe, abs=0.01)


def test_the_plots_draw_every_step(tmp_path):
    solution = hc.solve(problem_from(tmp_path, PULSED))
    drawn = {name: figure.axes[0].lines[0].get_ydata() for name, _, figure in pictures(solution) if "history" in name}
    assert max(drawn["history-probes"]) == pytest.approx(PEAK, abs=0.01)
    assert min(drawn["history-heat-flow"]) == pytest.approx(25 - PEAK, abs=0.01)


@pytest.mark.parametrize(("scheme", "step"), [("tr-bdf2", None), ("implicit", 0.1), ("crank-nicolson", 0.1)])
def test_a_fixed_boundarys_flow_includes_the_heat_stored_beside_it(scheme, step):
    """T = t + x²/2 - x: the face takes 1 W, all of which is stored."""
    problem = slab({"temperature": "t"}, 1, end=1, scheme=scheme, step=step, save=2)
    solution = hc.solve(replace(problem, time=replace(problem.time, initial="x**2/2 - x")))
    assert solution.history.heat_flow["face"] == pytest.approx([1, 1, 1], rel=1e-7)
    assert solution.trace.heat_flow["face"] == pytest.approx([1] * (solution.steps + 1), rel=1e-7)
    assert solution.energy.heat["face"] == pytest.approx(1)


def test_the_flow_at_every_step_follows_a_shock():
    trace = hc.solve(slab({"temperature": 1}, 100, end=0.05, save=1)).trace
    times, flows = np.array(trace.time), np.array(trace.heat_flow["face"])
    assert flows[times > 1e-3] == pytest.approx(1 / np.sqrt(np.pi * times[times > 1e-3]), rel=2e-3)


def test_an_undershoot_between_saved_times_is_called_what_it_is():
    summary = hc.solve(slab({"temperature": 100}, end=1)).summary()
    assert summary["temperature_bounds"] == {"min": 0, "max": 100}
    assert "Physics allows nothing below 0 °C" in summary_text(summary)


def test_early_times_get_a_bar_that_covers_them_or_none(tmp_path):
    solution = hc.solve(problem_from(tmp_path, DIE), estimate=True)
    history = solution.summary()["history"]
    times, values, bars = history["time"][1:7], history["probes"]["j"][1:7], history["errors"]["probes"]["j"][1:7]
    exact = 2 / 25e-6 * np.sqrt(np.array(times) / (np.pi * 130 * 1.631e6))  # a half-space, until the copper is felt
    assert exact[2] == pytest.approx(0.00310, abs=5e-6)
    assert all(bar is None or abs(value - true) <= bar for value, true, bar in zip(values, exact, bars, strict=True))
    assert bars[0] is None and bars[-1] < 0.1 * exact[-1]
    assert history["errors"]["probes"]["j"][-1] == solution.errors.probes["j"]
    assert "no error bar on the temperature at j" in str(solution.warnings)


def test_a_result_too_soon_after_a_jump_is_named_without_an_estimate(tmp_path):
    assert "probes.j are too coarse for the values saved" in str(hc.solve(problem_from(tmp_path, DIE)).warnings)


@pytest.mark.parametrize("sign", ["", "-"])
@pytest.mark.parametrize(
    "pulse", ["(0.5 < t < 0.5001)", "exp(-((t - 0.5) / 1e-4)**2)", "(exp(-t / 2e-4) - exp(-t / 1e-5))"]
)
def test_the_peak_of_a_pulse_that_stays_within_one_cell_is_named(pulse, sign):
    coarse = slab({"flux": sign + pulse}, 5, end=1)
    assert "probes.face are too coarse for the peak" in str(hc.solve(coarse).warnings)
    assert "(0) m are too coarse for the peak" in str(hc.solve(replace(coarse, probes={})).warnings)
    assert not hc.solve(slab({"flux": sign + pulse}, 200, end=1)).warnings


def test_a_peak_that_the_finer_levels_move_is_named():
    """One implicit step over the whole pulse gives 0.1, for 2 √(t/π) = 0.113."""
    solution = hc.solve(slab({"flux": "t < 0.01"}, end=0.1, step=0.01, scheme="implicit"), estimate=True)
    assert "the highest temperature at probes.face is 0.1, but 0.1" in str(solution.warnings)


@pytest.mark.parametrize(("end", "step"), [(0.6, 0.02), (0.3, 0.05)])
def test_the_default_saved_times_of_a_fixed_step_each_get_a_bar(end, step):
    history = hc.solve(slab({"flux": 1}, end=end, step=step), estimate=True).history
    time, bar = history.time[1], history.errors["probes"]["face"][1]
    assert len(history.errors["probes"]["face"]) == len(history.time)
    assert abs(history.probes["face"][1] - 2 * np.sqrt(time / np.pi)) <= bar


def test_the_bars_hold_as_a_melting_front_passes_a_probe():
    """Neumann's solution, for a solid that starts at its melting point, with a Stefan number of 1."""
    material = hc.Region(conductivity=1, density=1, specific_heat=1, latent_heat=1, melting_range=[0, 1e-4])
    problem = replace(slab({"temperature": 1}, 8, end=0.1, save=10), regions={"all": material}, probes={"p": 0.26})
    history = hc.solve(problem, estimate=True).history
    rate = brentq(lambda s: s * np.exp(s**2) * erf(s) - 1 / np.sqrt(np.pi), 0.1, 1)
    exact = np.maximum(1 - erf(0.13 / np.sqrt(history.time[1:])) / erf(rate), 0)
    for value, true, bar in zip(history.probes["p"][1:], exact, history.errors["probes"]["p"][1:], strict=True):
        assert bar is None or abs(value - true) <= bar + 1e-4
    assert history.errors["probes"]["p"][-1] < 0.1


def test_a_cooldown_to_liquid_helium_gets_its_bars():
    """At 4.2 K the capacity is 1e-4 of that at the start, from which the enthalpy is counted."""
    copper = hc.Region(conductivity=400, density=8960, specific_heat="385 * T**3 / (T**3 + 80**3)")
    problem = hc.Problem(
        mesh=hc.Mesh.grid((0, 0.1), cells=10),
        regions={"all": copper},
        boundaries={"bath": hc.Boundary(where="x == 0", convection=hc.Convection(h=2000, ambient=4.2))},
        time=hc.Time(initial=300, end=900),
        probes={"tip": 0.1},
        temperature_unit="K",
    )
    solution = hc.solve(problem, estimate=True)
    assert solution.probes["tip"] == pytest.approx(4.2, abs=1e-6) and solution.errors.probes["tip"] < 1e-5


@pytest.mark.parametrize("step", [None, 0.002])
def test_each_saved_time_has_a_tight_bar(step):
    history = hc.solve(slab({"temperature": 1}, end=0.03, save=[0.004, 0.01], step=step), estimate=True).history
    times = np.array(history.time[1:])
    for kind, name, exact in (
        ("probes", "inside", erfc(0.05 / np.sqrt(times))),
        ("heat_flow", "face", (np.pi * times) ** -0.5),
    ):
        errors, bars = np.abs(getattr(history, kind)[name][1:] - exact), np.array(history.errors[kind][name][1:])
        assert (errors <= bars).all() and (bars < 5 * errors).all()
    assert history.errors["heat_flow"]["face"][0] is None


def test_steps_that_the_saved_times_cut_short_are_in_the_bar():
    """A lump that cools, with a step far longer than the time between saves."""
    problem = slab({"convection": hc.Convection(h=1, ambient=1)}, 1, end=1, step=1, save=4, scheme="implicit")
    solution = hc.solve(replace(problem, regions={"all": hc.Region(conductivity=1e7, heat_capacity=1)}), estimate=True)
    assert abs(solution.probes["face"] + np.expm1(-1)) <= solution.errors.probes["face"] < 0.1
