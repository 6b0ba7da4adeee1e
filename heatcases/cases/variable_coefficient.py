"""A variable coefficient, after R. Urbaniak, "Compte rendu TP Problème de Convection", Polytech Lyon, 2024/25,
sections 7.3 and 7.4.

    x²u'' + 2xu' + 4 = 0 on (1, 4),    u(1) = 1,    u(4) = 0.

That is a wall whose conductivity is x² W/mK, with a source of 4 W/m³. The weak form and the solution are

    ∫ x² u'v' dx = ∫ 4v dx,    u = −4 ln x − (c − 4/3)/x + c − 1/3,    c = (32/3) ln 2.

This lesson shows a form that depends on position, and error norms written as scikit-fem functionals. You can copy
this file and run the copy as a script.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from skfem import Basis, BilinearForm, DiscreteField, Functional, LinearForm

import heatcases as hc

# ---- The forms ----
# Each function is the integrand of one term. u is the trial function and v is the test function. `w` holds the
# position `w.x` and the coefficients of the term. Bilinear forms make the matrix, and linear forms make the load.


@BilinearForm
def conduction(u: DiscreteField, v: DiscreteField, w: Any) -> np.ndarray:
    return w.x[0] ** 2 * u.grad[0] * v.grad[0]


@LinearForm
def heating(v: DiscreteField, w: Any) -> np.ndarray:
    return 4 * v


# ---- The mesh ----


def wall(elements: int, order: int) -> hc.Mesh:
    """Equal elements. The two ends get the names "left" and "right"."""
    return hc.Mesh.gmsh_grid((1, 4), cells=elements, order=order, region="wall")


# ---- The problem ----


def problem(elements: int = 5, order: int = 1) -> hc.Problem:
    return hc.Problem(
        mesh=wall(elements, order),
        terms=[hc.Term(conduction), hc.Term(heating)],
        boundaries={"left": hc.Boundary(temperature=1), "right": hc.Boundary(temperature=0)},  # Dirichlet conditions
        probes={"middle": [2.5]},
        # With elements of degree p, x² u'v' is a polynomial of degree 2p. This rule integrates it exactly.
        quadrature=2 * order,
    )


C = 32 / 3 * np.log(2)


def closed_form(x: np.ndarray) -> np.ndarray:
    """The exact solution."""
    return -4 * np.log(x) - (C - 4 / 3) / x + C - 1 / 3


def closed_form_slope(x: np.ndarray) -> np.ndarray:
    """The derivative of the exact solution."""
    return -4 / x + (C - 4 / 3) / x**2


# ---- The studies ----
# They compare with the exact solution, so they need no error bars: hence `estimate=False`. Each study imports
# matplotlib itself, so that a run without studies starts faster.

STUDIED_ELEMENTS = (5, 10, 15, 20, 40, 50)  # the report's meshes
MOST_MARKED_NODES = 50  # more dots than this would hide the curve
EXTRA_DEGREE = 5  # the error is not a polynomial, so its norms need a finer rule than the matrices do


def studies(elements: int, order: int) -> Iterator[hc.Study]:
    yield profiles(elements, order)
    yield convergence(order)


def profiles(elements: int, order: int) -> hc.Study:
    """The solution and its error, on the chosen mesh and on 100 elements."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 7), layout="compressed")
    above, below = figure.subplots(2, 1, sharex=True)
    x = np.linspace(1, 4, 601)
    rows = []
    for count in sorted({elements, 100}):
        solution = hc.solve(problem(count, order), estimate=False)
        nodes = solution.mesh.nodes[:, 0]
        computed, at_nodes = solution.at(x[:, None]), solution.temperature - closed_form(nodes)
        (line,) = above.plot(x, computed, label=f"{count} elements")
        below.plot(x, computed - closed_form(x), color=line.get_color())
        if len(nodes) <= MOST_MARKED_NODES:
            above.plot(nodes, solution.temperature, "o", color=line.get_color(), markersize=4)
            below.plot(nodes, at_nodes, "o", color=line.get_color(), markersize=4)
        rows.append([count, np.abs(at_nodes).max()])
    above.plot(x, closed_form(x), "k--", linewidth=0.8, label="exact")
    above.set(title=f"x²u'' + 2xu' + 4 = 0, with P{order} elements", ylabel="Temperature (°C)")
    below.set(xlabel="x (m)", ylabel="Computed less exact (K)")
    above.grid(alpha=0.3)
    below.grid(alpha=0.3)
    above.legend()
    return hc.Study("profiles", figure, columns=[f"P{order} elements", "Largest nodal error (K)"], rows=rows)


# A functional is an integrand with no test function, so its integral is a number. `w.u` is the computed field.
@Functional
def squared_error(w: Any) -> np.ndarray:
    return (w.u - closed_form(w.x[0])) ** 2


@Functional
def squared_slope_error(w: Any) -> np.ndarray:
    return (w.u.grad[0] - closed_form_slope(w.x[0])) ** 2


def error_norm(squared: Functional, solution: hc.Solution) -> float:
    """The square root of the integral of one of the two functionals above."""
    basis, temperature = solution.to_skfem()
    fine = Basis(basis.mesh, basis.elem, intorder=2 * solution.mesh.order + EXTRA_DEGREE)
    return float(np.sqrt(squared.assemble(fine, u=fine.interpolate(temperature))))


def nodal_error(solution: hc.Solution) -> float:
    """The report's error: the root sum of squares over the nodes, relative to the exact solution."""
    exact = closed_form(solution.mesh.nodes[:, 0])
    return float(np.linalg.norm(solution.temperature - exact) / np.linalg.norm(exact))


def convergence(order: int) -> hc.Study:
    """With elements of degree p, theory gives a slope of −(p + 1) in the L2 norm, and of −p in the H1 norm."""
    from matplotlib.figure import Figure

    solutions = [hc.solve(problem(count, order), estimate=False) for count in STUDIED_ELEMENTS]
    measures = {
        "nodal, relative": [nodal_error(solution) for solution in solutions],
        "L2": [error_norm(squared_error, solution) for solution in solutions],
        "H1": [error_norm(squared_slope_error, solution) for solution in solutions],
    }
    figure = Figure(figsize=(7, 5), layout="compressed")
    ax = figure.subplots()
    rows = []
    for name, errors in measures.items():
        slope = np.polyfit(np.log(STUDIED_ELEMENTS), np.log(errors), 1)[0]
        ax.loglog(STUDIED_ELEMENTS, errors, "o-", label=f"{name}: slope {slope:.3f}")
        rows.append([name, slope])
    ax.set(title=f"Convergence of P{order}", xlabel="Elements", ylabel="Error", xticks=STUDIED_ELEMENTS)
    ax.set_xticks([], minor=True)
    ax.xaxis.set_major_formatter("{x:g}")
    ax.grid(alpha=0.3)
    ax.legend()
    return hc.Study("convergence", figure, columns=[f"Error of P{order}, 5 to 50 elements", "Slope"], rows=rows)


# ---- The script ----
# `--set NAME=VALUE` changes a parameter. `problem` and `studies` receive every parameter by name.

CASE = hc.Case(
    name="variable-coefficient",
    title="Wall whose conductivity grows as x²",
    source="R. Urbaniak, Compte rendu TP Problème de Convection, Polytech Lyon, 2024/25",
    parameters={
        "elements": hc.Parameter(5, "elements across the wall", minimum=1),
        "order": hc.Parameter(1, "degree of the elements", choices=(1, 2)),
    },
    problem=problem,
    investigate=studies,
)

if __name__ == "__main__":
    raise SystemExit(hc.run_script(CASE))
