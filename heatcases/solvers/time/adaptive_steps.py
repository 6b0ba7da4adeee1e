"""Steps that adapt to the local error, by the elementary controller of Hairer, Nørsett and Wanner.

With e the step's error over what is allowed, the step is kept if e ≤ 1, and the next length is Δt · safety / e^(1/3).
"""

from math import ceil

import numpy as np

from heatcases.errors import SolveError
from heatcases.limits import MAX_STEPS
from heatcases.problem.coefficients.coefficient import Unphysical
from heatcases.problem.coefficients.course import SAME_TIME
from heatcases.solvers.equation import Equation
from heatcases.solvers.nonlinear.newton import Newton
from heatcases.solvers.round_off import Ruined
from heatcases.solvers.system import State
from heatcases.solvers.time.controller import StepController
from heatcases.solvers.time.local_error import LocalError
from heatcases.solvers.time.runge_kutta import Interval, Step
from heatcases.solvers.time.state import TimeState
from heatcases.solvers.time.temperature_peaks import TemperaturePeaks
from heatcases.solvers.time.timeline import Breakpoint

FIRST_STEP = 1e-4  # of the run
_ERROR_ORDER = 3  # the local error of a second-order scheme goes as Δt³
_SAFETY = 0.85
_MIN_FACTOR, _MAX_FACTOR = 0.2, 5.0  # on the length, from one step to the next
_LEAST_ERROR = 1e-9  # keeps the factor finite
_AFTER_A_FAILURE = 0.25  # the factor on a step that could not be solved
# A new length needs a new matrix, so the step grows only by at least this factor. A constant Jacobian has the most to
# lose, since its factorisation would otherwise serve again.
_WORTHWHILE_GROWTH, _WORTHWHILE_GROWTH_IF_CONSTANT = 1.3, 2.0
_STRETCH = 0.05  # of a step: the steps up to a breakpoint may be this much longer in all, to save one
_LENGTH_DIGITS = 11  # so that equal steps get the very same length, and matrix
_PEAK_WIDTHS = 0.5  # how far, in widths of a peak over T, a node may move in the step that crosses it
# A jump that could not be foreseen, as in a Python function, fails the error test at any length. It is crossed by
# force, with a few very short steps, whose count starts again once the steps have grown. The two lengths are multiples
# of the shortest step.
_FORCED_LENGTH, _MAX_FORCED, _RECOVERED_LENGTH = 10, 20, 1000


class AdaptiveSteps(StepController):
    def __init__(self, newton: Newton, local_error: LocalError, end: float, first_interval: float) -> None:
        """`end` is that of the run, and `first_interval` the time to its first breakpoint or feature, in seconds."""
        self._newton, self._local_error, self._first_interval = newton, local_error, first_interval
        self._peaks = TemperaturePeaks(newton.system)
        self._wanted = FIRST_STEP * end  # the length that the error asks for
        self._forced = 0
        self._cause: SolveError | None = None  # why the last try at this step could not be solved

    def propose(self, now: TimeState, goal: Breakpoint) -> Interval:
        if self._wanted <= self._shortest(now) or now.steps >= MAX_STEPS:
            raise _stopped(now.time, self._cause or self._runaway(now))
        # Equal steps up to the breakpoint, so that one matrix serves for all of them.
        remaining = goal.time - now.time
        count = max(ceil(remaining / self._wanted - _STRETCH), 1)
        length = float(f"{remaining / count:.{_LENGTH_DIGITS}g}")
        if count == 1:
            return Interval(now.time, goal.time, length, goal.before)
        return Interval(now.time, now.time + length, length, now.time + length)

    def solve_stage(self, guess: State, equation: Equation) -> State:
        """Without continuation, since a shorter step is the cheaper remedy."""
        return self._newton.solve(guess, equation)

    def accepts(self, now: TimeState, step: Step) -> bool:
        length, error = step.interval.length, self._error(now, step)
        factor = min(max(_SAFETY / max(error, _LEAST_ERROR) ** (1 / _ERROR_ORDER), _MIN_FACTOR), _MAX_FACTOR)
        if error > 1:
            if not self._may_force(now, length, error):
                self._wanted = length * factor
                return False
            self._forced += 1
        elif length > _RECOVERED_LENGTH * self._shortest(now):
            self._forced = 0
        is_constant = self._newton.system.has_constant_jacobian
        if factor >= (_WORTHWHILE_GROWTH_IF_CONSTANT if is_constant else _WORTHWHILE_GROWTH):
            self._wanted = max(self._wanted, length * factor)
        self._cause = None
        return True

    def retry_after(self, error: SolveError, interval: Interval) -> None:
        if isinstance(error, Ruined):
            raise error
        self._cause, self._wanted = error, _AFTER_A_FAILURE * interval.length

    def failure(self, error: SolveError, interval: Interval) -> SolveError:
        return _stopped(interval.end, error)

    def _error(self, now: TimeState, step: Step) -> float:
        """The step's error over what is allowed. Leaping a peak over T, which no stage would show, counts too."""
        widths, _ = self._peaks.leap(now.state.temperature, step.stages[-1].temperature)
        error, self.tolerance = self._local_error.of(step, now.limits_with(step))
        return max(error, (widths / _PEAK_WIDTHS) ** _ERROR_ORDER)

    def _shortest(self, now: TimeState) -> float:
        """The shortest step to which the round-off of the time leaves some meaning, in seconds."""
        return SAME_TIME * max(now.time, self._first_interval)

    def _may_force(self, now: TimeState, length: float, error: float) -> bool:
        return error < np.inf and length <= _FORCED_LENGTH * self._shortest(now) and self._forced < _MAX_FORCED

    def _runaway(self, now: TimeState) -> SolveError:
        hottest, _, place = self._newton.system.peak(now.state.temperature)
        return SolveError(
            f"the temperature has reached {hottest:.6g} at {place} and no step is short enough to follow it"
        )


def _stopped(time: float, cause: SolveError) -> SolveError:
    message = f"at t = {time:.6g} s, {cause}"
    if isinstance(cause, Unphysical):  # it has its own remedy
        return SolveError(message)
    return SolveError(f"{message}; look for a source that runs away, or raise time.tolerance")
