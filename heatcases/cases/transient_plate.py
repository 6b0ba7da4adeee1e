"""A plate that warms up, after W. Korichi, "Simulation numérique d'une plaque bidimensionnelle avec source de chaleur",
master's thesis, University of Biskra, 2014.

    ρc ∂T/∂t = λ ΔT + S on [0, 5] × [0, 2] m,    ρc = 100 J/m³K,    λ = 1 W/mK,    S = 0 or 40 W/m³.

The plate is at 0 °C when, at t = 0, the edges x = 0 and x = 5 are raised to 300 °C. The other two are insulated.
The mesh has 15 nodes and 16 triangles, with node 8 at the centre. The weak form is

    ∫ ρc ∂T/∂t v + ∫ λ ∇T·∇v = ∫ S v.

The thesis steps it by forward Euler, with the consistent capacity matrix and Δt = 0.1 s.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from skfem import BilinearForm, LinearForm
from skfem.helpers import dot, grad

from heatcases.arrays import Array
from heatcases.cases import exact
from heatcases.cases.convergence import draw_slopes
from heatcases.cases.forms import Field, Weights
from heatcases.mesh.mesh import Mesh
from heatcases.output.plots.figures import new_figure
from heatcases.output.terminal import table
from heatcases.post.run import solve
from heatcases.problem.problem import Boundary, Problem, Term, Time
from heatcases.teaching.case import Case, Parameter, Study

LENGTH, WIDTH = 5.0, 2.0
HEAT_CAPACITY, CONDUCTIVITY, SOURCE, EDGE = 100.0, 1.0, 40.0, 300.0
STUDIED_LEVELS = range(4)


@BilinearForm
def storage(rate: Field, v: Field, w: Weights) -> Array:
    return HEAT_CAPACITY * rate * v


@BilinearForm
def conduction(T: Field, v: Field, w: Weights) -> Array:
    return w.conductivity * dot(grad(T), grad(v))


@LinearForm
def heating(v: Field, w: Weights) -> Array:
    return w.source * v


@BilinearForm
def convection(T: Field, v: Field, w: Weights) -> Array:
    """The thesis derives this edge matrix too, though its example has no such edge."""
    return w.transfer * T * v


def problem(
    source: float = SOURCE, step: float = 0.1, end: float = 1000.0, scheme: str = "explicit", refine: int = 0
) -> Problem:
    cells = [4 * 2**refine, 2 * 2**refine]
    # About a hundred saves, each after a whole number of steps, so that saving shortens no step.
    interval = step * max(round(end / step / 100), 1)
    save = [*interval * np.arange(1, np.ceil(end / interval - 1e-6)), end]
    return Problem(
        mesh=Mesh.gmsh_grid((0, LENGTH), (0, WIDTH), cells=cells, cell="triangle", order=1, region="plate"),
        terms=[
            Term(storage, capacity=True),
            Term(conduction, coefficients={"conductivity": CONDUCTIVITY}),
            Term(heating, coefficients={"source": source}),
        ],
        boundaries={"left": Boundary(temperature=EDGE), "right": Boundary(temperature=EDGE)},
        probes={"centre": [LENGTH / 2, WIDTH / 2], "quarter": [LENGTH / 4, WIDTH / 2]},
        time=Time(end=end, initial=0, step=step, scheme=scheme, save=[float(time) for time in save]),
    )


def series(source: float, time: float) -> exact.Exact:
    return exact.slab(LENGTH, EDGE, CONDUCTIVITY / HEAT_CAPACITY, source / CONDUCTIVITY, time)


def studies(**settings: Any) -> Iterator[Study]:
    yield _histories(settings)
    yield _refinement(settings["source"])


def _histories(settings: dict[str, Any]) -> Study:
    figure, (temperatures, errors) = new_figure(2, 2, sharex=True, sharey="row")
    figure.suptitle("{scheme}, Δt = {step:g} s, refine = {refine}".format(**settings))
    rows = []
    for above, below, source in zip(temperatures, errors, (0.0, settings["source"] or SOURCE), strict=True):
        posed = CASE.build(settings | {"source": source})
        history = solve(posed).history
        assert history is not None
        times = np.array(history.time)
        for (name, found), x in zip(history.probes.items(), (LENGTH / 2, LENGTH / 4), strict=True):
            wanted = np.array([series(source, time).at(x, 0) if time else 0.0 for time in times])
            error = found - wanted
            above.plot(times, found, label=f"{name}, x = {x:g} m")
            above.plot(times, wanted, "k--", linewidth=0.8, label="_" * (name == "centre") + "series")
            below.plot(times, error)
            worst = np.abs(error).argmax()
            rows.append([source, name, found[-1], wanted[-1], min(found), error[worst], times[worst]])
        above.set(title=f"S = {source:g} W/m³", ylabel="Temperature (°C)")
        below.set(xlabel="Time (s)", ylabel="Computed less series (K)")
        above.grid(True, alpha=0.3)
        below.grid(True, alpha=0.3)
        above.legend()
    header = [
        "S (W/m³)",
        "Probe",
        f"At {settings['end']:g} s (°C)",
        "Series (°C)",
        "Lowest (°C)",
        "Worst error (K)",
        "at (s)",
    ]
    return Study("histories", figure, table(header, rows))


def for_100_seconds(source: float, refine: int) -> Problem:
    """With a time error that is far below the mesh's."""
    return problem(source, step=0.25, end=100.0, scheme="crank-nicolson", refine=refine)


def _refinement(source: float) -> Study:
    wanted = series(source, 100).at(LENGTH / 2, 0)
    found = [solve(for_100_seconds(source, level)).probes["centre"] for level in STUDIED_LEVELS]
    counts, errors = [4 * 2**level for level in STUDIED_LEVELS], [abs(value - wanted) for value in found]
    figure, ax = new_figure()
    title = f"The centre at 100 s: Crank–Nicolson, Δt = 0.25 s, S = {source:g} W/m³"
    draw_slopes(ax, counts, {"centre": errors}, title=title, xlabel="Cells along the plate", ylabel="Error (K)")
    rows = [*zip(STUDIED_LEVELS, found, errors, strict=True), ["series", wanted, None]]
    return Study("refinement", figure, f"{title}\n" + table(["refine", "Temperature (°C)", "Error (K)"], rows))


CASE = Case(
    name="transient-plate",
    title="Plate warmed from two edges",
    source="W. Korichi, Simulation numérique d'une plaque bidimensionnelle avec source de chaleur, Biskra, 2014",
    parameters={
        "source": Parameter(SOURCE, "S (W/m³); the thesis also takes 0"),
        "step": Parameter(0.1, "time step (s)", minimum=1e-9),
        "end": Parameter(1000.0, "last time (s)", minimum=1e-6),
        "scheme": Parameter("explicit", "time scheme", choices=("explicit", "implicit", "crank-nicolson", "tr-bdf2")),
        "refine": Parameter(0, "times that the cells are halved", minimum=0, maximum=20),
    },
    problem=problem,
    investigate=studies,
)

if __name__ == "__main__":
    from heatcases.cli import script

    raise SystemExit(script(CASE))
