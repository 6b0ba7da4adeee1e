"""A pin fin, after R. Urbaniak, "Compte rendu TP Problème de Convection", Polytech Lyon, 2024/25, sections 1 to 6.

A round pin of radius r and length H stands on a wall at 100 °C, in air at T∞ = 20 °C. With θ = T − T∞,

    θ'' − m²θ = 0,    m² = 2h/(λr),    θ(0) = 80 K,    −λθ'(H) = h'θ(H).

λ = 40 W/mK and h = 100 W/m²K. The tip is insulated (h' = 0) or bare (h' = 80 W/m²K). r = 0.5 mm and H = 5 mm are
inferred: they give both of the slopes that the report prints. The weak form is

    ∫ θ'v' dx + m² ∫ θv dx + (h'/λ) θ(H) v(H) = 0.

We solve it for T and multiply it by λπr², so that its residuals are watts.

This lesson shows how one form serves both inside a body and on its boundary, and how to measure the order of
convergence. You can copy this file and run the copy as a script.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from skfem import BilinearForm, DiscreteField, LinearForm

import heatcases as hc

BASE, AMBIENT = 100.0, 20.0  # °C
CONDUCTIVITY = 40.0  # λ, W/mK
SIDE_H, BARE_TIP_H = 100.0, 80.0  # h and h', W/m²K
RADIUS, LENGTH = 0.5e-3, 5e-3  # r and H, m
SECTION = np.pi * RADIUS**2
M_SQUARED = 2 * SIDE_H / (CONDUCTIVITY * RADIUS)

# ---- The forms ----
# Each function is the integrand of one term. T is the trial function and v is the test function. `w` holds the
# position `w.x` and the coefficients of the term. Bilinear forms make the matrix, and linear forms make the load.


@BilinearForm
def conduction(T: DiscreteField, v: DiscreteField, w: Any) -> np.ndarray:
    return w.conductivity * T.grad[0] * v.grad[0]


# Convection takes away h (T − T∞). The part with T goes into the matrix, and the part with T∞ goes into the load.
@BilinearForm
def loss(T: DiscreteField, v: DiscreteField, w: Any) -> np.ndarray:
    return w.transfer * T * v


@LinearForm
def gain(v: DiscreteField, w: Any) -> np.ndarray:
    return w.transfer * AMBIENT * v


# ---- The mesh ----


def pin(elements: int, order: int) -> hc.Mesh:
    """Equal elements, whose nodes are numbered from the base to the tip."""
    return hc.Mesh.gmsh_grid((0, LENGTH), cells=elements, order=order, region="pin", boundaries=("base", "tip"))


# ---- The problem ----


def problem(elements: int = 5, order: int = 1, tip_h: float = 0.0) -> hc.Problem:
    side, tip = {"transfer": CONDUCTIVITY * M_SQUARED}, {"transfer": tip_h}
    return hc.Problem(
        mesh=pin(elements, order),
        area=SECTION,  # multiplies every term
        terms=[
            hc.Term(conduction, coefficients={"conductivity": CONDUCTIVITY}),
            # In 1D the side of the pin is not a boundary, so its convection is integrated along the elements.
            hc.Term(loss, coefficients=side, name="side"),
            hc.Term(gain, coefficients=side, name="side"),
            # On the tip, the same two forms make a Robin condition.
            hc.Term(loss, coefficients=tip, boundary="tip"),
            hc.Term(gain, coefficients=tip, boundary="tip"),
        ],
        boundaries={"base": hc.Boundary(temperature=BASE)},  # a Dirichlet condition
        probes={"middle": [LENGTH / 2], "tip": [LENGTH]},
    )


def closed_form(x: np.ndarray | float, tip_h: float) -> np.ndarray:
    """The exact temperature at a distance x from the base. The studies rely on it, so change it with the problem."""
    m = np.sqrt(M_SQUARED)
    beta = tip_h / (CONDUCTIVITY * m)
    shape = np.cosh(m * (LENGTH - x)) + beta * np.sinh(m * (LENGTH - x))
    return AMBIENT + (BASE - AMBIENT) * shape / (np.cosh(m * LENGTH) + beta * np.sinh(m * LENGTH))


# ---- The studies ----
# They compare with the exact solution, so they need no error bars: hence `estimate=False`. Each study imports
# matplotlib itself, so that a run without studies starts faster.

STUDIED_ELEMENTS = {1: (5, 10, 15, 20, 40, 50), 2: tuple(range(5, 16))}  # the report's meshes, for P1 and P2
MOST_MARKED_NODES = 50  # more dots than this would hide the curve


def studies(elements: int, order: int, tip_h: float) -> Iterator[hc.Study]:
    bare = tip_h or BARE_TIP_H
    tips = {"insulated tip": 0.0, f"h' = {bare:g} W/m²K": bare}
    yield profiles(elements, tips)
    yield convergence(tips)


def profiles(elements: int, tips: dict[str, float]) -> hc.Study:
    """The temperature along the pin, and its error. The error is much smaller at the nodes than between them."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(11.5, 8.8), layout="compressed")
    x = np.linspace(0, LENGTH, 601)
    rows = []
    for order, (above, below) in enumerate(figure.subplots(2, 2, sharex=True).T, 1):
        for name, h in tips.items():
            solution = hc.solve(problem(elements, order, h), estimate=False)
            nodes = solution.mesh.nodes[:, 0]
            computed, at_nodes = solution.at(x[:, None]), solution.temperature - closed_form(nodes, h)
            (line,) = above.plot(x, computed, label=name)
            (exact_line,) = above.plot(x, closed_form(x, h), "k--", linewidth=0.8)
            below.plot(x, computed - closed_form(x, h), color=line.get_color())
            if len(nodes) <= MOST_MARKED_NODES:
                above.plot(nodes, solution.temperature, "o", color=line.get_color(), markersize=4)
                below.plot(nodes, at_nodes, "o", color=line.get_color(), markersize=4)
            rows.append([f"P{order}, {name}", solution.probes["tip"], closed_form(LENGTH, h), np.abs(at_nodes).max()])
        exact_line.set_label("exact")
        above.set(title=f"P{order}, {elements} elements", ylabel="Temperature (°C)")
        below.set(xlabel="x (m)", ylabel="Computed less exact (K)")
        above.grid(alpha=0.3)
        below.grid(alpha=0.3)
        above.legend()
    columns = [f"{elements} elements", "Tip (°C)", "Exact (°C)", "Largest nodal error (K)"]
    return hc.Study("profiles", figure, columns=columns, rows=rows)


