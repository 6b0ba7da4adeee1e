"""The trials: for each, the function of ours that a library replaces, and the workloads that use the function."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import heatcases as hc
from benchmarks.libraries import meshio_vtu, pyamg_multigrid, scipy_krylov
from benchmarks.speed.contenders import problem
from benchmarks.speed.workloads import WORKLOADS, Workload
from heatcases.arrays import Array

CONJUGATE_GRADIENTS = "heatcases.solvers.linear.choice.conjugate_gradients"
GCR = "heatcases.solvers.linear.choice.gcr"

# A, B and C have symmetric matrices, so GCR needs another workload: the body of B, with a conductivity that depends on
# the temperature. Its mesh is coarser to save time, but still fine enough for multigrid.
NONLINEAR = "B, k(T)"
_WORKLOADS = WORKLOADS | {NONLINEAR: replace(WORKLOADS["B"], size=0.04)}
# Small meshes, on which each library is still called.
_QUICK_CELL_SIZES = {"A": 0.006, "B": 0.07, "C": 0.012, NONLINEAR: 0.09}


@dataclass(frozen=True)
class Trial:
    """One function of ours, and the library in its place.

    Attributes:
        ours: The dotted name under which the product finds our function.
        library: The function that takes the place of ours.
        workloads: The names of the workloads to run.
        stage: What is compared: the whole of `solve`, or the whole of `save` without plots.
    """

    ours: str
    library: Callable[..., Any]
    workloads: tuple[str, ...]
    stage: str = "solve"


# C is factored once and then solved directly, so it uses neither a Krylov method nor multigrid.
TRIALS = {
    "scipy-cg": Trial(CONJUGATE_GRADIENTS, scipy_krylov.conjugate_gradients, ("A", "B")),
    "scipy-gcrotmk": Trial(GCR, scipy_krylov.gcr, (NONLINEAR,)),
    "pyamg-coarsening": Trial(
        "heatcases.solvers.linear.multigrid.classical_interpolation",
        pyamg_multigrid.classical_interpolation,
        ("A", "B"),
    ),
    "pyamg-cycle": Trial("heatcases.solvers.linear.multigrid.cycle", pyamg_multigrid.cycle, ("A", "B")),
    "meshio-vtu": Trial("heatcases.output.files.vtu.Grid.encode", meshio_vtu.encode, ("A", "B", "C"), "save"),
}


def workload(name: str, quick: bool) -> Workload:
    """The workload of this name, on a small mesh if `quick`."""
    return replace(_WORKLOADS[name], size=_QUICK_CELL_SIZES[name]) if quick else _WORKLOADS[name]


def pose(name: str, work: Workload, nodes: Array, cells: Array) -> hc.Problem:
    """The problem of a workload, from its nodes and cells."""
    posed = problem(work, nodes, cells)
    if name == NONLINEAR:
        return replace(posed, regions={"all": hc.Region(conductivity="1 + T", source=1)})
    return posed
