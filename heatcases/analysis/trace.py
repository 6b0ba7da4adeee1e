"""The record of a transient at every step, so that no peak falls between the saved times."""

from typing import Any

import numpy as np
from scipy.sparse import csr_array

from heatcases.analysis.flows import Flows
from heatcases.analysis.sudden import SuddenChanges
from heatcases.arrays import Array
from heatcases.solvers.schemes import SCHEMES
from heatcases.solvers.system import State, System
from heatcases.solvers.transient import Step


class Recorder:
    def __init__(self, system: System, flows: Flows, probes: csr_array, sudden: SuddenChanges) -> None:
        """`probes` takes this process's nodal values to its share of the probes' values."""
        assert system.model.schedule is not None
        self._system, self._flows, self._probes, self._sudden = system, flows, probes, sudden
        self._scheme, self._held = SCHEMES[system.model.schedule.scheme], np.flatnonzero(system.held)
        self.times: list[float] = []
        self._rows: list[Array] = []  # the lowest and highest temperatures, the probes, the flows and the sources
        self.exchanged = np.zeros(len(system.model.accounts) + 1)  # `Flows.exchanged`, in joules since t = 0
        self._last: tuple[State | None, Array] = None, self.exchanged

    def step(self, step: Step, end: float, saved: bool) -> None:
        """The flows take the rate of storing from the step's own stages, which needs no solve."""
        final, flows = step.stages[-1], step.stages[-1].supplied
        if self._system.model.fixed:
            stored = np.array([stage.stored[self._held] for stage in step.stages])
            storing = self._scheme.end_slope @ (stored - stored[0]) / step.length
            flows = self._flows.by_account(flows, final.outflow[self._held] + storing)
        if self._flows.meeting:
            for weight, stage in zip(self._scheme.stages[-1], step.stages, strict=True):
                if weight:
                    self.exchanged = self.exchanged + step.length * weight * self._exchanged(stage)
            flows = flows + self._exchanged(final)
        self._add(final, end, flows, step.limits)
        probes = dict(zip(self._system.model.probes, self._rows[-1][2:], strict=False))
        self._sudden.step(step, end, probes, saved)

    def _exchanged(self, state: State) -> Array:
        if self._last[0] is not state:  # a step's end is the next one's start
            self._last = state, self._flows.exchanged(state)
        return self._last[1]

    def saved(self, state: State, time: float, flows: Array) -> None:
        """At a saved time the record takes the very flows that are saved."""
        if self.times:
            del self.times[-1], self._rows[-1]
        self._add(state, time, flows, self._system.team.limits(state.temperature))

    def _add(self, state: State, time: float, flows: Array, limits: tuple[float, float]) -> None:
        self.times.append(time)
        probes = self._system.team.add(self._probes @ state.temperature)
        self._rows.append(np.concatenate([limits, probes, flows]))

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
