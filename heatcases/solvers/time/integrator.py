"""The time integrator. It steps from breakpoint to breakpoint, and yields the state at each saved time.

until the next breakpoint:
    the controller proposes a step       (`fixed_steps` or `adaptive_steps`)
    the scheme's stages are solved       (`runge_kutta`, with `nonlinear.newton` for each stage)
    the controller accepts the step, or asks for a shorter one
    an accepted step gives the next state  (`state`)
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from heatcases.arrays import Array
from heatcases.errors import SolveError
from heatcases.problem.coefficients.coefficient import Unphysical
from heatcases.solvers.bounds import Bounds
from heatcases.solvers.nonlinear.newton import Newton
from heatcases.solvers.round_off import StepGuard
from heatcases.solvers.time.adaptive_steps import FIRST_STEP, AdaptiveSteps
from heatcases.solvers.time.controller import StepController
from heatcases.solvers.time.delivery import Delivery
from heatcases.solvers.time.fixed_steps import FixedSteps
from heatcases.solvers.time.initial import start_of
from heatcases.solvers.time.local_error import LocalError
from heatcases.solvers.time.runge_kutta import Step, runge_kutta_step
from heatcases.solvers.time.schemes import SCHEMES
from heatcases.solvers.time.stability import StabilityGuard
from heatcases.solvers.time.state import TimeState
from heatcases.solvers.time.timeline import Breakpoint, Timeline


class Saved(NamedTuple):
    now: TimeState
    stored: float  # J since t = 0
    allowed: tuple[float, float]  # the range of temperatures that physics has allowed so far


class Refinement(NamedTuple):
    """Makes the steps finer than those of an earlier run, to measure that run's error."""

    breakpoints: Array = np.zeros(0)  # more times on which to land, in s
    tolerance: float = 1.0  # a factor on that of adaptive steps
    study: bool = False  # of the scheme's order, which a correction of the loads on some levels would blur


class TimeIntegrator:
    def __init__(self, newton: Newton, refinement: Refinement = Refinement(), exact_loads: bool = True) -> None:
        """With `exact_loads`, each step gets the true integral of the loads, and not only the scheme's samples."""
        system = self._system = newton.system
        assert system.model.schedule is not None
        schedule = self._schedule = system.model.schedule
        self._scheme = SCHEMES[schedule.scheme]

        initial, self._early_warnings = start_of(system)
        coldest, _ = system.comm.min_max(initial)
        timeline = self.timeline = Timeline(system.model, system.comm, coldest, refinement.breakpoints)
        self._delivery = Delivery(system, timeline, refinement.study) if exact_loads else None

        self.controller: StepController
        if schedule.step is None:
            local_error = LocalError(newton, schedule, refinement.tolerance)
            self.controller = AdaptiveSteps(newton, local_error, schedule.end, timeline.first_interval)
        else:
            self.controller = FixedSteps(newton, schedule.step)
            self._early_warnings += timeline.sampled_too_thinly(schedule.step, self._scheme)

        self._bounds, self._round_off = Bounds(system, initial), StepGuard(newton)
        self._stability = StabilityGuard(newton, schedule.step or 0.0) if schedule.scheme == "explicit" else None

        state = system.evaluate(initial, timeline.start)
        self._stored_at_start = state.stored
        self.now = TimeState.initial(system, state, min(FIRST_STEP * schedule.end, timeline.first_interval))
        self._cross_kink(timeline.start)  # the Dirichlet values may differ from the initial temperature

    def run(self, on_step: Callable[[Step, bool], None]) -> Iterator[Saved]:
        """`on_step` receives each accepted step, and whether its end is a saved time."""
        self._check_stability()
        yield self._saved()
        for goal in self.timeline.breakpoints:
            while self.now.time < goal.time:
                step = self.next_step(goal)
                self._accept(step)
                on_step(step, goal.saved and self.now.time == goal.time)
            if goal.saved:
                yield self._saved()
            if goal.is_kink and goal.time < self._schedule.end:
                self._cross_kink(goal.after)

    def next_step(self, goal: Breakpoint) -> Step:
        """Try steps from now towards `goal`, until the controller accepts one."""
        controller, now = self.controller, self.now
        self._check_stability()
        while True:
            interval = controller.propose(now, goal)
            try:
                step = runge_kutta_step(
                    self._system, self._scheme, now.state, interval, controller.solve_stage, self._delivery
                )
                self._round_off.check(step.stages[-1], step.equation)
                if controller.accepts(now, step):
                    return step
            except SolveError as error:
                controller.retry_after(error, interval)

    def warnings(self) -> list[str]:
        ranks = self._system.comm.all_gather({own: own for own in self._early_warnings} | self.controller.warnings())
        by_kind = {kind: warning for own in ranks for kind, warning in own.items()}
        of_loads = self._delivery.warnings() if self._delivery and self.now.time == self._schedule.end else ()
        return [*by_kind.values(), *of_loads, *self._bounds.warnings()]

    def _accept(self, step: Step) -> None:
        self.now = self.now.after_step(self._system, self._scheme, step)
        if self._delivery is not None and step.shortfall is not None:
            self._delivery.accept(step.shortfall)
        try:
            self._bounds.widen(self.now.state)
        except Unphysical as error:
            raise self.controller.failure(error, step.interval) from None

    def _cross_kink(self, evaluation_time: float) -> None:
        self.now = self.now.after_kink(self._system, evaluation_time)
        self._bounds.widen(self.now.state)

    def _check_stability(self) -> None:
        if self._stability is not None:
            self._stability.check(self.now.state, self.now.time)

    def _saved(self) -> Saved:
        try:
            self._bounds.judge(self.now.state)
        except Unphysical as error:
            raise Unphysical(f"at t = {self.now.time:.6g} s, {error}") from None
        stored = self._system.comm.sum(self.now.state.stored - self._stored_at_start)
        return Saved(self.now, stored, self._bounds.allowed)
