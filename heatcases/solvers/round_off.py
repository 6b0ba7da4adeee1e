"""Finds a solve that round-off has ruined.

Beside a good conductor, a poor one's entries are lost from the matrix. A part that hangs on the poor one then stays
wherever it started: its residual is tiny, so is every correction, and nothing looks amiss. The test is to warm the
whole body a little, and see whether the solver brings it back.
"""

from collections.abc import Callable

import numpy as np

from heatcases.errors import SolveError
from heatcases.model.contacts import typical_conductivity
from heatcases.physics.operator import ConductionTerm
from heatcases.problem.coefficients.coefficient import Unphysical
from heatcases.solvers.nonlinear.newton import Equation, Newton
from heatcases.solvers.system import State, System

RUINED = (
    "the equations are too ill-conditioned to solve in double precision; look for conductivities or coefficients that "
    "differ by more than about 1e12, or for a quadrature rule that is too coarse"
)
_ALWAYS_TESTED = 20_000  # unknowns. In a larger model the test costs a second solve, so it needs a reason:
_MILD_CONTRAST = 1e6  # conductivities that differ by more than this
_STIFF = 1e12  # in a step, conduction that outweighs some node's capacity by this much


class Ruined(SolveError):
    """No shorter step and no more iterations would be worth trying."""


def check_steady(newton: Newton, state: State, solve: Callable[[State], State]) -> None:
    """`solve` finds the steady state again from another start."""
    system = newton.system
    if system.comm.all_reduce(system.size) <= _ALWAYS_TESTED or not _has_mild_contrast(system):
        _check_return(newton, state, Equation(), solve)


def _has_mild_contrast(system: System) -> bool:
    model, comm = system.model, system.comm
    conducting = [term for term in model.terms if term.conserves]
    plain = all(isinstance(term, ConductionTerm) and len(term.conductivity) == 1 for term in conducting)
    if not plain or len(conducting) == 1 and not conducting[0].variables:
        return plain
    with comm.shared_errors():
        conductivities = typical_conductivity(model.mesh, conducting, model.absolute_zero)
    low, high = comm.min_max(np.nan_to_num(conductivities, nan=0.0))
    return high < _MILD_CONTRAST * low


def _check_return(newton: Newton, state: State, equation: Equation, solve: Callable[[State], State]) -> None:
    comm, free = newton.system.comm, newton.system.free
    shift = 1e-4 * comm.span(state.temperature) + 1e-7 * max(comm.max_abs(state.temperature), 1.0)
    try:
        shifted = newton.moved(state, np.full(len(free), shift))
    except Unphysical:  # a property ends exactly at the temperature reached
        return
    pull = newton.residual(shifted, equation) - newton.residual(state, equation)
    if comm.max_abs(newton.solver(state, equation)(pull) - shift) < shift / 2:
        return
    # One correction may fall short for a harmless reason, such as a kink in a property.
    try:
        left = comm.max_abs(solve(shifted).temperature - state.temperature)
    except SolveError:
        left = np.inf
    if not left < shift / 10:
        raise Ruined(RUINED)


class StepGuard:
    """The same test for time steps that are so long that capacity is lost beside conduction."""

    def __init__(self, newton: Newton) -> None:
        self._newton = newton
        self._safe: float | None = None  # the longest θ Δt that is known to be sound, in seconds

    def check(self, state: State, equation: Equation) -> None:
        newton, system = self._newton, self._newton.system
        if self._safe is None:
            self._safe = _STIFF / max(_fastest_rate(system, state), 1e-200) if system.delicate else np.inf
        if equation.weight > self._safe:
            _check_return(newton, state, equation, lambda shifted: newton.solve(shifted, equation, 30))
            self._safe = 2 * equation.weight


def _fastest_rate(system: System, state: State) -> float:
    """Conduction over capacity on the diagonal, at the node where that is greatest, in 1/s."""
    comm = system.comm
    with comm.shared_errors():
        diagonals = [system.matrix(state, *weights, exact=False).diagonal() for weights in ((0.0, 1.0), (1.0, 0.0))]
    conduction, capacity = (comm.scatter_add(own)[system.free] for own in diagonals)
    return comm.max_abs(conduction / np.maximum(capacity, 1e-200))
