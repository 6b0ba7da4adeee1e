"""A load puts in its true integral with any steps, and no jump or pulse is missed."""

from dataclasses import replace

import numpy as np
import pytest
from support.case_text import problem_from

import heatcases as hc

SCHEMES = [("tr-bdf2", None), ("tr-bdf2", 0.1), ("implicit", 0.1), ("crank-nicolson", 0.07), ("explicit", 0.05)]


def lump(power, end=1.0, initial=0, **time):
    """An insulated body of 1 J/K, so that its temperature is the heat that it was given."""
    return hc.Problem(
        mesh=hc.Mesh.grid((0, 1), cells=1, order=1),
        regions={"all": hc.Region(conductivity=1, heat_capacity=1, source=power)},
        time=hc.Time(end=end, initial=initial, **time),
        probes={"p": 0.5},
    )


def sheet(source, **time):
    return hc.Problem(
        mesh=hc.Mesh.grid((0, 0.04), (0, 0.02), cells=(8, 4)),
        thickness=0.002,
        regions={"all": hc.Region(conductivity=200, heat_capacity=2.4e6, source=source)},
        time=hc.Time(initial=20, save=2, **time),
    )


def beam(width, start, speed, watts=100):
    (x, y), (u, v) = start, speed
    return f"2*{watts}/(pi*{width}**2*0.002) * exp(-2*((x - {x} - {u}*t)**2 + (y - {y} - {v}*t)**2)/{width}**2)"


@pytest.mark.parametrize("width", [5e-4, 2e-4])
def test_a_moving_spot_gives_its_twenty_joules(width):
    solution = hc.solve(sheet(beam(width, (0.01, 0.01), (0.01, 0)), end=0.2, tolerance=1))
    assert solution.energy.stored == pytest.approx(20, rel=1e-3)
    assert "finer than the cells" in solution.warnings[0]


@pytest.mark.parametrize("seed", range(4))
def test_a_gaussian_of_random_width_place_and_speed_delivers_its_power(seed):
    chance = np.random.default_rng(seed)
    start, finish = chance.uniform([0.006, 0.006], [0.034, 0.014], (2, 2))
    end, scheme = 10 ** chance.uniform(-3, 0), ["tr-bdf2", "implicit"][seed % 2]
    source = beam(10 ** chance.uniform(-5, -2.7), start, (finish - start) / end)
    solution = hc.solve(sheet(source, end=end, step=end / 3, scheme=scheme))
    assert solution.energy.stored == pytest.approx(100 * end, rel=1e-3)


@pytest.mark.parametrize("step", [None, 0.5])
def test_a_beam_that_crosses_between_two_steps_leaves_its_heat_along_its_track(step):
    """It enters at t = 0.6123 and is across in 0.004 s."""
    problem = sheet(beam(1e-3, (-6.123, 0.01), (10, 0)), end=1, step=step, tolerance=None if step else 1)
    problem = replace(problem, mesh=hc.Mesh.grid((0, 0.04), (0, 0.02), cells=(4, 2)))
    solution = hc.solve(problem)
    assert solution.energy.stored == pytest.approx(0.4, rel=1e-3)
    assert np.ptp(solution.at([(0.005, 0.01), (0.02, 0.01), (0.035, 0.01)])) < 0.002


def test_a_beam_that_stays_off_the_sheet_gives_nothing():
    """On its way out, its tail on the sheet passes through every size down to the smallest floating-point number."""
    problem = sheet(beam(1e-3, (-0.0185, 0.01), (-0.001, 0)), end=1, step=0.05)
    assert hc.solve(problem).temperature == pytest.approx(20, abs=1e-9)


def test_a_pulse_of_a_spot_written_as_one_exponential():
    source = "exp(-((x - 0.013)**2 + (y - 0.008)**2) / 2e-3**2 - ((t - 0.4321) / 1e-6)**2) * 1e15"
    solution = hc.solve(sheet(source, end=1, step=0.25))
    assert solution.energy.stored == pytest.approx(1e15 * np.pi * 4e-6 * 0.002 * 1e-6 * np.sqrt(np.pi), rel=1e-3)


def test_a_train_of_microsecond_pulses(tmp_path):
    text = """
    mesh = { grid = { x = [0, 0.0002], cells = [2] }, order = 1 }
    regions.all = { conductivity = 100, heat_capacity = 2.5e6 }
    boundaries.face = { where = "x == 0", flux = "where(sin(2*pi*150*t) > cos(pi*150*1e-6), 1e9, 0)" }
    time = { initial = 0, end = 0.1, lumped = true }
    probes.back = [0.0002]
    """
    solution = hc.solve(problem_from(tmp_path, text))
    assert (solution.energy.heat["face"], solution.probes["back"]) == pytest.approx((15000, 30), rel=1e-6)


