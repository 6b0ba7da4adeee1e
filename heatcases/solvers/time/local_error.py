"""The error of one step, from the scheme's embedded formula, and how much of it the tolerance allows.

The embedded formula gives the error as heat, Δt Σ eᵢ R(Tᵢ). A solve with the stage's own Jacobian turns that into
kelvin, and also filters out the stiff modes, which the scheme damps anyway (Hosea and Shampine, 1996).
"""

import numpy as np

from heatcases.arrays import Array
from heatcases.model.schedule import Schedule
from heatcases.solvers.equation import Equation
from heatcases.solvers.linear.choice import PreconditionerCache, inexact_solve
from heatcases.solvers.nonlinear.jacobian import JacobianSolvers
from heatcases.solvers.nonlinear.newton import Newton
from heatcases.solvers.time.runge_kutta import Step
from heatcases.solvers.time.schemes import SCHEMES

# Of the range of temperatures. A melting front moves from node to node, and its error in space is far larger anyway.
DEFAULT_TOLERANCE, MELTING_TOLERANCE = 5e-4, 3e-3
_LEAST_SPAN = 1e-6  # of the temperatures themselves: the range that stands in while the field is still uniform
_ROUND_OFF = 1e-13  # of the temperatures themselves: no step can do better
# The errors of many steps add up, so one step gets only a share of the tolerance. A second-order scheme takes more
# steps as the root of the relative tolerance falls, and the share is this factor times that root, up to a limit.
_SHARE_FACTOR, _MAX_SHARE = 2, 0.3
# With fronts: an error above this share of what is allowed is worth the solve that finds what lasts of it.
_WORTH_A_SOLVE = 0.1
# What may last at any one node, and what may be there for a moment, as multiples of the tolerance.
_LASTING_AT_A_NODE, _PASSING_AT_A_NODE = 0.3, 30


class LocalError:
    def __init__(self, newton: Newton, schedule: Schedule, tightening: float) -> None:
        """`tightening` is a factor on the tolerance."""
        self._newton, self._system, self._schedule, self._tightening = newton, newton.system, schedule, tightening
        self._default = MELTING_TOLERANCE if newton.system.model.melts else DEFAULT_TOLERANCE
        self._cache = PreconditionerCache()  # for `_lasting`, whose matrix is unlike that of a stage

    def of(self, step: Step, limits: tuple[float, float]) -> tuple[float, float]:
        """The step's error over what is allowed, and the tolerance in kelvin.

        `limits` are the lowest and the highest temperatures so far.
        """
        comm, (low, high) = self._system.comm, limits
        level = max(abs(low), abs(high))
        span = max(high - low, _LEAST_SPAN * max(level, 1.0))
        tolerance = float((self._schedule.tolerance or self._default * span) * self._tightening)
        share = min(_MAX_SHARE, _SHARE_FACTOR * (tolerance / span) ** 0.5)
        allowed = max(share * tolerance, _ROUND_OFF * level)

        heat = self._misplaced_heat(step)
        error = comm.max_abs(inexact_solve(self._newton.jacobians.solver(step.stages[-1], step.equation), heat))
        ratio = error / allowed
        if self._system.has_fronts and ratio > _WORTH_A_SOLVE:
            # Each node that a front passes leaves a sharp error that soon spreads out. Only what lasts of it counts.
            lasting = self._lasting(step, heat)
            root_mean_square = comm.norm(lasting) / comm.all_reduce(len(lasting)) ** 0.5
            ratio = max(
                root_mean_square / allowed,
                comm.max_abs(lasting) / (_LASTING_AT_A_NODE * tolerance),
                error / (_PASSING_AT_A_NODE * tolerance),
            )
        return (float(ratio) if np.isfinite(ratio) else np.inf), tolerance

    def _misplaced_heat(self, step: Step) -> Array:
        """The error in J, at the unknowns."""
        space, comm, weights = self._system.space, self._system.comm, SCHEMES[self._schedule.scheme].error
        assert weights is not None
        rate = sum(weight * stage.residual for weight, stage in zip(weights, step.stages, strict=True))
        heat = space.restrict(step.interval.length * np.asarray(rate))
        if step.shortfall is not None:  # the stages may have seen nothing of a pulse that the quadrature found
            missed = space.restrict(step.shortfall.stages[-1])
            if comm.sum(np.abs(missed)) > comm.sum(np.abs(heat)):
                return missed
        return heat

    def _lasting(self, step: Step, heat: Array) -> Array:
        """The error in kelvin after it has spread, by one implicit step, for half the way to the next saved time."""
        saves, end = self._schedule.saves, step.interval.end
        lapse = (saves[np.searchsorted(saves, end)] - end) / 2
        equation = Equation(mass_coefficient=1.0, theta_dt=step.equation.theta_dt + lapse)
        return JacobianSolvers(self._system, self._cache).solver(step.stages[-1], equation)(heat)
