"""A heated square, after F. Gallaire, "Formulation intégrale des problèmes aux limites bidimensionnels" (a lecture).

A square plate of side 2a has a uniform source, and its edge is held at 0:

    −κ Δu = q inside,    u = 0 on the edge.

By symmetry one quarter, [0, a]², is enough, with no flux through x = 0 and y = 0. The lecture takes 2 × 2 bilinear
quads, with node 1 at the plate's centre. Its general weak form is

    ∫ κ ∇u·∇v + ∫ ρ u v + ∫edge r u v = ∫ q v + ∫edge t v,

and its example has ρ = r = t = 0.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from skfem import BilinearForm, LinearForm
from skfem.helpers import dot, grad

from heatcases.arrays import Array
from heatcases.cases import exact
from heatcases.cases.forms import Field, Weights
from heatcases.mesh.batches import CellBatch, Tabulation
from heatcases.mesh.mesh import Mesh
from heatcases.output.plots.fields import draw_mesh, draw_temperature
from heatcases.output.plots.figures import new_figure
from heatcases.output.terminal import table
from heatcases.post.run import solve
from heatcases.post.solution import Solution
from heatcases.problem.problem import Boundary, Problem, Term
from heatcases.teaching.case import Case, Parameter, Study

STUDIED_MESHES = ((1, 1), (2, 1), (4, 1), (1, 2))  # elements a side, and their order


@BilinearForm
def conduction(u: Field, v: Field, w: Weights) -> Array:
    return w.conductivity * dot(grad(u), grad(v))


@BilinearForm
def reaction(u: Field, v: Field, w: Weights) -> Array:
    """ρ inside, or r on an edge."""
    return w.rate * u * v


@LinearForm
def heating(v: Field, w: Weights) -> Array:
    """q inside, or t on an edge."""
    return w.source * v


def problem(
    elements: int = 2, order: int = 1, a: float = 1.0, conductivity: float = 1.0, source: float = 1.0
) -> Problem:
    sides = ("symmetry x", "right", "symmetry y", "top")
    return Problem(
        mesh=Mesh.gmsh_grid((0, a), (0, a), cells=elements, order=order, region="plate", boundaries=sides),
        terms=[
            Term(conduction, coefficients={"conductivity": conductivity}),
            Term(heating, coefficients={"source": source}),
        ],
        boundaries={"edge": Boundary(where=f"x == {a!r} or y == {a!r}", temperature=0)},
        probes={"centre": [0, 0], "halfway": [a / 2, 0]},
    )


def studies(elements: int, order: int, a: float, conductivity: float, source: float) -> Iterator[Study]:
    series = exact.heated_square(a, source / conductivity)
    solutions = {
        f"{count} × {count} {'bilinear' if degree == 1 else 'biquadratic'}": solve(
            problem(count, degree, a, conductivity, source)
        )
        for count, degree in STUDIED_MESHES
    }

    figure, axes = new_figure(2, 2)
    for ax, (name, solution) in zip(axes.flat, solutions.items(), strict=True):
        draw_temperature(ax, solution)
        draw_mesh(ax, solution.mesh)
        ax.set_title(name)
    centre = series.at(0, 0)
    rows = [[name, own.probes["centre"], own.probes["centre"] - centre] for name, own in solutions.items()]
    text = table(["The lecture's meshes", "Centre (°C)", "Error (K)"], [*rows, ["series", centre, None]])
    yield Study("temperatures", figure, text)

    figure, axes = new_figure(2, 4, size=(15, 7), sharey="row")
    rows = []
    for (above, below), (name, solution) in zip(axes.T, solutions.items(), strict=True):
        above.set_title(name)
        rows.append([name, _draw_gradient(above, below, solution, series)])
    yield Study("gradients", figure, table(["The lecture's meshes", "Largest jump of ∂u/∂x along y = 0 (K/m)"], rows))


def _draw_gradient(above: Any, below: Any, solution: Solution, series: exact.Exact) -> float:
    """∂u/∂x cell by cell, with no smoothing: over the quarter, and along y = 0. Returns its largest jump there."""
    mesh, steps = solution.mesh, np.linspace(0, 1, 21)
    points = np.column_stack([axis.ravel() for axis in np.meshgrid(steps, steps)])
    batch = CellBatch(
        mesh, np.arange(len(mesh.cells)), Tabulation(mesh.kind, points, np.ones(len(points))), affine=False
    )
    x, y, slope = (values.reshape(-1, 21, 21) for values in (*batch.x, batch.gradient(solution.temperature)[0]))
    for cell in zip(x, y, slope, strict=True):
        shown = above.pcolormesh(*cell, shading="gouraud", vmin=slope.min(), vmax=slope.max())
    above.figure.colorbar(shown, ax=above, label="∂u/∂x (K/m)")
    above.set(xlabel="x (m)", ylabel="y (m)")
    lowest = y[:, 0, 0] == 0
    first, *_ = below.plot(x[lowest, 0].T, slope[lowest, 0].T, color="tab:blue")
    along = np.array([steps, 0 * steps]) * mesh.extent
    below.legend([first, *below.plot(along[0], series.gradient(along)[0], "k--", linewidth=0.8)], ["cells", "series"])
    below.set(xlabel="x (m)", ylabel="∂u/∂x on y = 0 (K/m)")
    return float(np.abs(slope[lowest, 0, 0][1:] - slope[lowest, 0, -1][:-1]).max(initial=0))


CASE = Case(
    name="heated-square",
    title="Quarter of a square plate with a uniform source",
    source="F. Gallaire, Formulation intégrale des problèmes aux limites bidimensionnels (lecture)",
    parameters={
        "elements": Parameter(2, "elements along a side of the quarter", minimum=1),
        "order": Parameter(1, "degree of the elements", choices=(1, 2)),
        "a": Parameter(1.0, "half the plate's side (m)", minimum=1e-9, maximum=1e6),
        "conductivity": Parameter(1.0, "κ (W/mK)", minimum=1e-9, maximum=1e9),
        "source": Parameter(1.0, "q (W/m³)", minimum=-1e18, maximum=1e18),
    },
    problem=problem,
    investigate=studies,
)

if __name__ == "__main__":
    from heatcases.cli import script

    raise SystemExit(script(CASE))
