"""A plate with a hole, after the exercise sheet "Analyse par éléments finis d'une équation stationnaire de la chaleur".

A square aluminium plate of side 2a = 0.2 m has a central hole of radius r = 0.03 m:

    −κ Δu = q inside,    u = 0 on the outer edge,    κ ∂u/∂n = f on the hole,

with κ = 204 W/mK, q = 500 W/m³ and f = 200 W/m² coming in. By symmetry one quarter is enough. The weak form is

    ∫ κ ∇u·∇v = ∫ q v + ∫hole f v.

The sheet has two curved isoparametric meshes: two nine-node quads, and three six-node triangles. The connectivity is
the sheet's. The nodes' positions are inferred from its text.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache

import numpy as np
from skfem import BilinearForm, LinearForm
from skfem.helpers import dot, grad

from heatcases.arrays import Array
from heatcases.cases import exact
from heatcases.cases.convergence import draw_slopes, norm_errors, slope
from heatcases.cases.forms import Field, Weights
from heatcases.mesh.mesh import Mesh
from heatcases.output.plots.fields import draw_mesh, draw_temperature
from heatcases.output.plots.figures import new_figure
from heatcases.output.terminal import table
from heatcases.post.run import solve
from heatcases.problem.problem import Boundary, Problem, Term
from heatcases.teaching.case import Case, Parameter, Study

A, RADIUS = 0.1, 0.03
CONDUCTIVITY, SOURCE, FLUX = 204.0, 500.0, 200.0
HEAT_LEAVING = FLUX * np.pi * RADIUS / 2 + SOURCE * (A**2 - np.pi * RADIUS**2 / 4)
RADIAL_FIELD = exact.round_hole(RADIUS, CONDUCTIVITY, SOURCE, FLUX)
CONNECTIVITY: dict[str, list[tuple[int, ...]]] = {
    "quad": [(1, 3, 5, 11, 2, 4, 14, 12, 13), (11, 5, 7, 9, 14, 6, 8, 10, 15)],
    "triangle": [(1, 3, 5, 2, 4, 11), (1, 5, 9, 11, 12, 10), (7, 9, 5, 8, 12, 6)],
}
STUDIED_LEVELS = range(2, 6)  # on coarser meshes the errors have not settled into their order


@BilinearForm
def conduction(u: Field, v: Field, w: Weights) -> Array:
    return w.conductivity * dot(grad(u), grad(v))


@LinearForm
def heating(v: Field, w: Weights) -> Array:
    return SOURCE * v


@LinearForm
def inflow(v: Field, w: Weights) -> Array:
    return FLUX * v


def positions(cell: str) -> Array:
    """Of nodes 1, 2, 3 and so on."""
    at = {1: RADIUS + 0j, 3: A + 0j, 5: A + A * 1j, 7: A * 1j, 9: RADIUS * 1j}
    midway = {2: (1, 3), 4: (3, 5), 6: (5, 7), 8: (7, 9)}
    if cell == "quad":
        degrees, midway = {12: 22.5, 11: 45, 10: 67.5}, midway | {13: (12, 4), 14: (11, 5), 15: (10, 6)}
    else:
        degrees, midway = {10: 45}, midway | {11: (1, 5), 12: (9, 5)}
    at |= {node: RADIUS * np.exp(1j * np.radians(angle)) for node, angle in degrees.items()}
    for node, (first, second) in midway.items():
        at[node] = (at[first] + at[second]) / 2
    return np.array([(at[node].real, at[node].imag) for node in sorted(at)])


def quarter(cell: str, refine: int) -> Mesh:
    hole = [(1, 11), (11, 9)] if cell == "quad" else [(1, 9)]
    boundaries = {"hole": hole, "outer": [(3, 5), (5, 7)], "symmetry": [(1, 3), (7, 9)]}
    return Mesh.gmsh_cells(
        positions(cell), CONNECTIVITY[cell], region="plate", boundaries=boundaries, arcs=["hole"], refine=refine
    )


def problem(cell: str = "quad", refine: int = 0) -> Problem:
    return Problem(
        mesh=quarter(cell, refine),
        terms=[
            Term(conduction, coefficients={"conductivity": CONDUCTIVITY}),
            Term(heating),
            Term(inflow, boundary="hole"),
        ],
        boundaries={"outer": Boundary(temperature=0)},
        probes={"node 1": [RADIUS, 0], "hole at 45°": [RADIUS / np.sqrt(2)] * 2},
        # No rule is exact on a curved cell. The sheet's large cells need 20 × 20 points, and finer ones fewer.
        quadrature=max(39 >> refine, 7),
    )


def radial_problem(cell: str, refine: int) -> Problem:
    """With the outer edge held at the radial field, which is then the solution: known everywhere, and smooth."""
    outer = Boundary(temperature=lambda x, y: RADIAL_FIELD.value(np.array([x, y])))
    return replace(problem(cell, refine), boundaries={"outer": outer})


@cache
def converged() -> float:
    """u at node 1, by a harmonic series."""
    return float(exact.square_with_hole(A, RADIUS, RADIAL_FIELD)(np.array([RADIUS, 0])))


def studies(cell: str, refine: int) -> Iterator[Study]:
    yield _quads_and_triangles(refine)
    yield _convergence()


def _quads_and_triangles(refine: int) -> Study:
    figure, axes = new_figure(1, 2)
    rows = []
    for ax, shape in zip(axes, CONNECTIVITY, strict=True):
        posed = problem(shape, refine)
        solution = solve(posed)
        draw_temperature(ax, solution)
        draw_mesh(ax, solution.mesh, numbers=not refine)
        ax.set_title(f"{len(solution.mesh.cells)} {shape}s, {len(solution.temperature)} nodes")
        rows.append([f"{shape}s, fully integrated", *solution.probes.values(), -solution.heat_flow["outer"]])
        if shape == "quad":
            solution = solve(replace(posed, quadrature=5))
            rows.append(["quads, 3 × 3 Gauss points", *solution.probes.values(), -solution.heat_flow["outer"]])
    header = [f"refine = {refine}", "Node 1 (°C)", "Hole at 45° (°C)", "Heat leaving (W/m)"]
    return Study("quads-and-triangles", figure, table(header, [*rows, ["exact", converged(), None, HEAT_LEAVING]]))


def _convergence() -> Study:
    divisions, label = [2**level for level in STUDIED_LEVELS], "Divisions of each edge of the sheet's cells"
    at_node: dict[str, Sequence[float]] = {}
    norms: dict[str, Sequence[float]] = {}
    for cell in CONNECTIVITY:
        found = [solve(problem(cell, level)).probes["node 1"] for level in STUDIED_LEVELS]
        at_node[f"{cell}s, node 1"] = [abs(value - converged()) for value in found]
        radial = norm_errors([solve(radial_problem(cell, level)) for level in STUDIED_LEVELS], RADIAL_FIELD)
        norms |= {f"{cell}s, {norm}": errors for norm, errors in radial.items()}
    figure, (left, right) = new_figure(1, 2)
    draw_slopes(left, divisions, at_node, title="The plate, against its series", xlabel=label, ylabel="Error (K)")
    draw_slopes(right, divisions, norms, title="A radial field on the same cells", xlabel=label, ylabel="Error")
    rows = [[name, *errors, slope(divisions, errors)] for name, errors in (at_node | norms).items()]
    text = table(["Error", *(f"refine = {level}" for level in STUDIED_LEVELS), "Slope"], rows)
    return Study("convergence", figure, f"{text}\nL2 and H1 are for a radial field with the same source and flux.")


CASE = Case(
    name="plate-with-hole",
    title="Quarter of an aluminium plate with a heated hole",
    source="Analyse par éléments finis d'une équation stationnaire de la chaleur (exercise sheet; positions inferred)",
    parameters={
        "cell": Parameter("quad", "two nine-node quads, or three six-node triangles", choices=("quad", "triangle")),
        "refine": Parameter(0, "times that the cells are halved, with new nodes on the true circle", 0, 20),
    },
    problem=problem,
    investigate=studies,
)

if __name__ == "__main__":
    from heatcases.cli import script

    raise SystemExit(script(CASE))
