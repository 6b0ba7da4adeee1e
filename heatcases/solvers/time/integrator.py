"""Marches through time, and yields the state at each saved time."""

from collections.abc import Callable, Iterator
from functools import partial
from math import floor
from typing import NamedTuple

import numpy as np

from heatcases.arrays import Array
from heatcases.errors import SolveError
from heatcases.limits import MAX_STEPS
from heatcases.problem.coefficients.coefficient import Unphysical
from heatcases.problem.coefficients.course import SAME_TIME
from heatcases.solvers.bounds import Bounds
from heatcases.solvers.linear.choice import PreconditionerCache, inexact_solve
from heatcases.solvers.nonlinear.newton import Equation, Newton, NotConverged
from heatcases.solvers.round_off import Ruined, StepGuard
from heatcases.solvers.system import State
from heatcases.solvers.time.delivery import Delivery, Shortfall
from heatcases.solvers.time.initial import start_of
from heatcases.solvers.time.schemes import SCHEMES
from heatcases.solvers.time.stability import StabilityGuard
from heatcases.solvers.time.temperature_peaks import TemperaturePeaks
from heatcases.solvers.time.timeline import Timeline

# Of the range of temperatures. A melting front moves from node to node, and its error in space is far larger anyway.
DEFAULT_TOLERANCE, MELTING_TOLERANCE = 5e-4, 3e-3


class Saved(NamedTuple):
    state: State
    time: float
    steps: int
    supplied: Array  # J since t = 0, for each account and then the sources
    through_fixed: Array  # J since t = 0, at each fixed node
    stored: float  # J since t = 0
    last_length: float  # of the step that led here, in seconds; at t = 0, about that of the first
    span: float  # the range of temperatures so far, in kelvin
    allowed: tuple[float, float]  # the range that physics has allowed them
    last_kink: float  # the time of the last kink or jump before this one, or 0


class Step(NamedTuple):
    stages: list[State]
    length: float
    equation: Equation  # of its last stage
    shortfall: Shortfall | None
    limits: tuple[float, float]  # the lowest and highest temperatures at its end


class Refinement(NamedTuple):
    """Makes the steps finer than those of an earlier run, to measure that run's error."""

    landings: Array = np.zeros(0)  # more times on which to land
    tolerance: float = 1.0  # a factor on that of adaptive steps
    study: bool = False  # of the scheme's order, which a correction of the loads on some levels would blur


