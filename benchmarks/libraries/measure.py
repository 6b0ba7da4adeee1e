"""One workload with one trial's library, or with none, in a process of its own so that its peak memory is its own."""

import json
import pkgutil
import sys
from collections.abc import Callable
from tempfile import TemporaryDirectory
from time import perf_counter
from typing import Any
from unittest.mock import patch

import cvxopt.cholmod  # noqa: F401 (imports are not timed)
import pyamg  # noqa: F401

from benchmarks.libraries.trials import CONJUGATE_GRADIENTS, GCR, TRIALS, pose, workload
from benchmarks.speed.measure import peak_megabytes
from heatcases import save, solve

OURS = "ours"


def _watch(target: str, function: Callable[..., Any], notice: Callable[[Any], None]) -> None:
    """Put the function in the place of the target, and pass each of its results to `notice`."""

    def watched(*arguments: Any) -> Any:
        result = function(*arguments)
        notice(result)
        return result

    patch(target, watched).start()


def measure(name: str, trial: str, quick: bool) -> dict[str, Any]:
    """The seconds and the peak megabytes of each stage, the Krylov iterations, and the largest temperature."""
    library_calls: list[None] = []
    iterations: list[int] = []
    if trial != OURS:
        _watch(TRIALS[trial].ours, TRIALS[trial].library, lambda _: library_calls.append(None))
    for method in (CONJUGATE_GRADIENTS, GCR):
        _watch(method, pkgutil.resolve_name(method), lambda result: iterations.append(result[1]))

    work = workload(name, quick)
    arrays = work.arrays()
    started = perf_counter()
    solution = solve(pose(name, work, *arrays), estimate=False)
    stages = {"solve": {"seconds": perf_counter() - started, "peak": peak_megabytes()}}
    if trial == OURS or TRIALS[trial].stage == "save":
        with TemporaryDirectory() as folder:
            started = perf_counter()
            save(solution, folder, plots=False)
            stages["save"] = {"seconds": perf_counter() - started, "peak": peak_megabytes()}
    if trial != OURS and not library_calls:
        raise SystemExit(f"{name} never called {TRIALS[trial].ours}, so the trial {trial} shows nothing")
    return stages | {"iterations": sum(iterations), "largest": float(solution.temperature.max())}


if __name__ == "__main__":
    print(json.dumps(measure(sys.argv[1], sys.argv[2], quick="--quick" in sys.argv)))
