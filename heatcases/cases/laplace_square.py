"""Laplace's equation on a square, after R. Dupont and G. Croguennec, "Résolution de l'équation de la chaleur de 2D",
lab report, SeaTech, 2019/20.

    −Δu = 0 on [0, 10]²,    u = 100 on the top and the bottom, corners included,    u = 0 on the sides.

The mesh has n × n nodes and bilinear quads. The weak form is

    ∫ ∇u·∇v = 0,

as for a conductivity of 1 W/mK. The report fixes a node by adding a penalty of 10⁶ to its diagonal entry, and as much
times its temperature to its load. The temperature jumps at the corners, so the heat flows grow without limit with n.
"""

from collections.abc import Iterator
from time import perf_counter

from skfem import BilinearForm
from skfem.helpers import dot, grad

from heatcases.arrays import Array
from heatcases.cases import exact
from heatcases.cases.convergence import draw_slopes
from heatcases.cases.forms import Field, Weights
from heatcases.mesh.mesh import Mesh
from heatcases.output.plots.fields import draw_temperature
from heatcases.output.plots.figures import new_figure
from heatcases.output.terminal import table
from heatcases.post.run import solve
from heatcases.problem.problem import Boundary, Problem, Term
from heatcases.teaching.case import Case, Parameter, Study

SIDE, HOT, COLD = 10.0, 100.0, 0.0
SERIES = exact.hot_and_cold_square(SIDE, HOT)
REPORTED_SECONDS = {10: 7.75e-3, 20: 0.10, 100: 145.0}
TIMED_SIZES = (10, 20, 50, 100, 200)


@BilinearForm
def conduction(u: Field, v: Field, w: Weights) -> Array:
    return dot(grad(u), grad(v))


def problem(n: int = 10, penalty: float = 1e6) -> Problem:
    # The top and the bottom come last, so they hold at the corners.
    edges = {"left": COLD, "right": COLD, "bottom": HOT, "top": HOT}
    return Problem(
        mesh=Mesh.gmsh_grid((0, SIDE), (0, SIDE), cells=n - 1, order=1, region="plate"),
        terms=[Term(conduction)],
        boundaries={name: Boundary(temperature=value) for name, value in edges.items()},
        probes={"centre": [5, 5], "below centre": [5, 2]},
        penalty=penalty,
    )


def studies(n: int, penalty: float) -> Iterator[Study]:
    figure, axes = new_figure(1, len(REPORTED_SECONDS))
    rows = []
    for ax, size in zip(axes, REPORTED_SECONDS, strict=True):
        solution = solve(problem(size, penalty))
        draw_temperature(ax, solution)
        ax.set_title(f"n = {size}")
        rows.append([str(size), *solution.probes.values()])
    rows.append(["series", SERIES.at(5, 5), SERIES.at(5, 2)])
    yield Study("fields", figure, table([f"n (penalty {penalty:g})", "At (5, 5) (°C)", "At (5, 2) (°C)"], rows))

    seconds = [_seconds(size, penalty) for size in TIMED_SIZES]
    figure, ax = new_figure()
    ax.loglog(*zip(*REPORTED_SECONDS.items(), strict=True), "ks--", label="the report's dense solver, on its computer")
    labels = {"title": "Time to mesh, assemble and solve", "xlabel": "n, nodes along a side", "ylabel": "Time (s)"}
    draw_slopes(ax, TIMED_SIZES, {"sparse solver, here": seconds}, **labels)
    timings = [[size, f"{own:.2g}", REPORTED_SECONDS.get(size)] for size, own in zip(TIMED_SIZES, seconds, strict=True)]
    yield Study("time", figure, table(["n", "Here (s)", "The report, on its computer (s)"], timings))


def _seconds(n: int, penalty: float) -> float:
    started = perf_counter()
    solve(problem(n, penalty))
    return perf_counter() - started


CASE = Case(
    name="laplace-square",
    title="Square with two hot and two cold edges",
    source="R. Dupont and G. Croguennec, Résolution de l'équation de la chaleur de 2D, SeaTech, 2019/20",
    parameters={
        "n": Parameter(10, "nodes along a side", minimum=2),
        "penalty": Parameter(1e6, "added to the diagonal at fixed nodes; 0 eliminates them", minimum=0, maximum=1e30),
    },
    problem=problem,
    investigate=studies,
)

if __name__ == "__main__":
    from heatcases.cli import script

    raise SystemExit(script(CASE))
