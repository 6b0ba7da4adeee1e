"""Makes each time step put in the true integral of the loads.

A scheme reads a load at two or three times in a step. What those samples miss of the load's integral is worked out by
adaptive quadrature, and added to the right-hand side of each stage.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from heatcases.arrays import Array
from heatcases.errors import InputError
from heatcases.fem.subdivision.adaptive import PROMISED
from heatcases.physics.timed_load import TimedLoad
from heatcases.problem.coefficients.coefficient import NOWHERE, EvaluationPoints
from heatcases.problem.coefficients.course import SAME_TIME
from heatcases.solvers.system import State, System
from heatcases.solvers.time.schemes import SCHEMES
from heatcases.solvers.time.simpson import integral_over_time
from heatcases.solvers.time.timeline import Driver, Timeline

# Of a step's heat. Samples that are this accurate are left alone, so that a scheme keeps its textbook values.
_CLOSE_ENOUGH = 0.9 * PROMISED
_NEGLIGIBLE = 1e-6  # of the heat so far, shared among the steps by their length
_SMEARED = 0.2  # of a load's heat: if so much came in as corrections, the steps have lost its shape
_BLURRED = 3  # times the round-off of t: a pulse no longer than this is lost between the breakpoints at its two ends


class Shortfall(NamedTuple):
    """The heat of the loads that a step's stages miss."""

    stages: Array  # (stage, node): J from the start of the step to each stage after the first
    supplied: Array  # J over the whole step, for each account
    tallies: Array  # (load, 3): in the units of its amplitudes, what `_Load.tally` gains


class _Load:
    def __init__(self, load: TimedLoad, account: int, edges: Array, uncorrected: bool) -> None:
        """The load is smooth between the times `edges`. If it is `uncorrected`, what is missed is only reported."""
        self.load, self.account, self.edges, self.uncorrected = load, account, edges, uncorrected
        self.tally = np.zeros(3)  # so far: the gross heat, what the samples missed, and that without its sign


