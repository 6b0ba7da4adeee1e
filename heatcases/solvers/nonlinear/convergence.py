"""When Newton's method stops. Each tolerance is relative, with an allowance for round-off beside it."""

from typing import NamedTuple

import numpy as np

from heatcases.arrays import Array
from heatcases.errors import SolveError
from heatcases.solvers.equation import Equation
from heatcases.solvers.nonlinear.jacobian import JacobianSolvers
from heatcases.solvers.system import State, System

_ROUND_OFF = 100 * float(np.finfo(float).eps)  # relative; the factor allows for the many terms of a residual
_LEAST_LEVEL = 1e-3  # K; temperatures near zero still carry the round-off of the numbers that gave them
# Of the range of temperatures: a correction this small is the last. The errors of many stages add up, so a stage's
# tolerance is tighter.
_STEADY_TOLERANCE, _STAGE_TOLERANCE = 1e-9, 1e-11
# A stage whose heat balances may stop one evaluation sooner, and with an earlier Jacobian.
_BALANCED_STAGE_TOLERANCE = 1e-8  # of the range of temperatures, or of the first correction if that is larger
_BALANCED = 1e-9  # of the first residual
_STALLED = 0.5  # of the last correction: one that is larger is no longer converging


class NotConverged(SolveError):
    """Its message says where; the caller adds when, and what to try."""


def not_converged(system: System, correction: Array, what_happened: str) -> NotConverged:
    move, number, place = system.peak(np.abs(system.space.prolong(np.nan_to_num(correction))))
    return NotConverged(
        f"Newton's method {what_happened}: the temperature was still moving by {move:.3g} K at node {number}, {place}"
    )


class Measures(NamedTuple):
    """How far one iterate has come."""

    span: float  # the range of its temperatures, in kelvin
    noise: float  # a correction below this, in kelvin, is round-off
    imbalance: float  # the sum of |G| over the unknowns
    imbalance_noise: float  # an imbalance below this is round-off

    @property
    def at_round_off(self) -> bool:
        return self.imbalance <= self.imbalance_noise


class ConvergenceTest:
    """For one solve. Newton's method appends the size of each correction to `corrections`, in kelvin."""

    def __init__(self, system: System, jacobians: JacobianSolvers, equation: Equation, first_residual: Array) -> None:
        self._system, self._jacobians, self._equation = system, jacobians, equation
        self._first_imbalance = system.comm.sum(np.abs(first_residual))
        self.corrections: list[float] = []

    def measure(self, state: State, residual: Array, correction: float) -> Measures:
        """`correction` is the size, in kelvin, of the correction that this iterate asks for."""
        comm, temperature = self._system.comm, state.temperature
        terms_of_the_residual = np.abs(state.stored).sum() + self._jacobians.diagonal @ np.abs(temperature)
        measures = Measures(
            span=comm.span(temperature),
            noise=_ROUND_OFF * max(comm.max_abs(temperature), _LEAST_LEVEL),
            imbalance=comm.sum(np.abs(residual)),
            imbalance_noise=_ROUND_OFF * comm.all_reduce(terms_of_the_residual),
        )
        has_stalled = bool(self.corrections) and correction > _STALLED * self.corrections[-1]
        if self._equation.is_transient and has_stalled and measures.at_round_off:
            return measures._replace(noise=measures.noise + self._noise_of_stored_heat(state))
        return measures

    def iterate_is_converged(self, measures: Measures, correction: float) -> bool:
        """Whether a stage can stop without this correction.

        Within a melting range a small change of temperature is much heat, so the heat must balance too.
        """
        if not self._equation.is_transient:
            return False
        if not self.corrections and correction > measures.noise:  # small changes add up over many steps
            return False
        scale = max([measures.span, *self.corrections[:1]])
        is_small = correction <= _BALANCED_STAGE_TOLERANCE * scale + measures.noise
        return is_small and measures.imbalance <= _BALANCED * self._first_imbalance + measures.imbalance_noise

    def correction_is_the_last(self, measures: Measures, correction: float) -> bool:
        """For a correction from a fresh Jacobian, after which the error is of the order of its square."""
        tolerance = _STAGE_TOLERANCE if self._equation.is_transient else _STEADY_TOLERANCE
        return correction <= tolerance * measures.span + measures.noise

    def _noise_of_stored_heat(self, state: State) -> float:
        """The change in kelvin that round-off in the stored heat causes. It is large where the capacity is tiny."""
        heat = _ROUND_OFF * self._system.space.restrict(np.abs(state.stored))
        return self._system.comm.max_abs(self._jacobians.solver(state, self._equation)(heat))
