"""A plane fin, after R. Urbaniak, "Compte rendu TP Problème de Convection", Polytech Lyon, 2024/25, 7.1 and 7.2.

Half the section of a long fin, [0, r] × [0, H], stands on a wall at 100 °C, in air at T∞ = 20 °C:

    ΔT = 0,    T = 100 on y = 0,    ∂T/∂x = 0 on x = 0,
    −λ ∂T/∂x = h (T − T∞) on x = r,    −λ ∂T/∂y = h' (T − T∞) on y = H.

λ = 40 W/mK, h = 100 W/m²K, and h' is 0 or 80 W/m²K. r = 0.5 mm and H = 5 mm are inferred, as for the pin fin. The mesh
has 3 × 5 nodes, and 16 triangles or 8 quads. The report's weak form, multiplied by λ to give watts per metre, is

    ∫ λ ∂T/∂x ∂v/∂x + ∫ λ ∂T/∂y ∂v/∂y + ∫side h T v + ∫tip h' T v = ∫side h T∞ v + ∫tip h' T∞ v.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from skfem import BilinearForm, LinearForm

from heatcases.arrays import Array
from heatcases.cases import exact
from heatcases.cases.forms import Field, Weights
from heatcases.mesh.mesh import Mesh
from heatcases.output.plots.fields import draw_mesh, draw_temperature
from heatcases.output.plots.figures import new_figure
from heatcases.output.terminal import table
from heatcases.post.run import solve
from heatcases.post.solution import Solution
from heatcases.problem.problem import Boundary, Problem, Term
from heatcases.teaching.case import Case, Parameter, Study

BASE, AMBIENT = 100.0, 20.0
CONDUCTIVITY, SIDE_H, BARE_TIP_H = 40.0, 100.0, 80.0
HALF_WIDTH, LENGTH = 0.5e-3, 5e-3
STUDIED_NODES = ((3, 5), (9, 17), (27, 53))  # the cells keep their shape
OTHER_FINS: dict[str, dict[str, Any]] = {
    "1 cm square": {"half_width": 0.005, "length": 0.01, "nx": 11, "ny": 21, "tip_h": BARE_TIP_H},
    "10 cm long": {"half_width": HALF_WIDTH, "length": 0.1, "nx": 3, "ny": 201, "tip_h": BARE_TIP_H},
}


@BilinearForm
def conduction_across(T: Field, v: Field, w: Weights) -> Array:
    return w.conductivity * T.grad[0] * v.grad[0]


@BilinearForm
def conduction_along(T: Field, v: Field, w: Weights) -> Array:
    return w.conductivity * T.grad[1] * v.grad[1]


@BilinearForm
def loss(T: Field, v: Field, w: Weights) -> Array:
    return w.transfer * T * v


@LinearForm
def gain(v: Field, w: Weights) -> Array:
    return w.transfer * AMBIENT * v


def problem(
    cell: str = "triangle",
    nx: int = 3,
    ny: int = 5,
    tip_h: float = 0.0,
    half_width: float = HALF_WIDTH,
    length: float = LENGTH,
) -> Problem:
    spans, sides = [(0, half_width), (0, length)], ("symmetry", "side", "base", "tip")
    return Problem(
        mesh=Mesh.gmsh_grid(*spans, cells=[nx - 1, ny - 1], cell=cell, order=1, region="fin", boundaries=sides),
        terms=[
            Term(conduction_across, coefficients={"conductivity": CONDUCTIVITY}),
            Term(conduction_along, coefficients={"conductivity": CONDUCTIVITY}),
            Term(loss, coefficients={"transfer": SIDE_H}, boundary="side"),
            Term(gain, coefficients={"transfer": SIDE_H}, boundary="side"),
            Term(loss, coefficients={"transfer": tip_h}, boundary="tip"),
            Term(gain, coefficients={"transfer": tip_h}, boundary="tip"),
        ],
        boundaries={"base": Boundary(temperature=BASE)},
        probes={"tip centre": [0, length], "tip corner": [half_width, length]},
    )


def series(tip_h: float = 0.0, half_width: float = HALF_WIDTH, length: float = LENGTH, **mesh: object) -> exact.Exact:
    return exact.plane_fin(BASE, AMBIENT, half_width, length, SIDE_H / CONDUCTIVITY, tip_h / CONDUCTIVITY)


def studies(**settings: Any) -> Iterator[Study]:
    yield _triangles_and_quads(settings)
    yield _nodes_across(settings)
    bare = settings["tip_h"] or BARE_TIP_H
    yield _whole_fins("whole-fin", settings, {"insulated tip": {"tip_h": 0.0}, "bare tip": {"tip_h": bare}})
    yield _whole_fins("other-sizes", settings, OTHER_FINS)


def _triangles_and_quads(settings: dict[str, Any]) -> Study:
    figure, axes = new_figure(1, 2)
    solutions = {cell: solve(CASE.build(settings | {"cell": cell})) for cell in ("triangle", "quad")}
    for ax, (cell, solution) in zip(axes, solutions.items(), strict=True):
        draw_temperature(ax, solution)
        draw_mesh(ax, solution.mesh, numbers=len(solution.temperature) <= 30)
        ax.set(title=f"{len(solution.mesh.cells)} {cell}s, not to scale", aspect="auto")
    apart = np.abs(solutions["triangle"].temperature - solutions["quad"].temperature).max()
    rows = [[cell, solution.probes["tip centre"], solution.heat_flow["base"]] for cell, solution in solutions.items()]
    text = table(["Cell", "T(0, H) (°C)", "Heat through the base (W/m)"], rows)
    return Study("triangles-and-quads", figure, f"{text}\nThey are at most {apart:.2g} K apart.")


def _nodes_across(settings: dict[str, Any]) -> Study:
    tips = [solve(CASE.build(settings | {"nx": nx, "ny": ny})).probes["tip centre"] for nx, ny in STUDIED_NODES]
    meshes, converged = [f"{nx} × {ny}" for nx, ny in STUDIED_NODES], series(**settings).at(0, settings["length"])
    figure, ax = new_figure()
    ax.plot(meshes, tips, "o-", label=f"{settings['cell']}s")
    ax.axhline(converged, color="k", linestyle="--", linewidth=0.8, label="cosine series")
    ax.set(title="The tip as the mesh is refined", xlabel="Nodes across × along", ylabel="T(0, H) (°C)")
    ax.ticklabel_format(axis="y", useOffset=False)
    ax.legend()
    rows = [[name, f"{tip:.5f}"] for name, tip in zip([*meshes, "series"], [*tips, converged], strict=True)]
    return Study("nodes-across", figure, table([f"Nodes ({settings['cell']}s)", "T(0, H) (°C)"], rows))


def _whole_fins(name: str, settings: dict[str, Any], variants: dict[str, dict[str, Any]]) -> Study:
    figure, axes = new_figure(1, len(variants))
    rows = []
    for ax, (label, changes) in zip(axes, variants.items(), strict=True):
        own = settings | changes
        solution = solve(problem(**own))
        _draw_mirrored(ax, solution, own["nx"])
        ax.set_title(f"Whole fin, {label}, h' = {own['tip_h']:g} W/m²K", fontsize=11)
        converged = series(**own).at(0, own["length"])
        rows.append([label, own["tip_h"], f"{own['nx']} × {own['ny']}", *solution.probes.values(), converged])
    header = ["Fin", "h' (W/m²K)", "Nodes", "T(0, H) (°C)", "T(r, H) (°C)", "Series at (0, H) (°C)"]
    return Study(name, figure, table(header, rows))


def _draw_mirrored(ax: Any, solution: Solution, nx: int) -> None:
    """The width is stretched to fill the picture."""
    from matplotlib.ticker import MaxNLocator

    x, y, T = (values.reshape(-1, nx) for values in (*1000 * solution.mesh.nodes.T, solution.temperature))
    x, y, T = (np.hstack([sign * values[:, :0:-1], values]) for sign, values in ((-1, x), (1, y), (1, T)))
    bands = ax.contourf(x, y, T.round(9), locator=MaxNLocator(14, steps=[1, 2, 2.5, 5, 10]), cmap="RdYlBu_r")
    ax.contour(bands, colors="0.15", linewidths=0.5)
    ax.figure.colorbar(bands, ax=ax, label="Temperature (°C)")
    ax.set(xlabel="x (mm)", ylabel="y (mm)")


CASE = Case(
    name="plane-fin",
    title="Section of a plane fin",
    source="R. Urbaniak, Compte rendu TP Problème de Convection, Polytech Lyon, 2024/25 (the fin's size is inferred)",
    parameters={
        "cell": Parameter("triangle", "shape of the cells", choices=("triangle", "quad")),
        "nx": Parameter(3, "nodes across the half-width", minimum=2),
        "ny": Parameter(5, "nodes along the fin", minimum=2),
        "tip_h": Parameter(0.0, "h' on the tip (W/m²K); 0 insulates it, and the report also takes 80", minimum=0),
        "half_width": Parameter(HALF_WIDTH, "r, half the fin's thickness (m)", minimum=1e-5, maximum=10),
        "length": Parameter(LENGTH, "H, from the base to the tip (m)", minimum=1e-5, maximum=10),
    },
    problem=problem,
    investigate=studies,
)

if __name__ == "__main__":
    from heatcases.cli import script

    raise SystemExit(script(CASE))