@pytest.mark.parametrize("seed", range(15))
def test_a_pulse_train_written_in_random_ways_delivers_its_energy(seed):
    chance = np.random.default_rng(seed)
    count, (scheme, step) = int(chance.integers(2, 9)), SCHEMES[seed % 5]
    p = 1 / count
    w = p * 10 ** chance.uniform(-6, -1.5)
    d = p * chance.uniform(0.1, 0.8)  # each pulse starts this long into its period
    rows = (np.arange(count)[:, None] * p + d + [0, w / 2, w]).ravel()
    ways = [
        f"where((t - {d}) % {p} < {w}, 1, 0)",
        f"{d} <= t % {p} < {d + w}",
        f"1 if t - floor(t / {p}) * {p} > {d} and t - floor(t / {p}) * {p} < {d + w} else 0",
        f"cos(2*pi*(t - {d}) / {p}) > cos(pi * {w / p})",
        f"(1 + sign({w / 2} - abs(t % {p} - {d}))) / 2",
        f"floor((t - {d}) / {p}) - floor((t - {d + w}) / {p})",
        f"max(0, 1 - abs(t % {p} - {d}) / {w})",
        f"exp(-pi * ((t % {p} - {d}) / {w})**2)",
        f"(tanh((t % {p} - {d}) / {w / 5}) - tanh((t % {p} - {d + w}) / {w / 5})) / 2",
        " + ".join(f"exp(-pi * ((t - {d + n * p}) / {w})**2)" for n in range(count)),
        hc.Table(t=rows, values=np.tile([0, 2, 0], count)),
    ]
    for way in chance.choice(len(ways), 4, replace=False):
        solution = hc.solve(lump(ways[way], step=step, scheme=scheme))
        assert solution.energy.stored == pytest.approx(count * w, rel=1e-3), ways[way]


def test_a_microsecond_in_ten_years():
    problem = lump("where(t < 1e-6, 3.4e13, 0)", "10 years", 20)
    regions = {"all": replace(problem.regions["all"], conductivity=400, heat_capacity=3.4e6)}
    problem = replace(problem, mesh=hc.Mesh.grid((0, 0.01), cells=20), regions=regions, probes={"p": 0})
    assert hc.solve(problem).probes["p"] == pytest.approx(30, rel=1e-9)


@pytest.mark.parametrize(
    ("power", "joules"),
    [
        ("1e9 * exp(-t / 1e-9)", 1),
        ("where(t > 1e4 and t < 1e4 + 1e-3, 1e3, 0)", 1),
        ("exp(-pi * ((t - 12345678.9) / 0.01)**2)", 0.01),
        ("where(t > 5, exp(-(t - 5) / 1e-4), 0)", 1e-4),
        ("where(t < 1, t % 0.1 < 0.01, 0)", 0.1),
        ("where(t < 4, 1 / sqrt(t), 0)", 4),
    ],
)
def test_what_is_brief_is_found_in_a_long_run(power, joules):
    assert hc.solve(lump(power, "10 years")).probes["p"] == pytest.approx(joules, rel=1e-3)


def test_a_pulse_that_round_off_would_blur_is_refused():
    with pytest.raises(hc.InputError, match="pulse at t = 2e\\+08 s is too short"):
        hc.solve(lump("where(t > 2e8 and t < 2e8 + 1e-6, 1e6, 0)", "10 years"))


def test_endless_swings_are_refused_at_once():
    with pytest.raises(hc.InputError, match="than the limit of 2,000,000"):
        hc.solve(lump("sin(2*pi*50*t)", "1 year"))


@pytest.mark.parametrize(
    "power", ["where(t < 600, 1/6, 0)", "where(t <= 600, 1/6, 0)", "where(t > 0, 1/6, 0)", "(t/3 < 200) / 6"]
)
@pytest.mark.parametrize("scheme", ["implicit", "crank-nicolson", "tr-bdf2"])
def test_a_jump_at_either_end_is_read_from_inside_the_run(power, scheme):
    assert hc.solve(lump(power, 600, 20, step=60, save=1, scheme=scheme)).probes["p"] == pytest.approx(120, rel=1e-12)


def test_a_fixed_temperature_that_jumps_at_the_end_is_read_before_it():
    problem = replace(lump(0, 0.3), boundaries={"a": hc.Boundary(where="rest", temperature="where(t < 3 * 0.1, 5, 9)")})
    assert hc.solve(problem).probes["p"] == 5


@pytest.mark.parametrize(("scheme", "step"), SCHEMES)
def test_a_python_function_is_right_with_its_breakpoints_and_warned_of_without(scheme, step):
    problem = lump(lambda t: 1e5 * (0.01233 < t % 0.1 < 0.01234), step=step, scheme=scheme)
    assert "time.breakpoints" in hc.solve(problem).warnings[0]
    edges = [0.1 * n + edge for n in range(10) for edge in (0.01233, 0.01234)]
    solution = hc.solve(replace(problem, time=replace(problem.time, breakpoints=edges)))
    assert solution.probes["p"] == pytest.approx(10, rel=1e-6) and not solution.warnings


