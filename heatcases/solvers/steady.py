"""Steady solutions."""

from contextlib import suppress

import numpy as np

from heatcases.arrays import Array
from heatcases.errors import SolveError
from heatcases.fem.integrals import Integral
from heatcases.model.model import Model
from heatcases.physics.operator import Load, Surroundings
from heatcases.problem.coefficients.coefficient import Unphysical
from heatcases.solvers.determinacy import check_determined
from heatcases.solvers.floating import Floating
from heatcases.solvers.linear.choice import inexact_solve
from heatcases.solvers.nonlinear.newton import Equation, Newton
from heatcases.solvers.round_off import RUINED, Ruined, check_steady
from heatcases.solvers.system import State, System

STEADY = Equation()
_RUNAWAY = "A source that grows with T faster than the body can shed it runs away; add [time] to follow it"


def solve_steady(newton: Newton, whole: Model | None = None, nodes: Array | None = None) -> State:
    """If the system is that of a part of a model, `whole` is that model and `nodes` are the part's."""
    system = newton.system
    check_determined(
        system, whole if system.comm.rank else whole or system.model, np.arange(system.size) if nodes is None else nodes
    )
    state = system.evaluate(system.imposed(np.full(system.size, _level(system)), 0.0), 0.0)
    if system.linear:
        state = _refined(newton, state)
        check_steady(newton, state, lambda shifted: _refined(newton, shifted))
        return state
    try:
        state = newton.persevere(_smoothed(newton, state), STEADY)
    except Unphysical:
        raise
    except SolveError as failure:
        heated = any(isinstance(part.integral.term, Load) for part in system.varying)
        remedy = _RUNAWAY if heated else "Spread any jump in a property over a few kelvin, or add [time] to approach it"
        raise SolveError(f"no steady state was found. {failure}. {remedy}") from None
    check_steady(newton, state, lambda shifted: newton.persevere(shifted, STEADY))
    _check_stable(newton, state)
    return state


def _smoothed(newton: Newton, state: State) -> State:
    """A start without jumps at the fixed nodes: their field, were every property what it is at the mean of them."""
    system, comm = newton.system, newton.system.comm
    low, high = comm.min_max(state.temperature[system.held])
    if not low < high:
        return state
    with suppress(SolveError):
        uniform = system.evaluate(np.full(system.size, _level(system)), 0.0)
        with comm.shared_errors():
            pull = system.matrix(uniform, 0.0, 1.0) @ (state.temperature - uniform.temperature)
        step = -newton.solver(uniform, STEADY, refresh=True)(comm.scatter_add(pull)[system.free])
        own = state.temperature[system.free]
        return newton.moved(state, np.clip(own + step, low, high) - own)
    return state


def _check_stable(newton: Newton, state: State) -> None:
    """Where more heat would make a body colder, the equations balance, but the body would never stay there."""
    system, comm = newton.system, newton.system.comm
    if not any(isinstance(part.integral.term, Load) for part in system.varying) or not comm.any(state.residual.any()):
        return
    response = np.zeros(system.size)
    response[system.free] = newton.solver(state, STEADY)(np.ones(len(system.free)))
    cooling, _, place = system.peak(-response)
    if cooling > 0.05 * comm.max_abs(response):
        raise SolveError(f"the only steady state found is unstable, most of all at {place}. {_RUNAWAY}")


def penalty_warnings(system: System, state: State) -> list[str]:
    wanted = system.imposed(state.temperature, 0.0)
    miss = system.comm.max_abs(wanted - state.temperature)
    if miss <= 1e-4 * system.comm.span(wanted) + 1e-12 * system.comm.max_abs(wanted):
        return []
    return [f"the penalty is too weak: fixed temperatures are missed by up to {miss:.3g} K; raise it, or set it to 0"]


def _refined(newton: Newton, state: State) -> State:
    """Solves, then corrects by the residual until the balance closes or round-off is reached."""
    system, comm, previous = newton.system, newton.system.comm, np.inf
    solver = newton.solver(state, STEADY)
    residual = newton.residual(state, STEADY)
    first, start = comm.norm(residual), state.temperature
    for attempt in range(12):
        step = -(inexact_solve(solver, residual) if attempt else solver(residual))
        if isinstance(solver, Floating):  # the residual's sum holds the round-off of conduction; the supplies do not
            step = solver.levelled(step, state.supplied.sum())
        state = newton.moved(state, step)
        residual, size = newton.residual(state, STEADY), comm.max_abs(step)
        # A body that is all but insulated moves far and stays uniform.
        scale = max(comm.span(state.temperature), comm.max_abs(state.temperature - start))
        scale += 1e-6 * comm.max_abs(state.temperature)
        flow = max(np.abs(state.supplied).max(), comm.sum(np.abs(state.residual[system.held])) / 2)
        # A small model is always corrected once, since that costs nothing.
        closed = abs(comm.sum(residual)) <= 1e-9 * flow and comm.norm(residual) <= 1e-8 * first
        if closed and comm.all_reduce(system.size) > 100_000 and comm.sum(np.abs(residual)) <= 1e-7 * flow:
            return state
        if not size < previous / 2 or size <= 1e-9 * scale or (closed and attempt and size <= 1e-7 * scale):
            break
        previous = size
    if not size <= 1e-6 * scale:
        raise Ruined(RUINED)
    return state


def _level(system: System) -> float:
    """A uniform temperature to start from."""
    model, comm = system.model, system.comm
    held = system.held & comm.owned(system.size)
    if comm.any(held.any()):
        return comm.sum(system.imposed(np.zeros(system.size), 0.0)[held]) / comm.sum(held)
    with comm.shared_errors():
        ambients = [
            np.mean(term.ambient(at))
            for term in model.terms
            if isinstance(term, Surroundings)
            for _, _, at in Integral(model, term).points(None, 0.0)
        ]
    low, high = comm.min_max(np.array(ambients))
    level = (low + high) / 2 if low <= high else model.absolute_zero + 293.15
    return level if system.linear else _balanced_level(system, level)


def _balanced_level(system: System, level: float) -> float:
    """Where the body as a whole gains no heat. Radiation to 0 K, or free convection, has no slope at the ambient."""

    def gain(temperature: float) -> float:
        try:
            return float(system.evaluate(np.full(system.size, temperature), 0.0).supplied.sum())
        except Unphysical:
            return np.nan

    sign = np.sign(gain(level))
    near = level
    for distance in 2.0 ** np.arange(-4, 16):
        far = max(level + sign * distance, system.model.absolute_zero)
        if not sign * gain(far) > 0:
            for _ in range(12):
                middle = (near + far) / 2
                near, far = (middle, far) if sign * gain(middle) > 0 else (near, middle)
            return near
        near = far
    return level
