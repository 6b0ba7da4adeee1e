"""The trials: for each, the function of ours that a library replaces, and the workloads that use the function."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from benchmarks.libraries import meshio_vtu, pyamg_multigrid
from benchmarks.speed.workloads import WORKLOADS, Workload

# Small meshes, on which each library is still called.
_QUICK_CELL_SIZES = {"A": 0.006, "B": 0.07, "C": 0.012}


@dataclass(frozen=True)
class Trial:
    """One function of ours, and the library in its place.

    Attributes:
        ours: The dotted name under which the product finds our function.
        library: The function that takes the place of ours.
        workloads: The names of the workloads to run.
        stage: What is compared: the linear solver with its set-up, or the whole of `save` without plots.
    """

    ours: str
    library: Callable[..., Any]
    workloads: tuple[str, ...]
    stage: str = "linear solver"


# C is factored once and then solved directly, so it uses no multigrid.
TRIALS = {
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
    return replace(WORKLOADS[name], size=_QUICK_CELL_SIZES[name]) if quick else WORKLOADS[name]
