"""A solution with its error bars: the public `solve`."""

from collections.abc import Callable
from typing import Any

from heatcases.errors import InputError
from heatcases.post.estimate import affordable, halvings_for, with_errors
from heatcases.post.run import Progress, Run, silent
from heatcases.post.solution import Solution
from heatcases.problem.coefficients.coefficient import POSITIVE
from heatcases.problem.coefficients.values import Values
from heatcases.problem.problem import Problem
from heatcases.solvers.parallel.mpi import join
from heatcases.studies.tolerance import meet_tolerance


def solve(
    problem: Problem,
    *,
    estimate: bool | None = None,
    tolerance: float | str | None = None,
    on_save: Callable[[Solution], None] | None = None,
    progress: Progress | None = None,
    parallel: bool = False,
) -> Solution:
    """Solve a steady or transient problem.

    `estimate` asks for error bars or declines them; by default a steady problem gets them if they are cheap.
    `tolerance`, in kelvin, refines until the probes meet it, or the whole field if there are none.
    `on_save` receives the solution at each saved time of a transient. `progress` receives the name of the stage, and
    the fraction of it that is done where that is known.
    With `parallel`, all the MPI ranks make this call, and solve the first rank's problem.
    Raises `InputError` or `SolveError`.
    """
    report = progress or silent
    if parallel:
        return Run(problem, report, comm=ranks_for(estimate, tolerance)).solve(on_save)
    if tolerance is not None:
        if estimate is False:
            raise InputError("tolerance: needs the error estimate; leave that on")
        return meet_tolerance(problem, Values({}).number(tolerance, "tolerance", "K", POSITIVE), report, on_save)
    solution = Run(problem, report).solve(on_save)
    if estimate or (estimate is None and affordable(solution)):
        return with_errors(solution, halvings_for(solution, requested=bool(estimate)), report)
    return solution


def ranks_for(estimate: bool | None, tolerance: object) -> Any:
    for name, asked in (("estimate", estimate), ("tolerance", tolerance is not None)):
        if asked:
            raise InputError(f"{name}: is not available under MPI; leave it out")
    return join()