@pytest.mark.parametrize(("end", "step"), [(400, 1), (600, 1), (1000, 10)])
def test_a_python_function_at_mains_frequency_is_not_sampled_in_step_with_itself(end, step):
    problem = lump(lambda t: 2 * np.sin(2 * np.pi * 50 * t) ** 2, end, step=step, breakpoints=[])
    assert hc.solve(problem).probes["p"] == pytest.approx(end, rel=1e-3)


@pytest.mark.parametrize("breakpoints", [[-1], 3, ["1 m"]])
def test_bad_breakpoints_are_named(breakpoints):
    with pytest.raises(hc.InputError, match="time.breakpoints"):
        hc.solve(lump(1, breakpoints=breakpoints))


@pytest.mark.parametrize(("scheme", "step"), [*SCHEMES, ("tr-bdf2", 0.5), ("implicit", 1)])
@pytest.mark.parametrize(
    ("power", "joules"),
    [
        ("sin(pi * t)", 2 / np.pi),
        ("5 * exp(-5 * t)", -np.expm1(-5)),
        (hc.Table(t=[0, 1], values=[0, 2]), 1),
        ("2 * sin(2 * pi * 50 * t)**2", 1),
        ("where(t*t - t + 0.25 > 0, 1, 0)", 1),
        ("(-1)**floor(3 * t)", 1 / 3),
    ],
)
def test_a_load_that_lasts_delivers_its_heat_with_any_steps(power, joules, scheme, step):
    assert hc.solve(lump(power, step=step, scheme=scheme)).probes["p"] == pytest.approx(joules, rel=1e-3)


def test_beside_a_varying_fixed_temperature_implicit_euler_reads_a_ramp_as_a_textbook_does_and_says_so():
    problem = lump("2 * t", step=0.1, scheme="implicit")
    solution = hc.solve(replace(problem, boundaries={"a": hc.Boundary(where="x == 0", temperature="t**2")}))
    assert solution.energy.source == pytest.approx(0.1 * 0.2 * 55)
    of_the_boundary, of_the_load = solution.warnings
    assert "too long for boundaries.a.temperature" in of_the_boundary
    assert "its heat is wrong by 10.0%" in of_the_load


def test_a_pulse_beside_a_fixed_temperature_keeps_the_balance():
    problem = lump("1e3 * exp(-pi * ((t - 0.123) / 1e-3)**2)", 20, step=0.1, scheme="implicit")
    solution = hc.solve(replace(problem, boundaries={"a": hc.Boundary(where="x == 0", temperature=0)}))
    assert (solution.energy.source, solution.energy.heat["a"]) == pytest.approx((1, -1), rel=1e-4)


def test_a_pulse_that_depends_on_temperature():
    """dT/dt = (1 + T) g(t), with ∫g = 1."""
    solution = hc.solve(lump("(1 + T) * 1e5 * exp(-pi * ((t - 0.4321) / 1e-5)**2)"))
    assert solution.probes["p"] == pytest.approx(np.e - 1, rel=2e-3)


def write_table(tmp_path, times, values, heading="time (s),value"):
    (tmp_path / "log.csv").write_text("\n".join([heading, *map("{},{}".format, times, values)]))
    return hc.Table(file=tmp_path / "log.csv")


def coverage(table, hours):
    cooled = {"out": hc.Boundary(where="x == 0", convection=hc.Convection(h=1, ambient=table))}
    return " ".join(hc.solve(replace(lump(0, hours * 3600), boundaries=cooled)).warnings)


def test_weather_stamped_in_unix_time_is_named(tmp_path):
    table = write_table(tmp_path, 1672531200 + 3600 * np.arange(49), np.sin(np.arange(49) / 4) - 3)
    assert "log.csv spans t = 1672531200 to 1672704000 s" in coverage(table, 48)


def test_a_day_of_weather_does_not_cover_two(tmp_path):
    table = write_table(tmp_path, 3600 * np.arange(25), [*range(23), 5, 5])
    assert "log.csv" in coverage(table, 48) and "log.csv" not in coverage(table, 24)


def test_a_day_of_sun_is_not_switched_off_by_its_night(tmp_path):
    table = write_table(tmp_path, 3600 * np.arange(25), np.maximum(-np.cos(np.arange(25) * np.pi / 12), 0).round(3))
    assert "log.csv" in str(hc.solve(lump(table, "48 h")).warnings)


def test_an_end_value_that_is_plainly_meant_to_continue_gets_no_warning(tmp_path):
    assert "spans" not in coverage(hc.Table(t=[0, 60], values=[20, 100]), 1)
    assert "spans" not in coverage(write_table(tmp_path, [0, 60, 120], [20, 100, 100]), 1)
    assert not hc.solve(lump(write_table(tmp_path, [10, 20, 30], [0, 5, 0]), 100)).warnings
    recorded_pulse = write_table(tmp_path, np.arange(41), 20 - np.abs(np.arange(41) - 20))
    assert not hc.solve(lump(recorded_pulse, 100)).warnings
