"""A plate with a hole, after the exercise sheet "Analyse par éléments finis d'une équation stationnaire de la chaleur".

A square aluminium plate of side 2a = 0.2 m has a central hole of radius r = 0.03 m:

    −κ Δu = q inside,    u = 0 on the outer edge,    κ ∂u/∂n = f on the hole,

with κ = 204 W/mK, q = 500 W/m³ and f = 200 W/m² coming in. By symmetry one quarter is enough. The weak form is

    ∫ κ ∇u·∇v = ∫ q v + ∫hole f v.

The sheet has two curved isoparametric meshes: two nine-node quads, and three six-node triangles. The connectivity is
the sheet's. The nodes' positions are inferred from its text.

This lesson shows curved cells in a given numbering, the effect of the quadrature rule, and error norms written as
scikit-fem functionals. You can copy this file and run the copy as a script.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
from skfem import Basis, BilinearForm, DiscreteField, Functional, LinearForm
from skfem.helpers import dot, grad

import heatcases as hc

A, RADIUS = 0.1, 0.03  # a and r, m
CONDUCTIVITY, SOURCE, FLUX = 204.0, 500.0, 200.0  # κ in W/mK, q in W/m³ and f in W/m²

# ---- The forms ----
# Each function is the integrand of one term. u is the trial function and v is the test function. `w` holds the
# position `w.x` and the coefficients of the term. Bilinear forms make the matrix, and linear forms make the load.


@BilinearForm
def conduction(u: DiscreteField, v: DiscreteField, w: Any) -> np.ndarray:
    return w.conductivity * dot(grad(u), grad(v))


@LinearForm
def heating(v: DiscreteField, w: Any) -> np.ndarray:
    return SOURCE * v


@LinearForm
def inflow(v: DiscreteField, w: Any) -> np.ndarray:
    return FLUX * v


# ---- The mesh ----

# The nodes of each cell: the corners, then the middles of the edges, and then the centre of a quad.
CONNECTIVITY: dict[str, list[tuple[int, ...]]] = {
    "quad": [(1, 3, 5, 11, 2, 4, 14, 12, 13), (11, 5, 7, 9, 14, 6, 8, 10, 15)],
    "triangle": [(1, 3, 5, 2, 4, 11), (1, 5, 9, 11, 12, 10), (7, 9, 5, 8, 12, 6)],
}


def positions(cell: str) -> np.ndarray:
    """A row (x, y) for each of the nodes 1, 2, 3 and so on."""
    at = {1: (RADIUS, 0), 3: (A, 0), 5: (A, A), 7: (0, A), 9: (0, RADIUS)}
    midway = {2: (1, 3), 4: (3, 5), 6: (5, 7), 8: (7, 9)}
    if cell == "quad":
        degrees_on_hole = {12: 22.5, 11: 45.0, 10: 67.5}
        midway |= {13: (12, 4), 14: (11, 5), 15: (10, 6)}
    else:
        degrees_on_hole = {10: 45.0}
        midway |= {11: (1, 5), 12: (9, 5)}
    for node, degrees in degrees_on_hole.items():
        at[node] = (RADIUS * np.cos(np.radians(degrees)), RADIUS * np.sin(np.radians(degrees)))
    for node, (first, second) in midway.items():
        at[node] = np.mean([at[first], at[second]], axis=0)
    return np.array([at[node] for node in sorted(at)])


def quarter(cell: str, refine: int) -> hc.Mesh:
    """The sheet's mesh, with its cells halved `refine` times. An edge is given by its two corner nodes."""
    hole = [(1, 11), (11, 9)] if cell == "quad" else [(1, 9)]
    return hc.Mesh.gmsh_cells(
        positions(cell),
        CONNECTIVITY[cell],
        region="plate",
        boundaries={"hole": hole, "outer": [(3, 5), (5, 7)], "symmetry": [(1, 3), (7, 9)]},
        arcs=["hole"],  # so that refinement puts its new nodes on the true circle
        refine=refine,
    )


# ---- The problem ----

