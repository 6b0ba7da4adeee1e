"""Finds a solve that round-off has ruined.

Beside a good conductor, a poor one's entries are lost from the matrix. A part that hangs on the poor one then stays
wherever it started: its residual is tiny, so is every correction, and nothing looks amiss. The test is to warm the
whole body a little, and see whether the solver brings it back.
"""

from collections.abc import Callable

import numpy as np

from heatcases.errors import SolveError
from heatcases.model.contacts import typical_conductivity
from heatcases.problem.coefficients.coefficient import Unphysical
from heatcases.solvers.equation import CAPACITY_ALONE, STEADY, Equation
from heatcases.solvers.nonlinear.newton import Newton
from heatcases.solvers.system import State, System

RUINED = (
    "the equations are too ill-conditioned to solve in double precision; look for conductivities or coefficients that "
    "differ by more than about 1e12, or for a quadrature rule that is too coarse"
)
_ALWAYS_TESTED = 20_000  # unknowns. In a larger model the test costs a second solve, so it needs a reason:
_MILD_CONTRAST = 1e6  # conductivities that differ by more than this
_STIFF = 1e12  # in a step, conduction that outweighs some node's capacity by this much
# The test's warming: a share of the range of temperatures, plus a share of their level, to stay clear of round-off.
_SHIFT, _LEAST_SHIFT = 1e-4, 1e-7
_LEFT_AFTER_ONE_CORRECTION, _LEFT_AFTER_A_SOLVE = 0.5, 0.1  # of that warming: what a sound solver may leave
_TINY = 1e-200  # keeps a division finite


class Ruined(SolveError):
    """No shorter step and no more iterations would be worth trying."""


def check_steady(newton: Newton, state: State, solve: Callable[[State], State]) -> None:
    """`solve` finds the steady state again from another start."""
    system = newton.system
    if system.comm.all_reduce(system.size) <= _ALWAYS_TESTED or not _has_mild_contrast(system):
        _check_return(newton, state, STEADY, solve)


def _has_mild_contrast(system: System) -> bool:
    model, comm = system.model, system.comm
    conducting = [term for term in model.terms if term.conserves]
    if not all(len(term.conductivity_tensor or ()) == 1 for term in conducting):
        return False  # a contact, or an anisotropic material, may hide any contrast
    if len(conducting) == 1 and not conducting[0].variables:
        return True
    with comm.shared_errors():
        conductivities = typical_conductivity(model.mesh, conducting, model.absolute_zero)
    low, high = comm.min_max(np.nan_to_num(conductivities, nan=0.0))
    return high < _MILD_CONTRAST * low


def _check_return(newton: Newton, state: State, equation: Equation, solve: Callable[[State], State]) -> None:
    system, comm = newton.system, newton.system.comm
    shift = _SHIFT * comm.span(state.temperature) + _LEAST_SHIFT * max(comm.max_abs(state.temperature), 1.0)
    try:
        shifted = system.updated(state, np.full(len(system.space.free), shift))
    except Unphysical:  # a property ends exactly at the temperature reached
        return
    pull = system.residual(shifted, equation) - system.residual(state, equation)
    if comm.max_abs(newton.jacobians.solver(state, equation)(pull) - shift) < _LEFT_AFTER_ONE_CORRECTION * shift:
        return
    # One correction may fall short for a harmless reason, such as a kink in a property.
    try:
        left = comm.max_abs(solve(shifted).temperature - state.temperature)
    except SolveError:
        left = np.inf
    if not left < _LEFT_AFTER_A_SOLVE * shift:
        raise Ruined(RUINED)


class StepGuard:
    """The same test for time steps that are so long that capacity is lost beside conduction."""

    def __init__(self, newton: Newton) -> None:
        self._newton = newton
        self._safe: float | None = None  # the longest θ Δt that is known to be sound, in seconds

    def check(self, state: State, equation: Equation) -> None:
        newton, system = self._newton, self._newton.system
        if self._safe is None:
            self._safe = _STIFF / max(_fastest_rate(system, state), _TINY) if system.needs_iteration else np.inf
        if equation.theta_dt > self._safe:
            _check_return(newton, state, equation, lambda shifted: newton.solve(shifted, equation))
            self._safe = 2 * equation.theta_dt


def _fastest_rate(system: System, state: State) -> float:
    """Conduction over capacity on the diagonal, at the node where that is greatest, in 1/s."""
    comm = system.comm
    with comm.shared_errors():
        diagonals = [system.jacobian(state, own, exact=False).diagonal() for own in (STEADY, CAPACITY_ALONE)]
    conduction, capacity = (comm.scatter_add(own)[system.space.free] for own in diagonals)
    return comm.max_abs(conduction / np.maximum(capacity, _TINY))
