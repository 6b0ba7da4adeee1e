"""A plate that warms up, after W. Korichi, "Simulation numérique d'une plaque bidimensionnelle avec source de chaleur",
master's thesis, University of Biskra, 2014.

    ρc ∂T/∂t = λ ΔT + S on [0, 5] × [0, 2] m,    ρc = 100 J/m³K,    λ = 1 W/mK,    S = 0 or 40 W/m³.

The plate is at 0 °C when, at t = 0, the edges x = 0 and x = 5 are raised to 300 °C. The other two are insulated.
The mesh has 15 nodes and 16 triangles, with node 8 at the centre. The weak form is

    ∫ ρc ∂T/∂t v + ∫ λ ∇T·∇v = ∫ S v.

The thesis steps it by forward Euler, with the consistent capacity matrix and Δt = 0.1 s.

This lesson shows a capacity term, the choice of a time scheme, and how large the error of a coarse mesh is soon after
a sudden change. You can copy this file and run the copy as a script.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from skfem import BilinearForm, DiscreteField, LinearForm
from skfem.helpers import dot, grad

import heatcases as hc

LENGTH, WIDTH = 5.0, 2.0  # m
HEAT_CAPACITY, CONDUCTIVITY, SOURCE = 100.0, 1.0, 40.0  # ρc in J/m³K, λ in W/mK and S in W/m³
EDGE = 300.0  # °C

# ---- The forms ----
# Each function is the integrand of one term. T is the trial function and v is the test function. `w` holds the
# position `w.x` and the coefficients of the term. Bilinear forms make the matrix, and linear forms make the load.


@BilinearForm
def storage(rate: DiscreteField, v: DiscreteField, w: Any) -> np.ndarray:
    """The capacity (mass) matrix. Here the trial function stands for ∂T/∂t."""
    return HEAT_CAPACITY * rate * v


@BilinearForm
def conduction(T: DiscreteField, v: DiscreteField, w: Any) -> np.ndarray:
    return w.conductivity * dot(grad(T), grad(v))


@LinearForm
def heating(v: DiscreteField, w: Any) -> np.ndarray:
    return w.source * v


@BilinearForm
def convection(T: DiscreteField, v: DiscreteField, w: Any) -> np.ndarray:
    """The thesis derives this edge matrix too, though its example has no such edge."""
    return w.transfer * T * v


# ---- The mesh ----


def plate(refine: int) -> hc.Mesh:
    """4 × 2 rectangles, halved `refine` times, each cut into two triangles. The sides have their usual names."""
    cells = (4 * 2**refine, 2 * 2**refine)
    return hc.Mesh.gmsh_grid((0, LENGTH), (0, WIDTH), cells=cells, cell="triangle", order=1, region="plate")


# ---- The problem ----

SAVES = 100  # about this many times are saved


def saved_times(step: float, end: float) -> list[float]:
    """Each time but the last is a whole number of steps, so that saving does not shorten a step."""
    interval = step * max(round(end / step / SAVES), 1)
    count = np.ceil(end / interval - 1e-6)  # the margin keeps round-off from adding a time just before the end
    return [*(interval * np.arange(1, count)).tolist(), float(end)]


def problem(
    source: float = SOURCE, step: float = 0.1, end: float = 1000.0, scheme: str = "explicit", refine: int = 0
) -> hc.Problem:
    return hc.Problem(
        mesh=plate(refine),
        terms=[
            hc.Term(storage, capacity=True),  # this term multiplies ∂T/∂t
            hc.Term(conduction, coefficients={"conductivity": CONDUCTIVITY}),
            hc.Term(heating, coefficients={"source": source}),
        ],
        # Two Dirichlet conditions. No heat crosses the other two edges, because they have no condition.
        boundaries={"left": hc.Boundary(temperature=EDGE), "right": hc.Boundary(temperature=EDGE)},
        probes={"centre": [LENGTH / 2, WIDTH / 2], "quarter": [LENGTH / 4, WIDTH / 2]},
        # "explicit" is forward Euler. On the thesis's mesh it is stable for steps up to 10.38 s.
        time=hc.Time(end=end, initial=0, step=step, scheme=scheme, save=saved_times(step, end)),
    )


NEGLIGIBLE_EXPONENT = 40  # a term that has decayed by exp(−40) is below round-off
HIGHEST_HARMONIC = 1e6  # bounds the work at very early times


def series(x: np.ndarray | float, time: float, source: float) -> np.ndarray:
    """The exact temperature at a time > 0: the steady parabola, less a sine series that decays. It has no y."""
    diffusivity, ratio = CONDUCTIVITY / HEAT_CAPACITY, source / CONDUCTIVITY
    first_exponent = diffusivity * time * (np.pi / LENGTH) ** 2
    highest = min(np.sqrt(NEGLIGIBLE_EXPONENT / first_exponent), HIGHEST_HARMONIC)
    k = np.arange(1, highest + 3, 2) * np.pi / LENGTH  # the odd harmonics, to just past the highest
    amplitudes = 4 / LENGTH * (EDGE / k + ratio / k**3) * np.exp(-diffusivity * time * k**2)
    return EDGE + ratio * x * (LENGTH - x) / 2 - np.sin(k * np.expand_dims(x, -1)) @ amplitudes


# ---- The studies ----
# They compare with the exact solution, so they need no error bars: hence `estimate=False`. Each study imports
# matplotlib itself, so that a run without studies starts faster.

STUDIED_LEVELS = range(4)


def studies(**settings: Any) -> Iterator[hc.Study]:
    yield histories(settings)
    yield refinement(settings["source"])


def histories(settings: dict[str, Any]) -> hc.Study:
    """The two probes over time, without and with the source. On the thesis's mesh the centre first dips below 0 °C."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(11.5, 8.8), layout="compressed")
    figure.suptitle("{scheme}, Δt = {step:g} s, refine = {refine}".format(**settings))
    axes = figure.subplots(2, 2, sharex=True, sharey="row")
    rows = []
    for (above, below), source in zip(axes.T, (0.0, settings["source"] or SOURCE), strict=True):
        changed: dict[str, Any] = settings | {"source": source}
        history = hc.solve(problem(**changed), estimate=False).history
        assert history is not None  # only a steady solution has none
        for name, x in (("centre", LENGTH / 2), ("quarter", LENGTH / 4)):
            computed = np.array(history.probes[name])
            exact = np.array([series(x, time, source) if time > 0 else 0.0 for time in history.time])
            error = computed - exact
            above.plot(history.time, computed, label=f"{name}, x = {x:g} m")
            (exact_line,) = above.plot(history.time, exact, "k--", linewidth=0.8)
            below.plot(history.time, error)
            worst = int(np.abs(error).argmax())
            rows.append([source, name, computed[-1], exact[-1], computed.min(), error[worst], history.time[worst]])
        exact_line.set_label("series")
        above.set(title=f"S = {source:g} W/m³", ylabel="Temperature (°C)")
        below.set(xlabel="Time (s)", ylabel="Computed less series (K)")
        above.grid(alpha=0.3)
        below.grid(alpha=0.3)
        above.legend()
    at_the_end = f"At {settings['end']:g} s (°C)"
    columns = ["S (W/m³)", "Probe", at_the_end, "Series (°C)", "Lowest (°C)", "Worst error (K)", "at (s)"]
    return hc.Study("histories", figure, columns=columns, rows=rows)