class March:
    def __init__(
        self,
        newton: Newton,
        progress: Callable[[float], None],
        on_step: Callable[[Step, float, bool], None] = lambda step, end, saved: None,
        refinement: Refinement = Refinement(),
    ) -> None:
        """`progress` receives the fraction of the run that is done.

        `on_step` receives each step, the time of its end, and whether that is a saved time.
        """
        system = self._system = newton.system
        assert system.model.schedule is not None and system.capacity is not None
        self._newton, self._progress, self._schedule = newton, progress, system.model.schedule
        self._on_step, self._tightening = on_step, refinement.tolerance
        self._comm = system.comm
        self._scheme = SCHEMES[self._schedule.scheme]
        self._held = np.flatnonzero(system.held)
        initial, notes = start_of(system)
        self._range = self._comm.min_max(initial)
        self._timeline = Timeline(system.model, self._comm, self._range[0], refinement.landings)
        self._delivery: Delivery | None = Delivery(system, self._timeline, refinement.study)
        self._state = system.evaluate(initial, self._timeline.start)
        self._stored_at_start = self._state.stored
        self._supplied, self._through_fixed = np.zeros_like(self._state.supplied), np.zeros(len(self._held))
        self._time, self._steps, self._wanted = 0.0, 0, 1e-4 * self._schedule.end
        self._last_length = min(self._wanted, self._timeline.first_interval)
        self._last_kink, self._goal = 0.0, self._timeline.stops[0]
        self._bounds = Bounds(system, initial)
        self._forced, self._cache = 0, PreconditionerCache()
        self._notes = {note: note for note in notes}  # the first warning of each kind
        self._peaks = TemperaturePeaks(system.model, self._schedule.end / 2)
        explicit = self._schedule.scheme == "explicit"
        self._guard = StabilityGuard(newton, self._schedule.step or 0.0) if explicit else None
        self._round_off = StepGuard(newton)
        self.tolerance = 0.0  # in kelvin, as the last adaptive step took it

    def __iter__(self) -> Iterator[Saved]:
        schedule, timeline = self._schedule, self._timeline
        if schedule.step is not None:
            loads = [load.term for load in self._system.timed_loads]
            others = [driver for driver in timeline.drivers if driver.term not in loads]
            self._notes |= {note: note for note in timeline.sampled_too_thinly(others, schedule.step, self._scheme)}
        self._restart(timeline.start)
        if self._guard:
            self._guard.check(self._state, 0.0)
        yield self._saved()
        advance = self._adaptive_step if schedule.step is None else self._fixed_step
        for stop in timeline.stops:
            self._goal = stop
            while self._time < stop.time:
                advance()
                self._progress(self._time / schedule.end)
            if stop.saved:
                yield self._saved()
            if stop.is_kink and stop.time < schedule.end:
                self._restart(stop.after)

    @property
    def _shortest(self) -> float:
        """The step that round-off in the time leaves some meaning to."""
        return SAME_TIME * max(self._time, self._timeline.first_interval)

    def _leap(self, before: Array, after: Array) -> tuple[float, str]:
        return (0.0, "") if self._system.linear else max(self._comm.all_gather(self._peaks.leap(before, after)))

    def _widened(self, step: Step) -> tuple[float, float]:
        return min(self._range[0], step.limits[0]), max(self._range[1], step.limits[1])

    def _saved(self) -> Saved:
        try:
            self._bounds.judge(self._state)
        except Unphysical as error:
            raise Unphysical(f"at t = {self._time:.6g} s, {error}") from None
        stored = self._comm.sum(self._state.stored - self._stored_at_start)
        return Saved(
            self._state,
            self._time,
            self._steps,
            self._supplied.copy(),
            self._through_fixed.copy(),
            stored,
            last_length=self._last_length,
            span=self._range[1] - self._range[0],
            allowed=self._bounds.allowed,
            last_kink=self._last_kink,
        )

    def _restart(self, time: float) -> None:
        """Takes up the conditions at `time`, just after now. The heat of a jump in a fixed temperature is counted."""
        before, self._last_kink = self._state, self._time
        self._state = self._system.evaluate(self._system.imposed(before.temperature, time), time)
        jump = self._state.stored - before.stored
        own, comm = jump[self._held], self._comm
        if (size := comm.sum(np.abs(own))) > 0:
            # The nodes next to a fixed one store some of it.
            self._through_fixed += own + (comm.sum(jump) - comm.sum(own)) * np.abs(own) / size
        self._bounds.widen(self._state)

    def _fixed_step(self) -> None:
        step, stop = self._schedule.step, self._goal.time
        assert step is not None
        end = step * (floor(self._time / step + 1e-7) + 1)
        lands = end >= stop - 1e-7 * min(step, stop)
        end = stop if lands else end
        length = step if abs(end - self._time - step) <= 1e-7 * step else end - self._time
        if self._guard:
            self._guard.check(self._state, self._time)
        self._take(length, end, self._goal.before if lands else end, halvings=8)

    def _take(self, length: float, end: float, reading: float, halvings: int) -> None:
        try:
            before = self._state.temperature
            self._accept(self._try(length, reading, self._newton.persevere), end)
            leap, key = self._leap(before, self._state.temperature)
            if leap > 1:
                self._notes.setdefault(
                    key, f"the step to t = {end:.6g} s leapt a peak of {key} over T; shorten time.step"
                )
            return
        except SolveError as error:
            if not (isinstance(error, NotConverged) and halvings):
                remedy = (
                    ""
                    if isinstance(error, Unphysical | Ruined)
                    else "; shorten time.step, or remove it for adaptive steps"
                )
                raise SolveError(f"in the step to t = {end:.6g} s, {error}{remedy}") from None
        self._notes.setdefault("halved", f"the step to t = {end:.6g} s was divided, since Newton's method failed on it")
        self._take(length / 2, end - length / 2, end - length / 2, halvings - 1)
        self._take(length / 2, end, reading, halvings - 1)

    def warnings(self) -> list[str]:
        notes = {key: note for own in self._comm.all_gather(self._notes) for key, note in own.items()}
        of_loads = self._delivery.warnings() if self._delivery and self._time == self._schedule.end else ()
        return [*notes.values(), *of_loads, *self._bounds.warnings()]

    def _adaptive_step(self) -> None:
        cause: SolveError | None = None
        stop, reading = self._goal.time, self._goal.before
        while self._wanted > self._shortest and self._steps < MAX_STEPS:
            remaining = stop - self._time
            # Equal steps up to the stop, so that one matrix serves for all of them.
            count = max(np.ceil(remaining / self._wanted - 0.05), 1.0)
            length = float(f"{remaining / count:.11g}")
            end = stop if count == 1 else self._time + length
            try:
                step = self._try(length, reading if count == 1 else end, partial(self._newton.solve, iterations=30))
                leap, _ = self._leap(self._state.temperature, step.stages[-1].temperature)
                error = max(self._error(step, end), (2 * leap) ** 3)
            except Ruined:
                raise
            except SolveError as failure:
                cause, self._wanted = failure, length / 4
                continue
            factor = float(np.clip(0.85 / max(error, 1e-9) ** (1 / 3), 0.2, 5.0))
            # A jump that could not be foreseen, as in a Python function, is crossed by a few very short steps.
            forced = 1 < error < np.inf and length <= 10 * self._shortest and self._forced < 20
            if error > 1 and not forced:
                self._wanted = length * factor
                continue
            self._forced = self._forced + 1 if forced else self._forced * (length <= 1000 * self._shortest)
            if factor >= (2.0 if self._system.constant_matrix else 1.3):
                self._wanted = max(self._wanted, length * factor)
            try:
                self._accept(step, end)
            except Unphysical as failure:
                cause = failure
                break
            return
        hottest, _, place = self._system.peak(self._state.temperature)
        reason = (
            cause or f"the temperature has reached {hottest:.6g} at {place} and no step is short enough to follow it"
        )
        remedy = "" if isinstance(cause, Unphysical) else "; look for a source that runs away, or raise time.tolerance"
        raise SolveError(f"at t = {self._time:.6g} s, {reason}{remedy}")

    def _try(self, length: float, end: float, solve: Callable[[State, Equation], State]) -> Step:
        """`end` is the time at which the last stage reads what varies."""
        system, stages = self._system, [self._state]
        inner = [min(max(self._time + length * share, stages[0].time), end) for share in self._scheme.fractions[1:-1]]
        readings = [stages[0].time, *inner, end]
        shortfall = None if self._delivery is None else self._delivery.shortfall(self._state, readings, length)
        for number, (weights, time) in enumerate(zip(self._scheme.stages, readings[1:], strict=True)):
            known = self._state.stored if shortfall is None else self._state.stored + shortfall.stages[number]
            for weight, stage in zip(weights, stages, strict=False):
                known = known - length * weight * stage.residual if weight else known
            equation, guess = Equation(1.0, length * weights[-1], known), stages[-1]._replace(time=time)
            if system.depends_on_time:
                guess = system.evaluate(system.imposed(guess.temperature, time), time)
            stages.append(solve(guess, equation))
        self._round_off.check(stages[-1], equation)
        return Step(stages, length, equation, shortfall, self._comm.min_max(stages[-1].temperature))

    def _error(self, step: Step, end: float) -> float:
        """The step's own error, over what it may be if the errors at the saved times are to meet the tolerance."""
        system, final = self._system, step.stages[-1]
        assert self._scheme.error is not None and system.capacity is not None
        heat = step.length * sum(w * stage.residual for w, stage in zip(self._scheme.error, step.stages, strict=True))
        heat = np.asarray(heat)[system.free]
        if step.shortfall is not None:  # the stages may have seen nothing of a pulse that the quadrature found
            missed = step.shortfall.stages[-1][system.free]
            heat = missed if self._comm.sum(np.abs(missed)) > self._comm.sum(np.abs(heat)) else heat
        low, high = self._widened(step)
        span = max(high - low, 1e-6 * max(abs(low), abs(high), 1.0))
        tolerance = (
            self._schedule.tolerance or (MELTING_TOLERANCE if system.capacity.melts else DEFAULT_TOLERANCE) * span
        )
        tolerance = self.tolerance = float(tolerance * self._tightening)
        # The errors of many steps add up, and a second-order scheme takes more of them as this root.
        allowed = max(tolerance * min(0.3, 2 * (tolerance / span) ** 0.5), 1e-13 * max(abs(low), abs(high)))
        error = self._comm.max_abs(inexact_solve(self._newton.solver(final, step.equation), heat))
        if system.has_fronts and error > 0.1 * allowed:
            # Each node that a front passes leaves a sharp error that soon spreads out. Only what lasts of it counts.
            lapse = (self._schedule.saves[np.searchsorted(self._schedule.saves, end)] - end) / 2
            lasting = Newton(system, self._cache).solver(final, Equation(1.0, step.equation.weight + lapse))(heat)
            error = allowed * max(
                self._comm.norm(lasting) / self._comm.all_reduce(len(lasting)) ** 0.5 / allowed,
                self._comm.max_abs(lasting) / (0.3 * tolerance),
                error / (30 * tolerance),
            )
        return float(error / allowed) if np.isfinite(error) else np.inf

    def _accept(self, step: Step, end: float) -> None:
        final, held = step.stages[-1], self._held
        self._through_fixed += final.stored[held] - self._state.stored[held]
        for weight, stage in zip(self._scheme.stages[-1], step.stages, strict=True):
            if weight:
                self._supplied += step.length * weight * stage.supplied
                self._through_fixed += step.length * weight * stage.residual[held]
        if step.shortfall is not None and self._delivery is not None:
            self._supplied += step.shortfall.supplied
            self._through_fixed -= step.shortfall.stages[-1][held]
            self._delivery.accept(step.shortfall)
        self._state, self._time, self._steps, self._last_length = final, end, self._steps + 1, step.length
        self._range = self._widened(step)
        self._bounds.widen(final)
        self._on_step(step, end, end == self._goal.time and self._goal.saved)
