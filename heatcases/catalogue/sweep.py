"""One case solved for many values of its parameters."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from itertools import product
from math import prod
from typing import Any

from heatcases.catalogue import find_any
from heatcases.errors import InputError, SolveError, suggest
from heatcases.limits import MAX_SWEEP
from heatcases.post.run import Progress, Run, silent
from heatcases.problem.problem import Problem
from heatcases.solvers.linear.choice import PreconditionerCache


def sweep(
    case: Problem | str | os.PathLike[str],
    vary: Mapping[str, Sequence[float | str]],
    *,
    parameters: Mapping[str, float | str] | None = None,
    progress: Progress | None = None,
) -> list[dict[str, Any]]:
    """Solve for every combination of the values in `vary`, with the other `parameters` held.

    Gives each run's summary, with its values under "parameters". A run whose solver fails has "error" in its place.
    """
    count = prod(len(values) for values in vary.values())
    if not vary or not 1 <= count <= MAX_SWEEP or any(isinstance(values, str) for values in vary.values()):
        raise InputError(f"vary: must give lists of values that make 1 to {MAX_SWEEP:,} runs, the limit")
    for name in sorted(set(vary) & set(parameters or {})):
        raise InputError(f"vary: {name} is also set to one value; remove one of the two")
    runs = [dict(zip(vary, values, strict=True)) for values in product(*vary.values())]
    build, rows = _builder(case, [{**(parameters or {}), **run} for run in runs]), []
    cache = PreconditionerCache()  # one run's factorisation or multigrid serves the next
    for index, run in enumerate(runs):
        if progress is not None:
            progress(f"Run {index + 1} of {count}", index / count)
        try:
            solution = Run(build({**(parameters or {}), **run}), silent, cache).solve()
            rows.append({"parameters": run, **solution.summary()})
        except SolveError as error:
            rows.append({"parameters": run, "error": str(error)})
        except InputError as error:
            error.add_note("in the run with " + ", ".join(f"{name} = {value}" for name, value in run.items()))
            raise
    return rows


def _builder(case: Problem | str | os.PathLike[str], runs: list[dict[str, Any]]) -> Callable[[dict[str, Any]], Problem]:
    """Checks what it can of every run's settings before the first is solved."""
    if isinstance(case, Problem):
        for name in sorted(set(runs[0]) - set(case.parameters)):
            raise InputError(f"the problem has no parameter {name!r}; {suggest(name, case.parameters)}")
        return lambda settings: replace(case, parameters={**case.parameters, **settings})
    found = find_any(case)
    for settings in runs:
        found.values(settings)
    return found.build
