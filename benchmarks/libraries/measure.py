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

from benchmarks.libraries.trials import TRIALS, workload
from benchmarks.speed.contenders import problem
from benchmarks.speed.measure import peak_megabytes
from heatcases import save, solve

OURS = "ours"
_CONJUGATE_GRADIENTS = "heatcases.solvers.linear.choice.conjugate_gradients"
_LINEAR_SOLVER = "heatcases.solvers.linear.choice._Large.__call__"


def _watch(target: str, function: Callable[..., Any], notice: Callable[[Any, float], None]) -> None:
    """Put the function in the place of the target, and pass each result, and the seconds that it took, to `notice`."""

    def watched(*arguments: Any) -> Any:
        started = perf_counter()
        result = function(*arguments)
        notice(result, perf_counter() - started)
        return result

    patch(target, watched).start()


def measure(name: str, trial: str, quick: bool) -> dict[str, Any]:
    """The seconds and the peak megabytes of each stage, the Krylov iterations, and the largest temperature."""
    library_calls: list[None] = []
    iterations: list[int] = []
    solving: list[float] = []
    if trial != OURS:
        _watch(TRIALS[trial].ours, TRIALS[trial].library, lambda *_: library_calls.append(None))
    _watch(_CONJUGATE_GRADIENTS, pkgutil.resolve_name(_CONJUGATE_GRADIENTS), lambda own, _: iterations.append(own[1]))
    _watch(_LINEAR_SOLVER, pkgutil.resolve_name(_LINEAR_SOLVER), lambda _, seconds: solving.append(seconds))

    work = workload(name, quick)
    solution = solve(problem(work, *work.arrays()), estimate=False)
    stages = {"linear solver": {"seconds": sum(solving), "peak": peak_megabytes()}}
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
