"""Shortens a Newton step that overshoots.

G is very nearly the gradient of an energy, so the slope of that energy along a step δ is s(α) = δ · G(T + α δ). The
whole step is taken if it helps. Otherwise regula falsi finds the fraction α at which s is near zero, where the energy
is least. Unlike the norm of the residual, that point is not trapped by the kinks of a melting range.
"""

from typing import NamedTuple

import numpy as np

from heatcases.arrays import Array
from heatcases.errors import SolveError
from heatcases.problem.coefficients.coefficient import Overflow, Unphysical
from heatcases.solvers.equation import Equation
from heatcases.solvers.nonlinear.convergence import not_converged
from heatcases.solvers.system import State, System

_MAX_TRIALS = 40  # enough halvings to shorten a step by 1e12
_ARMIJO = 1e-4  # the least fall in the residual's norm that counts, for each unit of α
_OVERSHOOT = 0.5  # of the first slope's size: a step that ends on a steeper uphill slope has gone too far
_FLAT = 0.3  # of the first slope's size: a slope below this is near enough to the least energy
_WILD_GROWTH = 100  # times the first norm: after such a rise in the residual, a downhill slope means nothing
_LEAST_SHARE = 0.1  # of the bracket, which each trial cuts off, so that regula falsi cannot creep
_TINY = 1e-300  # keeps a division finite


class Trial(NamedTuple):
    fraction: float  # α
    state: State
    residual: Array


class _Point(NamedTuple):
    fraction: float
    slope: float  # NaN where it is unknown or of no use


def line_search(system: System, equation: Equation, state: State, residual: Array, step: Array) -> Trial:
    """The point to go to, along `step` from `state`. `residual` is G at `state`."""
    comm = system.comm
    first_norm, first_slope = comm.norm(residual), _slope(system, state, residual, step)
    low, high, fraction = _Point(0.0, first_slope), _Point(1.0, np.nan), 1.0
    cause: SolveError | None = None
    for _ in range(_MAX_TRIALS):
        try:
            with np.errstate(over="ignore", invalid="ignore"):
                moved = system.updated(state, fraction * step)
                trial = Trial(fraction, moved, system.residual(moved, equation))
                slope = _slope(system, moved, trial.residual, step)
                growth = comm.norm(trial.residual) / max(first_norm, _TINY)
        except Unphysical as error:
            slope = np.nan
            if not isinstance(error, Overflow):  # an overflow says more about this trial than about the problem
                cause = error
        else:
            if _is_acceptable(fraction, growth, slope, first_slope):
                return trial
            if not (growth < _WILD_GROWTH or slope > 0):
                slope = np.nan
        low, high = _narrowed(low, high, _Point(fraction, slope), first_slope)
        fraction = _between(low, high)
    raise cause or not_converged(system, step, "found no step that improves the heat balance")


def _slope(system: System, state: State, residual: Array, step: Array) -> float:
    """With Kirchhoff's potential θ, the residual is a gradient with respect to θ, so the step is weighted by dθ/dT."""
    if not system.potentials:
        return system.comm.dot(step, residual)
    weights = np.ones(system.size)
    for potential in system.potentials:
        potential.scale_by_conductivity(state.temperature, weights)
    return system.comm.dot(step * weights[system.space.free], residual)


def _is_acceptable(fraction: float, growth: float, slope: float, first_slope: float) -> bool:
    """`growth` is the norm of the residual over its first value."""
    residual_falls = growth <= 1 - _ARMIJO * fraction
    if first_slope >= 0:  # the step does not lead downhill, so only the norm can judge it
        return residual_falls
    if residual_falls and slope <= _OVERSHOOT * abs(first_slope):
        return True
    is_flat = abs(slope) <= _FLAT * abs(first_slope)
    is_downhill_to_the_end = fraction == 1 and first_slope <= slope < 0
    return growth < _WILD_GROWTH and (is_flat or is_downhill_to_the_end)


def _narrowed(low: _Point, high: _Point, trial: _Point, first_slope: float) -> tuple[_Point, _Point]:
    """The bracket around the least energy, with the trial as one of its ends."""
    if first_slope < 0 and trial.slope < 0 and (first_slope <= trial.slope or high.slope > 0):
        return trial, high
    is_uphill = first_slope < 0 < trial.slope < np.inf
    return low, trial if is_uphill else _Point(trial.fraction, np.nan)


def _between(low: _Point, high: _Point) -> float:
    """By regula falsi, or by bisection while the slope at the far end is unknown."""
    share = 0.5
    if not np.isnan(high.slope):
        share = np.clip(low.slope / (low.slope - high.slope), _LEAST_SHARE, 1 - _LEAST_SHARE)
    return float(low.fraction + share * (high.fraction - low.fraction))
