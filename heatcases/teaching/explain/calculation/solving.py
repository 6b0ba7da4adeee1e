"""From the assembled matrices to the temperatures: the reduced system, its LU factors and a transient's first step."""

from typing import Any

import numpy as np

from heatcases.arrays import Array
from heatcases.errors import SolveError
from heatcases.post.run import solve_once
from heatcases.teaching.explain.calculation.roundoff import added, cleaned
from heatcases.teaching.matrices import Matrices

MAX_FACTORED = 12  # unknowns


def steady(matrices: Matrices, data: dict[str, Any]) -> None:
    """Adds to `data` as it goes, so that what comes before a failure can still be shown."""
    if data["small"]:
        data["system"] = system = added(matrices.blocks("system"), matrices.size)
        data |= _reduced(matrices, system, data["load"], matrices.of("reduced-load"), 0.0)
        _factor(data)
    solution = solve_once(matrices.problem)
    data |= {"temperature": solution.temperature, "probes": solution.probes, "heat_flow": solution.heat_flow}
    data["warnings"] = list(solution.warnings)


def transient(matrices: Matrices, data: dict[str, Any]) -> None:
    if data["small"]:
        # Before the solver meets it. An adaptive step has no length yet, so any will do.
        matrix = matrices.of("system") if data["time"]["fixed_step"] else _with_any_step(data)
        _check_regular(matrix[np.ix_(matrices.free, matrices.free)])
    step, stages = matrices.first_step, []
    for number, weights in enumerate(matrices.weights, 1):
        state = step.stages[number]
        stage: dict[str, Any] = {
            "time": step.interval.length * sum(weights),
            "weights": weights,
            "temperature": state.temperature,
        }
        if data["small"]:
            right, reduced = matrices.stage(number)
            stage["load"] = added(matrices.blocks("load", time=state.time), matrices.size, vector=True)
            stage["system"] = system = added(matrices.blocks("system", time=state.time), matrices.size)
            stage["right-side"] = cleaned(right, np.abs(system) @ np.abs(step.stages[0].temperature))
            stage |= _reduced(matrices, system, stage["right-side"], reduced, state.time)
            _factor(stage)
        stages.append(stage)
    data["first_step"] = {"step": step.interval.length, "initial": step.stages[0].temperature, "stages": stages}
    data |= {key: value for key, value in stages[-1].items() if key not in ("time", "weights", "load")}


def _with_any_step(data: dict[str, Any]) -> Array:
    capacity, others = data["capacity"], data["conductivity"] + data["convection"]
    return capacity * np.abs(others).max() + others * np.abs(capacity).max() if others.any() else capacity


def _reduced(matrices: Matrices, system: Array, right: Array, reduced: Array, time: float) -> dict[str, Any]:
    """`right` is the right side at every node, and `reduced` the engine's at the unknowns, round-off and all."""
    known, rows = matrices.system.constrained(np.zeros(matrices.size), time), matrices.system.space.free
    penalty = matrices.model.penalty * matrices.system.space.is_prescribed
    scale = (np.abs(right) + (penalty * np.abs(known) if penalty.any() else np.abs(system) @ np.abs(known)))[rows]
    return {
        "unknowns": matrices.mesh.node_numbers[rows],
        "reduced": (system + np.diag(penalty))[np.ix_(rows, rows)],
        "reduced-load": cleaned(reduced, scale) * (scale > 0) + 0.0,
    }


def _check_regular(matrix: Array) -> None:
    largest = np.abs(matrix).max(axis=1, keepdims=True, initial=0)
    if len(matrix) and (not largest.all() or np.linalg.matrix_rank(matrix / largest) < len(matrix)):
        raise SolveError(
            "the reduced matrix is singular, so the temperatures are not determined; look for a quadrature rule "
            "with too few points, or for a part with neither a fixed temperature nor convection"
        )


def _factor(data: dict[str, Any]) -> None:
    """Doolittle's method. As by hand, rows are exchanged only where a pivot all but vanishes."""
    _check_regular(data["reduced"])
    size = len(data["reduced"])
    if not 1 < size <= MAX_FACTORED:
        return
    upper, lower, rows = (
        np.column_stack([data["reduced"], data["reduced-load"]]),
        np.zeros((size, size)),
        np.arange(size),
    )
    for own in range(size):
        best = own + int(np.abs(upper[own:, own]).argmax())
        if abs(upper[own, own]) < 1e-6 * abs(upper[best, own]):
            for array in (upper, lower, rows):
                array[[own, best]] = array[[best, own]]
        lower[own:, own] = upper[own:, own] / upper[own, own]
        taken = np.outer(lower[own + 1 :, own], upper[own])
        upper[own + 1 :] = cleaned(upper[own + 1 :] - taken, 0.01 * np.abs(taken))
    data["lu"] = {"rows": data["unknowns"][rows], "lower": lower, "upper": upper[:, :-1], "forward": upper[:, -1]}