def nodal_errors(counts: Sequence[int], order: int, tip_h: float) -> list[float]:
    """The report's error for each number of elements: the root sum of squares over the nodes, relative to θ."""
    errors = []
    for count in counts:
        solution = hc.solve(problem(count, order, tip_h), estimate=False)
        exact = closed_form(solution.mesh.nodes[:, 0], tip_h)
        errors.append(float(np.linalg.norm(solution.temperature - exact) / np.linalg.norm(exact - AMBIENT)))
    return errors


def convergence(tips: dict[str, float]) -> hc.Study:
    """An error of order p falls as 1/nᵖ with n elements. On logarithmic axes, that is a line of slope −p."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(11.5, 5), layout="compressed")
    rows = []
    for ax, (order, counts) in zip(figure.subplots(1, 2), STUDIED_ELEMENTS.items(), strict=True):
        for (name, h), marker in zip(tips.items(), "os", strict=True):
            errors = nodal_errors(counts, order, h)
            slope = np.polyfit(np.log(counts), np.log(errors), 1)[0]
            ax.loglog(counts, errors, marker=marker, fillstyle="none", label=f"{name}: slope {slope:.3f}")
            rows.append([f"P{order}, {name}", f"{counts[0]} to {counts[-1]}", slope])
        ax.set(title=f"P{order}", xlabel="Elements", ylabel="Relative nodal error of θ", xticks=counts)
        ax.set_xticks([], minor=True)
        ax.xaxis.set_major_formatter("{x:g}")
        ax.grid(alpha=0.3)
        ax.legend()
    note = "P2 is of order 4 at the nodes alone; in L2 it is of order 3."
    return hc.Study("convergence", figure, columns=["Nodal error of θ", "Elements", "Slope"], rows=rows, note=note)


# ---- The script ----
# `--set NAME=VALUE` changes a parameter. `problem` and `studies` receive every parameter by name.

CASE = hc.Case(
    name="pin-fin",
    title="Pin fin cooled by convection",
    source="R. Urbaniak, Compte rendu TP Problème de Convection, Polytech Lyon, 2024/25 (the pin's size is inferred)",
    parameters={
        "elements": hc.Parameter(5, "elements along the pin", minimum=1),
        "order": hc.Parameter(1, "degree of the elements", choices=(1, 2)),
        "tip_h": hc.Parameter(0.0, "h' on the tip (W/m²K); 0 insulates it, and the report also takes 80", minimum=0),
    },
    problem=problem,
    investigate=studies,
)

if __name__ == "__main__":
    raise SystemExit(hc.run_script(CASE))
