"""How far a transient has come. Each accepted step gives a new `TimeState`, and changes nothing in the old one."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from heatcases.arrays import Array
from heatcases.solvers.system import State, System
from heatcases.solvers.time.runge_kutta import Step
from heatcases.solvers.time.schemes import Scheme


class TimeState(NamedTuple):
    state: State  # its `time` is that at which the coefficients were evaluated, which near a jump is not quite `time`
    time: float  # s
    steps: int
    last_length: float  # of the step that led here, in s; at t = 0, about that of the first step
    last_kink: float  # the time of the last kink or jump in a coefficient before now, or 0
    limits: tuple[float, float]  # the lowest and the highest temperatures so far
    supplied: Array  # J since t = 0 from the terms of each account
    reactions: Array  # J since t = 0 through each Dirichlet DOF

    @staticmethod
    def initial(system: System, state: State, first_length: float) -> TimeState:
        return TimeState(
            state,
            time=0.0,
            steps=0,
            last_length=first_length,
            last_kink=0.0,
            limits=system.comm.min_max(state.temperature),
            supplied=np.zeros_like(state.supplied),
            reactions=np.zeros(len(system.space.prescribed)),
        )

    def limits_with(self, step: Step) -> tuple[float, float]:
        return min(self.limits[0], step.limits[0]), max(self.limits[1], step.limits[1])

    def after_step(self, system: System, scheme: Scheme, step: Step) -> TimeState:
        """The heat is summed with the scheme's own weights, so that the energy balance closes exactly."""
        space, final, dt = system.space, step.stages[-1], step.interval.length
        supplied, reactions = self.supplied.copy(), self.reactions + space.reactions(final.stored - self.state.stored)
        for weight, stage in zip(scheme.stages[-1], step.stages, strict=True):
            if weight:
                supplied += dt * weight * stage.supplied
                reactions += dt * weight * space.reactions(stage.residual)
        if step.shortfall is not None:
            supplied += step.shortfall.supplied
            reactions -= space.reactions(step.shortfall.stages[-1])
        limits = self.limits_with(step)
        return TimeState(final, step.interval.end, self.steps + 1, dt, self.last_kink, limits, supplied, reactions)

    def after_kink(self, system: System, evaluation_time: float) -> TimeState:
        """The same moment, under the conditions just after it. The heat of a jump in a Dirichlet value is counted."""
        comm = system.comm
        state = system.evaluate(system.constrained(self.state.temperature, evaluation_time), evaluation_time)
        jump, reactions = state.stored - self.state.stored, self.reactions
        at_dirichlet = system.space.reactions(jump)
        if (size := comm.sum(np.abs(at_dirichlet))) > 0:
            # With a consistent mass matrix, the nodes next to a Dirichlet DOF store some of that heat.
            elsewhere = comm.sum(jump) - comm.sum(at_dirichlet)
            reactions = reactions + (at_dirichlet + elsewhere * np.abs(at_dirichlet) / size)
        return self._replace(state=state, last_kink=self.time, reactions=reactions)
