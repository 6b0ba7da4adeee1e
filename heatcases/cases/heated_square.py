"""A heated square, after F. Gallaire, "Formulation intégrale des problèmes aux limites bidimensionnels" (a lecture).

A square plate of side 2a has a uniform source, and its edge is held at 0:

    −κ Δu = q inside,    u = 0 on the edge.

By symmetry one quarter, [0, a]², is enough, with no flux through x = 0 and y = 0. The lecture takes 2 × 2 bilinear
quads, with node 1 at the plate's centre. Its general weak form is

    ∫ κ ∇u·∇v + ∫ ρ u v + ∫edge r u v = ∫ q v + ∫edge t v,

and its example has ρ = r = t = 0.

This lesson shows how symmetry saves three quarters of a mesh, and how the gradient jumps from cell to cell. You can
copy this file and run the copy as a script.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from skfem import Basis, BilinearForm, DiscreteField, LinearForm
from skfem.helpers import dot, grad

import heatcases as hc

# ---- The forms ----
# Each function is the integrand of one term. u is the trial function and v is the test function. `w` holds the
# position `w.x` and the coefficients of the term. Bilinear forms make the matrix, and linear forms make the load.


@BilinearForm
def conduction(u: DiscreteField, v: DiscreteField, w: Any) -> np.ndarray:
    return w.conductivity * dot(grad(u), grad(v))


@BilinearForm
def reaction(u: DiscreteField, v: DiscreteField, w: Any) -> np.ndarray:
    """The term in ρ inside, or in r on an edge. The example has neither; add a `Term` to `problem` to try one."""
    return w.rate * u * v


@LinearForm
def heating(v: DiscreteField, w: Any) -> np.ndarray:
    """The term in q inside, or in t on an edge."""
    return w.source * v


# ---- The mesh ----


def quarter(elements: int, order: int, a: float) -> hc.Mesh:
    """Square cells, numbered row by row from the centre of the plate."""
    sides = ("symmetry x", "right", "symmetry y", "top")
    return hc.Mesh.gmsh_grid((0, a), (0, a), cells=elements, order=order, region="plate", boundaries=sides)


# ---- The problem ----


def problem(
    elements: int = 2, order: int = 1, a: float = 1.0, conductivity: float = 1.0, source: float = 1.0
) -> hc.Problem:
    return hc.Problem(
        mesh=quarter(elements, order, a),
        terms=[
            hc.Term(conduction, coefficients={"conductivity": conductivity}),
            hc.Term(heating, coefficients={"source": source}),
        ],
        # `where` joins two sides into one boundary, with one Dirichlet condition and one heat flow.
        # The planes of symmetry need nothing: no heat crosses an edge that has no condition.
        boundaries={"edge": hc.Boundary(where=f"x == {a!r} or y == {a!r}", temperature=0)},
        probes={"centre": [0, 0], "halfway": [a / 2, 0]},
    )


SERIES_TERMS = 300


def series(x: np.ndarray | float, y: np.ndarray | float, a: float, ratio: float) -> np.ndarray:
    """The exact solution: the parabola of a heated slab, less the cosine series that cancels it on y = a.

    `ratio` is q/κ.
    """
    odd = 2 * np.arange(SERIES_TERMS) + 1
    k, amplitudes = odd * np.pi / (2 * a), 16 * a**2 * (-1.0) ** (odd // 2) / (np.pi * odd) ** 3
    parabola = (a**2 - x**2) / 2
    # This is cosh ky / cosh ka, written so that it does not overflow. The last axis is the term.
    x, y = np.expand_dims(x, -1), np.expand_dims(y, -1)
    decay = (np.exp(-k * (a - y)) + np.exp(-k * (a + y))) / (1 + np.exp(-2 * k * a))
    return ratio * (parabola - (np.cos(k * x) * decay) @ amplitudes)


# ---- The studies ----
# They compare with the exact solution, so they need no error bars: hence `estimate=False`. Each study imports
# matplotlib itself, so that a run without studies starts faster.

STUDIED_MESHES = ((1, 1), (2, 1), (4, 1), (1, 2))  # the lecture's: elements along a side, and their order
ELEMENT_NAMES = {1: "bilinear", 2: "biquadratic"}
SAMPLES = 21  # points along each side of a cell, at which the gradient is drawn


def studies(elements: int, order: int, a: float, conductivity: float, source: float) -> Iterator[hc.Study]:
    solutions = {}
    for count, degree in STUDIED_MESHES:
        name = f"{count} × {count} {ELEMENT_NAMES[degree]}"
        solutions[name] = hc.solve(problem(count, degree, a, conductivity, source), estimate=False)
    yield temperatures(solutions, a, source / conductivity)
    yield gradients(solutions, a, source / conductivity)


def temperatures(solutions: dict[str, hc.Solution], a: float, ratio: float) -> hc.Study:
    """The field on each mesh, and its error at the centre."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(11.5, 8.8), layout="compressed")
    exact = float(series(0, 0, a, ratio))
    rows: list[list[object]] = []
    for ax, (name, solution) in zip(figure.subplots(2, 2).flat, solutions.items(), strict=True):
        solution.plot(ax)
        solution.mesh.plot(ax)
        ax.set_title(name)
        rows.append([name, solution.probes["centre"], solution.probes["centre"] - exact])
    rows.append(["series", exact, None])
    return hc.Study("temperatures", figure, columns=["The lecture's meshes", "Centre (°C)", "Error (K)"], rows=rows)


