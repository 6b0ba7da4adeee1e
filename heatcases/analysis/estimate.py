"""Error bars, from the same problem solved with its cells, and its time steps, halved once or twice."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from time import perf_counter

import numpy as np

from heatcases.analysis.levels import finer_in_space, finer_in_time
from heatcases.analysis.singularities import endless_flows
from heatcases.analysis.solution import Errors, Solution
from heatcases.analysis.solve import Progress, Run
from heatcases.arrays import Array
from heatcases.errors import InputError, SolveError
from heatcases.limits import max_nodes
from heatcases.mesh.locate import locate
from heatcases.mesh.refine import departures
from heatcases.model.cautions import UNCOVERED

# The most nodes that the finest mesh may have: for a first halving by default, and by dimension for a second.
_FIRST = 200_000
_SECOND = {1: 100_000, 2: 60_000, 3: 20_000}
_ON_REQUEST = 6  # times as many for the second, when the user has asked

ONE_HALVING = 2.5  # times the change; enough if each halving leaves up to 0.6 of the error, as at a re-entrant corner
_MARGIN = 1.15


def _finest(solution: Solution, halvings: int) -> float:
    """Nodes, weighted by how much longer the problem takes than a linear steady one."""
    model = solution._model
    cost: float = 4 if any("T" in term.variables for term in model.terms) else 1
    cost *= 1 if model.schedule is None else max(solution.steps, 10) / 4
    return cost * len(solution.temperature) * 2.0 ** (model.mesh.dimension * halvings)


def affordable(solution: Solution) -> bool:
    return solution.time is None and _finest(solution, 1) <= min(_FIRST, max_nodes())


def halvings_for(solution: Solution, requested: bool) -> int:
    budget = _SECOND[solution.mesh.dimension] * (_ON_REQUEST if requested else 1)
    return 2 if _finest(solution, 2) <= min(budget, max_nodes()) else 1


def with_errors(
    solution: Solution, halvings: int, progress: Progress, inspect: Callable[[Run, Solution], None] | None = None
) -> Solution:
    """`inspect` is shown the first finer solution, while its matrices are still at hand."""
    started, levels, problem = perf_counter(), [solution], solution.problem
    try:
        for level in range(halvings):
            problem = finer_in_space(problem)
            if problem.time is not None and problem.time.scheme != "explicit":
                problem = finer_in_time(problem, levels[-1])
            run = Run(problem, lambda stage, fraction: progress("Estimating the error", fraction))
            levels.append(run.solve())
            if inspect is not None and level == 0:
                inspect(run, levels[-1])
            del run
    except (InputError, SolveError) as error:
        if len(levels) == 1:
            return replace(
                solution, warnings=(*solution.warnings, f"there are no error bars; on a finer mesh, {error}")
            )
    errors, warnings = _errors(levels)
    seconds = {**solution.seconds, "estimate": perf_counter() - started}
    return replace(solution, errors=errors, warnings=(*solution.warnings, *warnings), seconds=seconds)


def _errors(levels: Sequence[Solution]) -> tuple[Errors, list[str]]:
    first = levels[0]
    changes = [_field_change(coarse, fine) for coarse, fine in zip(levels, levels[1:], strict=False)]
    noise = 1e-12 * np.abs(first.temperature).max() + 1e-10 * np.ptp(first.temperature)
    # What one halving leaves of the error: at the worst singularity, and where all is smooth.
    slowest = float(changes[1].max() / changes[0].max()) if len(changes) > 1 and changes[0].max() > 100 * noise else 0.0
    fastest = 4.0**-first.mesh.order
    unseen = _between_nodes(levels[-2], levels[-1], changes[-1])
    probes = {
        name: _bar([level.probes[name] for level in levels], slowest, fastest, extra, noise)
        for name, extra in zip(first.probes, unseen, strict=True)
    }
    gross = max(map(abs, [*first.heat_flow.values(), first.balance.source, first.balance.stored]))
    noise_in_watts = 1e-9 * gross + abs(first.balance.imbalance)
    flows = {
        name: _bar([level.heat_flow[name] for level in levels], slowest, fastest, 0.0, noise_in_watts)
        for name in first.heat_flow
    }
    endless = endless_flows(first)
    warnings = [
        f"{kind} {name} does not converge as the mesh is refined, so it has no error bar; "
        "look for a point at which heat or a temperature is imposed"
        for kind, bars in (("the temperature at", probes), ("the heat flow through", flows))
        for name, bar in bars.items()
        if bar is None and not (bars is flows and name in endless)
    ]
    if endless:
        names = ", ".join(name for name in flows if name in endless)
        warnings.append(
            f"the heat flow through {names} does not converge, so has no error bar: {[*endless.values()][-1]}"
        )
    method = f"cells{' and time steps' * (first.time is not None)} halved {'twice' if len(levels) > 2 else 'once'}"
    method += "; they leave out what cuts through cells" * any(UNCOVERED in warning for warning in first.warnings)
    return Errors(probes, flows | dict.fromkeys(endless), method), warnings


def _bar(values: Sequence[float], slowest: float, fastest: float, unseen: float, noise: float) -> float | None:
    """The distance to the finest value, and what that value may itself lack. None if the values do not settle."""
    if len(values) == 2:
        return float(ONE_HALVING * abs(values[1] - values[0]) + unseen + noise)
    first, second = values[1] - values[0], values[2] - values[1]
    ratio = second / first if abs(first) > 10 * noise else 0.0
    if slowest > 0.92 and 0.92 < ratio < 1.3:
        return None
    # A change that is small by chance must not pass for a fast rate, nor one that is large for a slow one.
    ratio = float(np.clip(min(abs(ratio), slowest), 0.4, 0.9))
    remaining = max(abs(second), fastest * abs(first)) * ratio / (1 - ratio)
    return float(_MARGIN * (abs(values[2] - values[0]) + remaining) + unseen + noise)


def _field_change(coarse: Solution, fine: Solution) -> Array:
    """For each coarse cell, how far the fine field departs from the coarse one."""
    return np.abs(departures(coarse.mesh, coarse.temperature, fine.mesh, fine.temperature)).max(axis=1)


def _between_nodes(coarse: Solution, fine: Solution, change: Array) -> Array:
    """A probe can agree on two meshes by chance. What the finer one still misses near it follows from its cell."""
    points = np.array(list(coarse._model.probes.values())).reshape(-1, coarse.mesh.dimension) * coarse.mesh.scale
    if not len(points):
        return np.zeros(0)
    found = locate(fine.mesh, points)
    kind = fine.mesh.kind
    apart = np.abs(found.reference[:, None] - kind.reference).max(axis=2).min(axis=1) * 2 * kind.order
    parents = found.cells // 2**kind.dimension
    return np.minimum(2 * apart, 1.0) * change[parents] * 0.5 ** (kind.order + 1)
