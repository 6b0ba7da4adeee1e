"""Where the search for a steady state starts."""

from contextlib import suppress

import numpy as np

from heatcases.errors import SolveError
from heatcases.problem.coefficients.coefficient import ROOM_TEMPERATURE, Unphysical
from heatcases.solvers.equation import STEADY
from heatcases.solvers.nonlinear.newton import Newton
from heatcases.solvers.system import State, System

_SEARCH_DISTANCES = 2.0 ** np.arange(-4, 16)  # K from the ambient, at which the body's heat balance is tried
_BISECTIONS = 12  # a first guess needs only some three digits


def uniform_guess(system: System) -> float:
    """The mean of the Dirichlet temperatures; or else the ambient, or the level at which the body is in balance."""
    model, comm = system.model, system.comm
    prescribed = system.space.is_prescribed & system.space.owned
    if comm.any(prescribed.any()):
        return comm.sum(system.constrained(np.zeros(system.size), 0.0)[prescribed]) / comm.sum(prescribed)
    with comm.shared_errors():
        ambients = [
            np.mean(term.ambient_temperature(at))
            for term in model.terms
            if term.ambient_temperature is not None
            for _, _, at in model.integral(term).points(None, 0.0)
        ]
    low, high = comm.min_max(np.array(ambients))
    level = (low + high) / 2 if low <= high else model.absolute_zero + ROOM_TEMPERATURE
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
    for distance in _SEARCH_DISTANCES:
        far = max(level + sign * distance, system.model.absolute_zero)
        if not sign * gain(far) > 0:
            for _ in range(_BISECTIONS):
                middle = (near + far) / 2
                near, far = (middle, far) if sign * gain(middle) > 0 else (near, middle)
            return far if near == level else near  # under a faint load too, the guess must leave the ambient
        near = far
    return level


def smoothed(newton: Newton, guess: State, level: float) -> State:
    """The guess without its jumps at the Dirichlet DOFs: the field that they give with every property at `level`."""
    system, space, comm = newton.system, newton.system.space, newton.system.comm
    low, high = comm.min_max(guess.temperature[space.prescribed])
    if not low < high:
        return guess
    with suppress(SolveError):
        uniform = system.evaluate(np.full(system.size, level), 0.0)
        with comm.shared_errors():
            pull = system.jacobian(uniform, STEADY) @ (guess.temperature - uniform.temperature)
        step = -newton.jacobians.solver(uniform, STEADY, refresh=True)(space.restrict(comm.scatter_add(pull)))
        unknowns = guess.temperature[space.free]
        return system.updated(guess, np.clip(unknowns + step, low, high) - unknowns)
    return guess