def sampled_gradient(solution: hc.Solution) -> np.ndarray:
    """x, y and ∂u/∂x on a grid of points in each cell, with no smoothing. Each has the axes (cell, row, column)."""
    basis, temperature = solution.to_skfem()
    # scikit-fem evaluates a field at the quadrature points, so the grid is given to it as a quadrature rule.
    steps = np.linspace(0, 1, SAMPLES)
    points = np.reshape(np.meshgrid(steps, steps), (2, -1))
    grid = Basis(basis.mesh, basis.elem, quadrature=(points, np.ones(SAMPLES**2)))
    x, y = grid.global_coordinates()
    return np.reshape([x, y, grid.interpolate(temperature).grad[0]], (3, -1, SAMPLES, SAMPLES))


def gradients(solutions: dict[str, hc.Solution], a: float, ratio: float) -> hc.Study:
    """The temperature is continuous, but its gradient jumps between cells. The jumps shrink with the cells."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(15, 7), layout="compressed")
    line = np.linspace(0, a, 201)
    exact = np.gradient(series(line, 0, a, ratio), line, edge_order=2)
    rows = []
    for (above, below), (name, solution) in zip(figure.subplots(2, 4, sharey="row").T, solutions.items(), strict=True):
        x, y, slope = sampled_gradient(solution)
        for cell in zip(x, y, slope, strict=True):
            colours = above.pcolormesh(*cell, shading="gouraud", vmin=slope.min(), vmax=slope.max())
        figure.colorbar(colours, ax=above, label="∂u/∂x (K/m)")
        above.set(title=name, xlabel="x (m)", ylabel="y (m)")

        on_axis = y[:, 0, 0] == 0  # the cells whose first row of points lies on y = 0
        x, slope = x[on_axis, 0], slope[on_axis, 0]
        below.plot(x.T, slope.T, color="tab:blue")[0].set_label("cells")
        below.plot(line, exact, "k--", linewidth=0.8, label="series")
        below.set(xlabel="x (m)", ylabel="∂u/∂x on y = 0 (K/m)")
        below.legend()
        jumps = slope[1:, 0] - slope[:-1, -1]  # from the end of one cell to the start of the next
        rows.append([name, np.abs(jumps).max(initial=0)])
    columns = ["The lecture's meshes", "Largest jump of ∂u/∂x along y = 0 (K/m)"]
    return hc.Study("gradients", figure, columns=columns, rows=rows)


# ---- The script ----
# `--set NAME=VALUE` changes a parameter. `problem` and `studies` receive every parameter by name.

CASE = hc.Case(
    name="heated-square",
    title="Quarter of a square plate with a uniform source",
    source="F. Gallaire, Formulation intégrale des problèmes aux limites bidimensionnels (lecture)",
    parameters={
        "elements": hc.Parameter(2, "elements along a side of the quarter", minimum=1),
        "order": hc.Parameter(1, "degree of the elements", choices=(1, 2)),
        "a": hc.Parameter(1.0, "half the plate's side (m)", minimum=1e-9, maximum=1e6),
        "conductivity": hc.Parameter(1.0, "κ (W/mK)", minimum=1e-9, maximum=1e9),
        "source": hc.Parameter(1.0, "q (W/m³)", minimum=-1e18, maximum=1e18),
    },
    problem=problem,
    investigate=studies,
)

if __name__ == "__main__":
    raise SystemExit(hc.run_script(CASE))
