"""Laplace's equation on a square, after R. Dupont and G. Croguennec, "Résolution de l'équation de la chaleur de 2D",
lab report, SeaTech, 2019/20.

    −Δu = 0 on [0, 10]²,    u = 100 on the top and the bottom, corners included,    u = 0 on the sides.

The mesh has n × n nodes and bilinear quads. The weak form is

    ∫ ∇u·∇v = 0,

as for a conductivity of 1 W/mK. The report fixes a node by adding a penalty of 10⁶ to its diagonal entry, and as much
times its temperature to its load. The temperature jumps at the corners, so the heat flows grow without limit with n.

This lesson shows Dirichlet conditions applied by a penalty, and how the time to solve grows with the mesh. You can
copy this file and run the copy as a script.
"""

from __future__ import annotations

from collections.abc import Iterator
from time import perf_counter
from typing import Any

import numpy as np
from skfem import BilinearForm, DiscreteField
from skfem.helpers import dot, grad

import heatcases as hc

SIDE = 10.0  # m
HOT, COLD = 100.0, 0.0  # °C

# ---- The forms ----
# The function is the integrand of the matrix. u is the trial function and v is the test function. There is no source,
# so there is no linear form: only the fixed temperatures make a load.


@BilinearForm
def conduction(u: DiscreteField, v: DiscreteField, w: Any) -> np.ndarray:
    return dot(grad(u), grad(v))


# ---- The mesh ----


def square(n: int) -> hc.Mesh:
    """n × n nodes, numbered row by row. The sides get the names "left", "right", "bottom" and "top"."""
    return hc.Mesh.gmsh_grid((0, SIDE), (0, SIDE), cells=n - 1, cell="quad", order=1, region="plate")


# ---- The problem ----


def problem(n: int = 10, penalty: float = 1e6) -> hc.Problem:
    # A corner belongs to two edges, and the edge listed later takes precedence. So the corners are hot.
    edges = {"left": COLD, "right": COLD, "bottom": HOT, "top": HOT}
    return hc.Problem(
        mesh=square(n),
        terms=[hc.Term(conduction)],
        boundaries={name: hc.Boundary(temperature=value) for name, value in edges.items()},
        probes={"centre": [5, 5], "below centre": [5, 2]},
        penalty=penalty,  # with 0, the fixed nodes are eliminated from the system, which is exact
    )


def series(x: np.ndarray | float, y: np.ndarray | float, terms: int = 200) -> np.ndarray:
    """The exact solution: a sine series in x, which is hot on y = 0 and on y = 10."""
    odd = 2 * np.arange(terms) + 1
    k, amplitudes = odd * np.pi / SIDE, 4 * (HOT - COLD) / (np.pi * odd)
    # This is cosh k(y − 5) / cosh 5k, written so that it does not overflow. The last axis is the term.
    x, y = np.expand_dims(x, -1), np.expand_dims(y, -1)
    decay = (np.exp(-k * y) + np.exp(-k * (SIDE - y))) / (1 + np.exp(-k * SIDE))
    return COLD + (np.sin(k * x) * decay) @ amplitudes


# ---- The studies ----
# They compare with the exact solution, so they need no error bars: hence `estimate=False`. Each study imports
# matplotlib itself, so that a run without studies starts faster.

REPORTED_SECONDS = {10: 7.75e-3, 20: 0.10, 100: 145.0}  # the report's times, by n
TIMED_SIZES = (10, 20, 50, 100, 200)


def studies(n: int, penalty: float) -> Iterator[hc.Study]:
    yield fields(penalty)
    yield timing(penalty)


def fields(penalty: float) -> hc.Study:
    """The temperature on the report's three meshes."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(16, 5), layout="compressed")
    rows: list[list[object]] = []
    for ax, n in zip(figure.subplots(1, len(REPORTED_SECONDS)), REPORTED_SECONDS, strict=True):
        solution = hc.solve(problem(n, penalty), estimate=False)
        solution.plot(ax)
        ax.set_title(f"n = {n}")
        rows.append([str(n), *solution.probes.values()])
    rows.append(["series", series(5, 5), series(5, 2)])
    columns = [f"n (penalty {penalty:g})", "At (5, 5) (°C)", "At (5, 2) (°C)"]
    return hc.Study("fields", figure, columns=columns, rows=rows)


def timing(penalty: float) -> hc.Study:
    """The time of the report's dense solver grows as n⁴. A sparse solver skips the zeros of the matrix."""
    from matplotlib.figure import Figure

    seconds = {}
    for n in TIMED_SIZES:
        started = perf_counter()
        hc.solve(problem(n, penalty), estimate=False)
        seconds[n] = perf_counter() - started
    slope = np.polyfit(np.log(TIMED_SIZES), np.log(list(seconds.values())), 1)[0]
    figure = Figure(figsize=(7, 5), layout="compressed")
    ax = figure.subplots()
    reported = "the report's dense solver, on its computer"
    ax.loglog(list(REPORTED_SECONDS), list(REPORTED_SECONDS.values()), "ks--", label=reported)
    ax.loglog(TIMED_SIZES, list(seconds.values()), "o-", label=f"sparse solver, here: slope {slope:.3f}")
    ax.set(title="Time to mesh, assemble and solve", xlabel="n, nodes along a side", ylabel="Time (s)")
    ax.set_xticks(TIMED_SIZES)
    ax.set_xticks([], minor=True)
    ax.xaxis.set_major_formatter("{x:g}")
    ax.grid(alpha=0.3)
    ax.legend()
    rows = [[n, f"{seconds[n]:.2g}", REPORTED_SECONDS.get(n)] for n in TIMED_SIZES]
    return hc.Study("time", figure, columns=["n", "Here (s)", "The report, on its computer (s)"], rows=rows)


# ---- The script ----
# `--set NAME=VALUE` changes a parameter. `problem` and `studies` receive every parameter by name.

CASE = hc.Case(
    name="laplace-square",
    title="Square with two hot and two cold edges",
    source="R. Dupont and G. Croguennec, Résolution de l'équation de la chaleur de 2D, SeaTech, 2019/20",
    parameters={
        "n": hc.Parameter(10, "nodes along a side", minimum=2),
        "penalty": hc.Parameter(
            1e6, "added to the diagonal at fixed nodes; 0 eliminates them", minimum=0, maximum=1e30
        ),
    },
    problem=problem,
    investigate=studies,
)

if __name__ == "__main__":
    raise SystemExit(hc.run_script(CASE))
