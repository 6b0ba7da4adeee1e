"""The record of a transient at every step, so that no peak falls between the saved times."""

from typing import Any

import numpy as np
from scipy.sparse import csr_array

from heatcases.arrays import Array
from heatcases.post.balance import Flows
from heatcases.post.sudden import SuddenChanges
from heatcases.solvers.system import State, System
from heatcases.solvers.time.runge_kutta import Step
from heatcases.solvers.time.schemes import SCHEMES

# Steps are recorded some at a time, since on a small model recording one costs as much as solving it.
_MOST_WAITING, _MOST_WAITING_VALUES = 200, 50_000  # steps, and their nodal temperatures


class Recorder:
    """Its record is up to date at each saved time."""

    def __init__(self, system: System, flows: Flows, probes: csr_array, sudden: SuddenChanges) -> None:
        """`probes` takes this process's nodal values to its share of the probes' values."""
        assert system.model.schedule is not None
        self._system, self._flows, self._probes, self._sudden = system, flows, probes, sudden
        self._scheme = SCHEMES[system.model.schedule.scheme]
        self.times: list[float] = []
        self._rows: list[Array] = []  # the lowest and highest temperatures, the probes, the flows and the sources
        self.exchanged = np.zeros(len(system.model.accounts) + 1)  # `Flows.exchanged`, in joules since t = 0
        self._last: tuple[State | None, Array] = None, self.exchanged
        self._waiting: list[Step] = []
        self._most_waiting = min(_MOST_WAITING, _MOST_WAITING_VALUES / system.comm.max(system.size))

    def step(self, step: Step, saved: bool) -> None:
        """Take an accepted step, and whether its end is a saved time."""
        self._waiting.append(step)
        self.times.append(step.interval.end)
        if saved or len(self._waiting) >= self._most_waiting:
            steps, self._waiting = self._waiting, []
            limits = np.array([own.limits for own in steps])
            probes = self._probe_values([own.stages[-1] for own in steps])
            self._rows += list(np.hstack([limits, probes, self._flows_at_the_ends(steps)]))
            by_name = dict(zip(self._system.model.probes, probes.T, strict=True))
            self._sudden.follow(steps, self.times[-len(steps) :], by_name, saved)

    def _probe_values(self, states: list[State]) -> Array:
        """(state, probe)"""
        return self._system.comm.all_reduce(self._probes @ np.array([state.temperature for state in states]).T).T

    def _flows_at_the_ends(self, steps: list[Step]) -> Array:
        """(step, account), in watts. The rate of storing comes from each step's own stages, which needs no solve."""
        flows = np.array([step.stages[-1].supplied for step in steps])
        if self._system.model.dirichlet:
            reactions = self._system.space.reactions
            stored = np.array([[reactions(stage.stored) for stage in step.stages] for step in steps])
            residual = np.array([reactions(step.stages[-1].residual) for step in steps])
            lengths = np.array([[step.interval.length] for step in steps])
            storing = self._scheme.end_slope @ (stored - stored[:, :1]) / lengths
            flows = self._flows.by_account(flows.T, (residual + storing).T).T
        if not self._flows.meeting:
            return flows
        for row, step in enumerate(steps):
            for weight, stage in zip(self._scheme.stages[-1], step.stages, strict=True):
                if weight:
                    self.exchanged = self.exchanged + step.interval.length * weight * self._exchanged(stage)
            flows[row] += self._exchanged(step.stages[-1])
        return flows

    def _exchanged(self, state: State) -> Array:
        if self._last[0] is not state:  # a step's end is the next one's start
            self._last = state, self._flows.exchanged(state)
        return self._last[1]

    def saved(self, state: State, time: float, flows: Array) -> None:
        """At a saved time the record takes the very flows that are saved."""
        if self.times:
            self._rows[-1][-len(flows) :] = flows
        else:
            limits, (probes,) = self._system.comm.min_max(state.temperature), self._probe_values([state])
            self.times, self._rows = [time], [np.concatenate([limits, probes, flows])]

    def columns(self) -> tuple[dict[str, list[float]], dict[str, list[float]]]:
        """The probes and the heat flows, by name."""
        model, (_, _, *columns, _) = self._system.model, (np.array(self._rows).T + 0.0).tolist()
        probes, flows = columns[: len(model.probes)], columns[len(model.probes) :]
        return dict(zip(model.probes, probes, strict=True)), dict(zip(model.accounts, flows, strict=True))

    def peaks(self) -> dict[str, Any]:
        """The extremes of each probe and of the whole body, with the first time at which each is reached."""
        lowest, highest, *columns = np.array(self._rows).T

        def extremes(low: Array, high: Array) -> dict[str, float]:
            return {
                "max": float(high.max()),
                "max_time": self.times[high.argmax()],
                "min": float(low.min()),
                "min_time": self.times[low.argmin()],
            }

        probes = {name: extremes(own, own) for name, own in zip(self._system.model.probes, columns, strict=False)}
        return {"probes": probes, "temperature": extremes(lowest, highest)}
