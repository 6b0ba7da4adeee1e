"""A pin fin, after R. Urbaniak, "Compte rendu TP Problème de Convection", Polytech Lyon, 2024/25, sections 1 to 6.

A round pin of radius r and length H stands on a wall at 100 °C, in air at T∞ = 20 °C. With θ = T − T∞,

    θ'' − m²θ = 0,    m² = 2h/(λr),    θ(0) = 80 K,    −λθ'(H) = h'θ(H).

λ = 40 W/mK and h = 100 W/m²K. The tip is insulated (h' = 0) or bare (h' = 80 W/m²K). r = 0.5 mm and H = 5 mm are
inferred: they give both of the slopes that the report prints. The weak form is

    ∫ θ'v' dx + m² ∫ θv dx + (h'/λ) θ(H) v(H) = 0.

We solve it for T and multiply it by λπr², so that its residuals are watts.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from skfem import BilinearForm, LinearForm

from heatcases.arrays import Array
from heatcases.cases import exact
from heatcases.cases.convergence import draw_slopes, nodal_error, slope
from heatcases.cases.forms import Field, Weights
from heatcases.cases.profiles import draw_against_exact
from heatcases.mesh.mesh import Mesh
from heatcases.output.plots.figures import new_figure
from heatcases.output.terminal import table
from heatcases.post.run import solve
from heatcases.problem.problem import Boundary, Problem, Term
from heatcases.teaching.case import Case, Parameter, Study

BASE, AMBIENT = 100.0, 20.0
CONDUCTIVITY, SIDE_H, BARE_TIP_H = 40.0, 100.0, 80.0
RADIUS, LENGTH = 0.5e-3, 5e-3
SECTION = np.pi * RADIUS**2
M_SQUARED = 2 * SIDE_H / (CONDUCTIVITY * RADIUS)
STUDIED_ELEMENTS = {1: (5, 10, 15, 20, 40, 50), 2: tuple(range(5, 16))}


@BilinearForm
def conduction(T: Field, v: Field, w: Weights) -> Array:
    return w.conductivity * T.grad[0] * v.grad[0]


@BilinearForm
def loss(T: Field, v: Field, w: Weights) -> Array:
    return w.transfer * T * v


@LinearForm
def gain(v: Field, w: Weights) -> Array:
    return w.transfer * AMBIENT * v


def problem(elements: int = 5, order: int = 1, tip_h: float = 0.0) -> Problem:
    side, tip = {"transfer": CONDUCTIVITY * M_SQUARED}, {"transfer": tip_h}
    return Problem(
        mesh=Mesh.gmsh_grid((0, LENGTH), cells=elements, order=order, region="pin", boundaries=("base", "tip")),
        area=SECTION,
        terms=[
            Term(conduction, coefficients={"conductivity": CONDUCTIVITY}),
            Term(loss, coefficients=side, name="side"),
            Term(gain, coefficients=side, name="side"),
            Term(loss, coefficients=tip, boundary="tip"),
            Term(gain, coefficients=tip, boundary="tip"),
        ],
        boundaries={"base": Boundary(temperature=BASE)},
        probes={"middle": [LENGTH / 2], "tip": [LENGTH]},
    )


def closed_form(tip_h: float) -> exact.Exact:
    return exact.pin_fin(BASE, AMBIENT, np.sqrt(M_SQUARED), LENGTH, tip_h / CONDUCTIVITY)


def nodal_errors(counts: Sequence[int], order: int, tip_h: float) -> list[float]:
    """The report's measure, which is relative to θ."""
    return [nodal_error(solve(problem(count, order, tip_h)), closed_form(tip_h), AMBIENT) for count in counts]


def studies(elements: int, order: int, tip_h: float) -> Iterator[Study]:
    tips = {"insulated tip": 0.0, f"h' = {tip_h or BARE_TIP_H:g} W/m²K": tip_h or BARE_TIP_H}

    figure, axes = new_figure(2, 2, sharex=True)
    rows = []
    for degree, (above, below) in enumerate(axes.T, 1):
        above.set_title(f"P{degree}, {elements} elements")
        for name, h in tips.items():
            solution = solve(problem(elements, degree, h))
            worst = draw_against_exact(above, below, solution, closed_form(h), name)
            rows.append([f"P{degree}, {name}", solution.probes["tip"], closed_form(h).at(LENGTH), worst])
    header = [f"{elements} elements", "Tip (°C)", "Exact (°C)", "Largest nodal error (K)"]
    yield Study("profiles", figure, table(header, rows))

    figure, axes = new_figure(1, 2)
    rows = []
    for ax, (degree, counts) in zip(axes, STUDIED_ELEMENTS.items(), strict=True):
        errors = {name: nodal_errors(counts, degree, h) for name, h in tips.items()}
        draw_slopes(ax, counts, errors, title=f"P{degree}", xlabel="Elements", ylabel="Relative nodal error of θ")
        span = f"{counts[0]} to {counts[-1]}"
        rows += [[f"P{degree}, {name}", span, slope(counts, values)] for name, values in errors.items()]
    note = "P2 is of order 4 at the nodes alone; in L2 it is of order 3."
    yield Study("convergence", figure, table(["Nodal error of θ", "Elements", "Slope"], rows) + "\n" + note)


CASE = Case(
    name="pin-fin",
    title="Pin fin cooled by convection",
    source="R. Urbaniak, Compte rendu TP Problème de Convection, Polytech Lyon, 2024/25 (the pin's size is inferred)",
    parameters={
        "elements": Parameter(5, "elements along the pin", minimum=1),
        "order": Parameter(1, "degree of the elements", choices=(1, 2)),
        "tip_h": Parameter(0.0, "h' on the tip (W/m²K); 0 insulates it, and the report also takes 80", minimum=0),
    },
    problem=problem,
    investigate=studies,
)

if __name__ == "__main__":
    from heatcases.cli import script

    raise SystemExit(script(CASE))
