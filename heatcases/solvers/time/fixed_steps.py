"""The user's own step length. A step is cut short at a breakpoint, and halved only if Newton's method fails on it."""

from math import floor

from heatcases.errors import SolveError
from heatcases.problem.coefficients.coefficient import Unphysical
from heatcases.solvers.equation import Equation
from heatcases.solvers.nonlinear.continuation import solve_with_continuation
from heatcases.solvers.nonlinear.convergence import NotConverged
from heatcases.solvers.nonlinear.newton import Newton
from heatcases.solvers.round_off import Ruined
from heatcases.solvers.system import State
from heatcases.solvers.time.controller import StepController
from heatcases.solvers.time.runge_kutta import Interval, Step
from heatcases.solvers.time.state import TimeState
from heatcases.solvers.time.temperature_peaks import TemperaturePeaks
from heatcases.solvers.time.timeline import Breakpoint

_TIME_EPSILON = 1e-7  # of a step: times that differ by less are the same, so that round-off leaves no sliver of a step
_MAX_HALVINGS = 8


class FixedSteps(StepController):
    def __init__(self, newton: Newton, length: float) -> None:
        """`length` is in seconds."""
        self._newton, self._length, self._peaks = newton, length, TemperaturePeaks(newton.system)
        self._halvings = 0  # that gave the step that was proposed last
        self._waiting: list[tuple[Interval, int]] = []  # halves still to take, with their halvings; the next is last
        self._warnings: dict[str, str] = {}

    def propose(self, now: TimeState, goal: Breakpoint) -> Interval:
        interval, self._halvings = self._waiting.pop() if self._waiting else (self._whole_step(now.time, goal), 0)
        return interval

    def _whole_step(self, start: float, goal: Breakpoint) -> Interval:
        """To the next multiple of the step length, so that a step that was cut short does not shift the later ones."""
        length = self._length
        end = evaluation_time = length * (floor(start / length + _TIME_EPSILON) + 1)
        if end >= goal.time - _TIME_EPSILON * min(length, goal.time):
            end, evaluation_time = goal.time, goal.before
        if abs(end - start - length) > _TIME_EPSILON * length:
            length = end - start
        return Interval(start, end, length, evaluation_time)

    def solve_stage(self, guess: State, equation: Equation) -> State:
        return solve_with_continuation(self._newton, guess, equation)

    def accepts(self, now: TimeState, step: Step) -> bool:
        widths, key = self._peaks.leap(now.state.temperature, step.stages[-1].temperature)
        if widths > 1:
            warning = f"the step to t = {step.interval.end:.6g} s leapt a peak of {key} over T; shorten time.step"
            self._warnings.setdefault(key, warning)
        return True

    def retry_after(self, error: SolveError, interval: Interval) -> None:
        if not isinstance(error, NotConverged) or self._halvings == _MAX_HALVINGS:
            raise self.failure(error, interval) from None
        warning = f"the step to t = {interval.end:.6g} s was divided, since Newton's method failed on it"
        self._warnings.setdefault("halved", warning)
        half = interval.length / 2
        middle = interval.end - half
        first = Interval(interval.start, middle, half, middle)
        second = Interval(middle, interval.end, half, interval.evaluation_time)
        self._waiting += [(second, self._halvings + 1), (first, self._halvings + 1)]

    def failure(self, error: SolveError, interval: Interval) -> SolveError:
        message = f"in the step to t = {interval.end:.6g} s, {error}"
        if isinstance(error, Unphysical | Ruined):  # these have their own remedies
            return SolveError(message)
        return SolveError(f"{message}; shorten time.step, or remove it for adaptive steps")

    def warnings(self) -> dict[str, str]:
        return self._warnings
