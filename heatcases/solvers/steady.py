"""Steady solutions."""

from contextlib import suppress

import numpy as np

from heatcases.arrays import Array
from heatcases.errors import SolveError
from heatcases.model.fields import Unphysical
from heatcases.model.model import Model
from heatcases.model.terms import Supply, Surroundings
from heatcases.solvers.determinacy import check_determined
from heatcases.solvers.integrals import Integral
from heatcases.solvers.linear import roughly
from heatcases.solvers.newton import Equation, Newton
from heatcases.solvers.system import State, System

STEADY = Equation()
_RUNAWAY = "A source that grows with T faster than the body can shed it runs away; add [time] to follow it"


def solve_steady(newton: Newton, whole: Model | None = None, nodes: Array | None = None) -> State:
    """If the system is that of a part of a model, `whole` is that model and `nodes` are the part's."""
    system = newton.system
    check_determined(system, whole or system.model, np.arange(system.size) if nodes is None else nodes)
    state = system.evaluate(system.imposed(np.full(system.size, _level(system)), 0.0), 0.0)
    if system.linear:
        return _refined(newton, state)
    try:
        state = newton.persevere(_smoothed(newton, state), STEADY)
    except Unphysical:
        raise
    except SolveError as failure:
        raise SolveError(f"no steady state was found. {failure}. {_RUNAWAY}") from None
    _check_stable(newton, state)
    return state


def _smoothed(newton: Newton, state: State) -> State:
    """A start without jumps at the fixed nodes: their field, were every property what it is at the mean of them."""
    system, fixed = newton.system, state.temperature[newton.system.held]
    if not len(fixed) or np.ptp(fixed) == 0 or not len(system.free):
        return state
    with suppress(SolveError):
        uniform = system.evaluate(np.full(system.size, fixed.mean()), 0.0)
        pull = system.matrix(uniform, 0.0, 1.0) @ (state.temperature - uniform.temperature)
        step = -newton.solver(uniform, STEADY, refresh=True)(pull[system.free])
        own = state.temperature[system.free]
        return newton.moved(state, np.clip(own + step, fixed.min(), fixed.max()) - own)
    return state


def _check_stable(newton: Newton, state: State) -> None:
    """Where more heat would make a body colder, the equations balance, but the body would never stay there."""
    if not any(isinstance(part.integral.term, Supply) for part in newton.system.varying) or not state.outflow.any():
        return
    response = newton.solver(state, STEADY)(np.ones(len(newton.system.free)))
    if response.min(initial=0) < -0.05 * np.abs(response).max(initial=0):
        mesh = newton.system.model.mesh
        place = mesh.position(mesh.nodes[newton.system.free[response.argmin()]])
        raise SolveError(f"the only steady state found is unstable, most of all at {place}. {_RUNAWAY}")


def penalty_warnings(system: System, state: State) -> list[str]:
    wanted = system.imposed(state.temperature, 0.0)
    miss = np.abs(wanted - state.temperature).max()
    if miss <= 1e-4 * np.ptp(wanted) + 1e-12 * np.abs(wanted).max():
        return []
    return [f"the penalty is too weak: fixed temperatures are missed by up to {miss:.3g} K; raise it, or set it to 0"]


def _refined(newton: Newton, state: State) -> State:
    """Solves, then corrects by the residual until the balance closes or round-off is reached."""
    system, previous = newton.system, np.inf
    solver = newton.solver(state, STEADY)
    residual = newton.residual(state, STEADY)
    first = np.linalg.norm(residual)
    for attempt in range(12):
        step = -(roughly(solver, residual) if attempt else solver(residual))
        state = newton.moved(state, step)
        residual, size = newton.residual(state, STEADY), np.abs(step).max(initial=0)
        scale = np.ptp(state.temperature) + 1e-6 * np.abs(state.temperature).max()
        flow = max(np.abs(state.supplied).max(), np.abs(state.outflow[system.held]).sum() / 2)
        # A small model is always corrected once, since that costs nothing.
        closed = abs(residual.sum()) <= 1e-9 * flow and np.linalg.norm(residual) <= 1e-8 * first
        if closed and system.size > 100_000 and np.abs(residual).sum() <= 1e-7 * flow:
            return state
        if not size < previous / 2 or size <= 1e-9 * scale or (closed and attempt and size <= 1e-7 * scale):
            break
        previous = size
    if not size <= 1e-6 * scale:
        raise SolveError(
            "the equations are too ill-conditioned to solve in double precision; look for conductivities or "
            "coefficients that differ by more than about 1e12, or for a quadrature rule that is too coarse"
        )
    return state


def _level(system: System) -> float:
    """A uniform temperature to start from."""
    model = system.model
    if system.held.any():
        return float(system.imposed(np.zeros(system.size), 0.0)[system.held].mean())
    ambients = [
        np.mean(term.ambient(at))
        for term in model.terms
        if isinstance(term, Surroundings)
        for _, _, at in Integral(model, term).points(None, 0.0)
    ]
    level = float(np.mean(ambients)) if ambients else model.absolute_zero + 293.15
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