# No quadrature rule is exact on a curved cell. The sheet's large cells need 20 × 20 Gauss points, which is degree 39.
# Halved cells are less distorted, so each halving also halves the degree, down to 4 × 4 points.
HIGHEST_DEGREE, LOWEST_DEGREE = 39, 7


def problem(cell: str = "quad", refine: int = 0) -> hc.Problem:
    return hc.Problem(
        mesh=quarter(cell, refine),
        terms=[
            hc.Term(conduction, coefficients={"conductivity": CONDUCTIVITY}),
            hc.Term(heating),
            hc.Term(inflow, boundary="hole"),  # a Neumann condition
        ],
        boundaries={"outer": hc.Boundary(temperature=0)},  # a Dirichlet condition
        probes={"node 1": [RADIUS, 0], "hole at 45°": [RADIUS / np.sqrt(2)] * 2},
        quadrature=max(HIGHEST_DEGREE // 2**refine, LOWEST_DEGREE),
    )


# All the heat from the hole and from the source leaves through the outer edge, in W/m.
HEAT_LEAVING = FLUX * np.pi * RADIUS / 2 + SOURCE * (A**2 - np.pi * RADIUS**2 / 4)
# The factor of the logarithm in `radial_field`, in K, which gives the flux f on the hole.
STRENGTH = (SOURCE * RADIUS**2 / 2 - FLUX * RADIUS) / CONDUCTIVITY
HARMONICS, FITTED_POINTS = 40, 800


def radial_field(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """The field that meets the equation and the condition on the hole, and depends on the radius alone."""
    squared = x**2 + y**2
    return STRENGTH * np.log(squared / RADIUS**2) / 2 - SOURCE * (squared - RADIUS**2) / (4 * CONDUCTIVITY)


@cache
def converged() -> float:
    """The exact u at node 1: the radial field, plus harmonics in cos 4nφ that are fitted to give u = 0 on x = a."""
    powers, corner = 4 * np.arange(HARMONICS), A * np.sqrt(2)

    def harmonics(z: np.ndarray) -> np.ndarray:
        """A row for each point z = x + iy. No heat of these harmonics passes through the hole."""
        return ((z[:, None] / corner) ** powers + (RADIUS**2 / (corner * z[:, None])) ** powers).real

    edge = A + 1j * A * np.sin(np.linspace(0, np.pi / 2, FITTED_POINTS))  # crowded towards the corner
    amplitudes = np.linalg.lstsq(harmonics(edge), -radial_field(edge.real, edge.imag))[0]
    return float(harmonics(np.array([RADIUS + 0j]))[0] @ amplitudes)  # the radial field is 0 on the hole


# ---- The studies ----
# They compare with the exact solution, so they need no error bars: hence `estimate=False`. Each study imports
# matplotlib itself, so that a run without studies starts faster.

STUDIED_LEVELS = range(2, 6)  # on coarser meshes the errors have not settled into their order
NORM_DEGREE = 9  # the error is not a polynomial, so its norms need a fine rule


def studies(cell: str, refine: int) -> Iterator[hc.Study]:
    yield quads_and_triangles(refine)
    yield convergence()


def quads_and_triangles(refine: int) -> hc.Study:
    """The two meshes of the sheet, and the quads again with the usual 3 × 3 Gauss points, which is degree 5."""
    from matplotlib.figure import Figure

    solutions = {
        "quads, fully integrated": hc.solve(problem("quad", refine), estimate=False),
        "quads, 3 × 3 Gauss points": hc.solve(replace(problem("quad", refine), quadrature=5), estimate=False),
        "triangles, fully integrated": hc.solve(problem("triangle", refine), estimate=False),
    }
    figure = Figure(figsize=(11.5, 5), layout="compressed")
    for ax, cells in zip(figure.subplots(1, 2), ("quads", "triangles"), strict=True):
        solution = solutions[f"{cells}, fully integrated"]
        solution.plot(ax)
        solution.mesh.plot(ax, numbers=refine == 0)
        ax.set_title(f"{len(solution.mesh.cells)} {cells}, {len(solution.temperature)} nodes")
    # A heat flow is positive into the body, so the heat that leaves is its negative.
    rows = [[name, *found.probes.values(), -found.heat_flow["outer"]] for name, found in solutions.items()]
    rows.append(["exact", converged(), None, HEAT_LEAVING])
    columns = [f"refine = {refine}", "Node 1 (°C)", "Hole at 45° (°C)", "Heat leaving (W/m)"]
    return hc.Study("quads-and-triangles", figure, columns=columns, rows=rows)


def radial_problem(cell: str, refine: int) -> hc.Problem:
    """The outer edge is held at the radial field. That field is then the solution, so the error is known everywhere."""
    return replace(problem(cell, refine), boundaries={"outer": hc.Boundary(temperature=radial_field)})


# A functional is an integrand with no test function, so its integral is a number. `w.u` is the computed field.
@Functional
def squared_error(w: Any) -> np.ndarray:
    return (w.u - radial_field(*w.x)) ** 2


@Functional
def squared_gradient_error(w: Any) -> np.ndarray:
    error = grad(w.u) - w.x * (STRENGTH / dot(w.x, w.x) - SOURCE / (2 * CONDUCTIVITY))
    return dot(error, error)


def radial_errors(cell: str, refine: int) -> np.ndarray:
    """The errors of the radial problem in the L2 norm and in the H1 norm."""
    basis, temperature = hc.solve(radial_problem(cell, refine), estimate=False).to_skfem()
    fine = Basis(basis.mesh, basis.elem, intorder=NORM_DEGREE)
    field = fine.interpolate(temperature)
    return np.sqrt([squared_error.assemble(fine, u=field), squared_gradient_error.assemble(fine, u=field)])


def convergence() -> hc.Study:
    """With quadratic elements, theory gives a slope of −3 in the L2 norm, and of −2 in the H1 norm."""
    from matplotlib.figure import Figure

    at_node, norms = {}, {}
    for cell in CONNECTIVITY:
        found = [hc.solve(problem(cell, level), estimate=False).probes["node 1"] for level in STUDIED_LEVELS]
        at_node[f"{cell}s, node 1"] = np.abs(np.array(found) - converged())
        by_level = [radial_errors(cell, level) for level in STUDIED_LEVELS]
        norms[f"{cell}s, L2"], norms[f"{cell}s, H1"] = np.transpose(by_level)

    figure = Figure(figsize=(11.5, 5), layout="compressed")
    left, right = figure.subplots(1, 2)
    left.set(title="The plate, against its series", ylabel="Error (K)")
    right.set(title="A radial field on the same cells", ylabel="Error")
    divisions = [2**level for level in STUDIED_LEVELS]
    rows = []
    for ax, measures in ((left, at_node), (right, norms)):
        for name, errors in measures.items():
            slope = np.polyfit(np.log(divisions), np.log(errors), 1)[0]
            ax.loglog(divisions, errors, "o-", label=f"{name}: slope {slope:.3f}")
            rows.append([name, *errors, slope])
        ax.set(xlabel="Divisions of each edge of the sheet's cells", xticks=divisions)
        ax.set_xticks([], minor=True)
        ax.xaxis.set_major_formatter("{x:g}")
        ax.grid(alpha=0.3)
        ax.legend()
    columns = ["Error", *(f"refine = {level}" for level in STUDIED_LEVELS), "Slope"]
    note = "L2 and H1 are for a radial field with the same source and flux."
    return hc.Study("convergence", figure, columns=columns, rows=rows, note=note)


# ---- The script ----
# `--set NAME=VALUE` changes a parameter. `problem` and `studies` receive every parameter by name.

CASE = hc.Case(
    name="plate-with-hole",
    title="Quarter of an aluminium plate with a heated hole",
    source="Analyse par éléments finis d'une équation stationnaire de la chaleur (exercise sheet; positions inferred)",
    parameters={
        "cell": hc.Parameter("quad", "two nine-node quads, or three six-node triangles", choices=("quad", "triangle")),
        "refine": hc.Parameter(
            0, "times that the cells are halved, with new nodes on the true circle", minimum=0, maximum=20
        ),
    },
    problem=problem,
    investigate=studies,
)

if __name__ == "__main__":
    raise SystemExit(hc.run_script(CASE))