class Delivery:
    def __init__(self, system: System, timeline: Timeline, study: bool = False) -> None:
        """In a `study` of its order, even close samples are corrected, so that every level is treated alike."""
        schedule, comm = system.model.schedule, system.comm
        assert schedule is not None
        self._system, self._scheme, self._fixed_step = system, SCHEMES[schedule.scheme], schedule.step is not None
        self._loads: list[_Load] = []
        self._close_enough = 0.0 if study else _CLOSE_ENOUGH
        # A first-order scheme reads a fixed temperature at one end of the step. If that varies, a load's mean over the
        # step would lag it by half a step, so a load that is smooth throughout is read at the same end.
        in_step_with_fixed = self._scheme.order == 1 and any(driver.term is None for driver in timeline.drivers)
        for operator in system.varying:
            if (load := operator.timed_load) is None:
                continue
            drivers = [driver for driver in timeline.drivers if driver.term is load.term]
            if load.in_time is not None:
                _check_representable(load, drivers[0], schedule.end)
                if self._scheme.order > 1 and not load.in_time.signals and not load.in_time.opaque:
                    continue  # a table is linear between the rows on which steps land, so the samples are exact
            edges = np.unique(np.concatenate([timeline.edges(driver) for driver in drivers]))
            kinked = len(schedule.breakpoints) or any(
                (own.kinks < schedule.end * (1 - SAME_TIME)).any() for own in drivers
            )
            fast = len(edges) and np.diff([0.0, *edges, schedule.end]).min() < 2 * (schedule.step or 0.0)
            uncorrected = in_step_with_fixed and not comm.any(kinked or fast)
            self._loads.append(_Load(load, system.account_of(operator), edges, uncorrected))

    def shortfall(self, start: State, times: list[float], length: float) -> Shortfall | None:
        """What a step of this length, in seconds, misses by sampling the loads at `times`; None if there are none."""
        if not self._loads:
            return None
        system = self._system
        stages, supplied = np.zeros((len(times) - 1, system.size)), np.zeros(len(start.supplied))
        tallies = np.zeros((len(self._loads), 3))
        with system.comm.shared_errors():
            for own, tally in zip(self._loads, tallies, strict=True):
                missed, gross = self._missed(own, start.temperature, np.array(times), length)
                tally[:] = gross, missed[-1].sum(), abs(missed[-1].sum())
                if missed.any() and not own.uncorrected:
                    nodal = np.array([own.load.nodal(row) for row in missed])
                    stages += nodal
                    supplied[own.account] += nodal[-1].sum()
        return Shortfall(
            np.array([system.comm.scatter_add(row) for row in stages]), system.comm.all_reduce(supplied), tallies
        )

    def _missed(self, own: _Load, temperature: Array, times: Array, length: float) -> tuple[Array, float]:
        """For each stage after the first, the amplitudes' integral less the scheme's sum; and the step's gross heat."""
        amplitudes = own.load.amplitudes(temperature)
        samples = amplitudes(times)
        taken = np.array([length * (weights @ samples[: len(weights)]) for weights in self._scheme.stages])
        inner = own.edges[np.searchsorted(own.edges, times[0], "right") : np.searchsorted(own.edges, times[-1])]
        floor = _NEGLIGIBLE * own.tally[0] * length / times[-1]
        if not len(inner):  # a parabola through three samples then tells whether more are needed
            has_middle = len(times) > 2
            middle = samples[1] if has_middle else amplitudes(times.mean(keepdims=True))[0]
            weights = length * _parabola_weights(self._scheme.fractions[1] if has_middle else 0.5)
            three = np.array([samples[0], middle, samples[-1]])
            gross = float(weights @ np.abs(three).sum(axis=1))
            if abs(weights @ three.sum(axis=1) - taken[-1].sum()) <= self._close_enough * gross + floor:
                return 0 * taken, gross
        true, gross = np.zeros_like(taken), 0.0
        for stage, (low, high) in enumerate(zip(times, times[1:], strict=False)):
            edges = np.concatenate([[low], inner[(inner > low) & (inner < high)], [high]])
            integral, size = integral_over_time(amplitudes, edges, samples.shape[1], floor)
            true[stage:] += integral
            gross += size
        return true - taken, gross

    def accept(self, shortfall: Shortfall) -> None:
        for own, tally in zip(self._loads, shortfall.tallies, strict=True):
            own.tally += tally

    def warnings(self) -> Iterator[str]:
        for own in self._loads if self._fixed_step else ():
            gross, missed, smeared = self._system.comm.all_reduce(own.tally)
            advice = "shorten the step, or remove it and the scheme for adaptive steps"
            if own.uncorrected and abs(missed) > PROMISED * gross:
                yield (
                    f"time.step is too long for {own.load.key}: read as this scheme reads it, its heat is wrong by "
                    f"{abs(missed) / gross:.1%}; {advice}"
                )
            elif smeared > _SMEARED * gross:
                yield (
                    f"time.step is too long for {own.load.key}: its heat is put in, but spread over whole "
                    f"steps, which flattens the peaks of temperature; {advice}"
                )


def _parabola_weights(middle: float) -> Array:
    """The weights of the rule on (0, 1) that integrates a parabola from both ends and this point between them."""
    return np.array([0.5 - 1 / (6 * middle), 1 / (6 * middle * (1 - middle)), 0.5 - 1 / (6 * (1 - middle))])


def _check_representable(load: TimedLoad, driver: Driver, end: float) -> None:
    """Refuses pulses that are so short, so late in the run, that the round-off of t blurs their heat."""
    in_time = load.in_time
    assert in_time is not None
    edges = np.unique(driver.kinks[driver.kinks < end * (1 - SAME_TIME)])
    if not len(edges):
        return
    edges = np.unique(np.concatenate([[0.0, end], edges, driver.knots]))
    lengths, middles = np.diff(edges), (edges[1:] + edges[:-1]) / 2
    heat = (
        np.abs(np.nan_to_num(in_time.function(EvaluationPoints(NOWHERE.position, middles)), posinf=0.0, neginf=0.0))
        * lengths
    )
    blurred = heat * (lengths <= _BLURRED * SAME_TIME * middles)
    if blurred.sum() > PROMISED * heat.sum():
        raise InputError(
            f"{load.key}: its pulse at t = {middles[blurred.argmax()]:.6g} s is too short to be told apart at so late "
            "a time in double precision; give the same heat in a longer pulse"
        )