def for_100_seconds(source: float, refine: int) -> hc.Problem:
    """The steps are short and of second order, so the error in time is far below the error of the mesh."""
    return problem(source, step=0.25, end=100.0, scheme="crank-nicolson", refine=refine)


def refinement(source: float) -> hc.Study:
    """The error at the centre comes from the mesh: each halving of the cells divides it by about 4."""
    from matplotlib.figure import Figure

    exact = float(series(LENGTH / 2, 100, source))
    found = [hc.solve(for_100_seconds(source, level), estimate=False).probes["centre"] for level in STUDIED_LEVELS]
    counts, errors = [4 * 2**level for level in STUDIED_LEVELS], [abs(value - exact) for value in found]
    slope = np.polyfit(np.log(counts), np.log(errors), 1)[0]
    title = f"The centre at 100 s: Crank–Nicolson, Δt = 0.25 s, S = {source:g} W/m³"
    figure = Figure(figsize=(7, 5), layout="compressed")
    ax = figure.subplots()
    ax.loglog(counts, errors, "o-", label=f"centre: slope {slope:.3f}")
    ax.set(title=title, xlabel="Cells along the plate", ylabel="Error (K)", xticks=counts)
    ax.set_xticks([], minor=True)
    ax.xaxis.set_major_formatter("{x:g}")
    ax.grid(alpha=0.3)
    ax.legend()
    rows = [*zip(STUDIED_LEVELS, found, errors, strict=True), ("series", exact, None)]
    return hc.Study("refinement", figure, columns=["refine", "Temperature (°C)", "Error (K)"], rows=rows, note=title)


# ---- The script ----
# `--set NAME=VALUE` changes a parameter. `problem` and `studies` receive every parameter by name.

CASE = hc.Case(
    name="transient-plate",
    title="Plate warmed from two edges",
    source="W. Korichi, Simulation numérique d'une plaque bidimensionnelle avec source de chaleur, Biskra, 2014",
    parameters={
        "source": hc.Parameter(SOURCE, "S (W/m³); the thesis also takes 0"),
        "step": hc.Parameter(0.1, "time step (s)", minimum=1e-9),
        "end": hc.Parameter(1000.0, "last time (s)", minimum=1e-6),
        "scheme": hc.Parameter(
            "explicit", "time scheme", choices=("explicit", "implicit", "crank-nicolson", "tr-bdf2")
        ),
        "refine": hc.Parameter(0, "times that the cells are halved", minimum=0, maximum=20),
    },
    problem=problem,
    investigate=studies,
)

if __name__ == "__main__":
    raise SystemExit(hc.run_script(CASE))
