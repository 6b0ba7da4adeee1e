"""The times on which steps must land, so that nothing that drives the problem is stepped over."""

from collections.abc import Callable, Iterator
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from heatcases.arrays import Array
from heatcases.fem.subdivision.extent import Extent
from heatcases.fem.subdivision.travel import passing_times
from heatcases.model.model import Model
from heatcases.physics.operator import Operator
from heatcases.problem.coefficients.coefficient import Coefficient, EvaluationPoints
from heatcases.problem.coefficients.course import SAME_TIME, course_of, merged
from heatcases.solvers.parallel.communicator import Communicator
from heatcases.solvers.time.schemes import Scheme

SAMPLES = 20_001  # over the run, of a value that cannot be bounded
_SAMPLED_NODES = 24
_SAMPLES_BETWEEN_KNOTS = 6
# The start is read this share of the first interval later, on the far side of a switch such as t > 0.
_JUST_AFTER_THE_START = 1e-15
_MOST_STEPS_CHECKED = 1e5  # with more fixed steps, the samples would be no finer than the steps
_INSIDE = 1e-6  # of a step: how far inside it a driver is sampled, to stay on this side of a jump
_BADLY_WRONG = 0.2  # of the integral of a driver's variation
_ROUND_OFF = 1e-9  # of the integral of a driver
_LARGEST_SHOWN = 10  # a larger relative error would tell the user nothing more
_JITTER = 0.25  # of the spacing of the samples, which keeps them in order
_LEVEL = 1e-12  # of a signal: a smaller change is neither a rise nor a fall
_TINY = 1e-300  # keeps a division finite


class Breakpoint(NamedTuple):
    """A time, in seconds, on which a step must land."""

    time: float
    # At a kink or a jump, the step that arrives reads the values `before` it, and the next starts from those `after`.
    before: float
    after: float
    saved: bool

    @property
    def is_kink(self) -> bool:
        return self.after > self.before


class Driver:
    """A coefficient that depends on time, with the place where it acts. `term` is None for a Dirichlet condition."""

    def __init__(
        self, model: Model, coefficient: Coefficient, term: Operator | None, extent: Extent, nodes: Array
    ) -> None:
        assert model.schedule is not None
        self.coefficient, self.term, self._end = coefficient, term, model.schedule.end
        self.kinks, knots = course_of(coefficient, self._end)
        self.passings = passing_times(extent, coefficient, self._end)
        self.knots = np.union1d(knots, self.passings)
        chosen = np.random.default_rng(0).choice(nodes, _SAMPLED_NODES) if len(nodes) else nodes
        self._points = model.mesh.nodes[chosen]

    def mean(self, times: Array, temperature: float) -> Array:
        """Over a few of its nodes."""
        return mean_over(self._points, self.coefficient, times, temperature)

    @cached_property
    def samples(self) -> Array:
        """Rising times that show all that the bounds have found."""
        edges = np.unique(np.concatenate([[0.0, self._end], self.knots, self.kinks[self.kinks < self._end]]))
        between = np.linspace(edges[:-1], edges[1:], _SAMPLES_BETWEEN_KNOTS, endpoint=False)
        return np.union1d(between, np.linspace(0, self._end, SAMPLES))

    def peaks(self, temperature: float) -> Array:
        """Its peaks and troughs. An adaptive step could leap a smooth pulse unawares, unless it lands on the top."""
        coefficient = self.coefficient
        signals = coefficient.signals if coefficient.factors is None else coefficient.factors[1].signals
        found = [np.zeros(0), *(_turning_times(signal.function, self.samples) for signal in signals)]
        if coefficient.opaque or ("x" in coefficient.variables and coefficient.factors is None):
            found.append(_turning_times(partial(self.mean, temperature=temperature), _uneven(self._end)))
        return np.concatenate(found)


def _uneven(end: float) -> Array:
    """Times to sample at. Evenly spaced ones could all fall at one phase of a period, and show no change."""
    places = np.arange(SAMPLES) + np.random.default_rng(0).uniform(-_JITTER, _JITTER, SAMPLES)
    return end * np.clip(places / (SAMPLES - 1), 0.0, 1.0)


def drivers_of(model: Model) -> list[Driver]:
    mesh, found = model.mesh, []
    for condition in model.dirichlet:
        if "t" in condition.temperature.variables:
            extent = Extent(mesh, condition.sides, True, model.absolute_zero)
            found.append(Driver(model, condition.temperature, None, extent, condition.dofs))
    for term in model.terms:
        for coefficient in dict.fromkeys(term.coefficients):
            if "t" in coefficient.variables:
                extent = model.extent(term)
                found.append(Driver(model, coefficient, term, extent, extent.nodes.ravel()))
    return found


def kink_count(model: Model) -> int:
    """How many kinks and jumps cut the run."""
    assert model.schedule is not None
    return int((_kinks(model, drivers_of(model))[:, 1] < model.schedule.end * (1 - SAME_TIME)).sum())


def _kinks(model: Model, drivers: list[Driver]) -> Array:
    assert model.schedule is not None
    declared = model.schedule.breakpoints
    return merged(np.vstack([np.column_stack([declared, declared]), *(driver.kinks for driver in drivers)]))


class Timeline:
    def __init__(self, model: Model, comm: Communicator, temperature: float, extra_times: Array) -> None:
        """`temperature` is a typical one, for values that depend on T too. `extra_times` are more times to land on."""
        assert model.schedule is not None
        schedule, self._temperature, self._end = model.schedule, temperature, model.schedule.end
        with comm.shared_errors():
            self.drivers = drivers_of(model)
            self._peaks = {driver: driver.peaks(temperature) for driver in self.drivers if schedule.step is None}
        others = [extra_times, *self._peaks.values(), *(driver.passings for driver in self._peaks)]
        kinks = merged(np.vstack(comm.all_gather(_kinks(model, self.drivers))))
        self.breakpoints = _breakpoints(schedule.saves, kinks, np.concatenate(comm.all_gather(np.concatenate(others))))
        first_knots = [driver.knots[0] for driver in self.drivers if len(driver.knots)]
        self.first_interval = min(comm.all_gather(min([self.breakpoints[0].time, *first_knots])))
        self.start = _JUST_AFTER_THE_START * self.first_interval

    def edges(self, driver: Driver) -> Array:
        """Rising times between which a driver is smooth, as far as can be told."""
        if not driver.coefficient.opaque:
            return driver.knots
        return self._peaks[driver] if driver in self._peaks else driver.peaks(self._temperature)

    def sampled_too_thinly(self, step: float, scheme: Scheme) -> Iterator[str]:
        """Warnings of the drivers whose variation a fixed step gets badly wrong. Loads are left to `delivery`."""
        drivers = [driver for driver in self.drivers if driver.term is None or not driver.term.prescribes_heat]
        if self._end > _MOST_STEPS_CHECKED * step:
            return
        ends = np.union1d([own.time for own in self.breakpoints], np.arange(0, self._end, step))
        lengths = np.diff(ends)
        for driver in drivers:
            fine = np.union1d(driver.samples, ends)
            signal = driver.mean((fine[1:] + fine[:-1]) / 2, self._temperature)
            readings = [
                driver.mean(ends[:-1] + np.clip(share, _INSIDE, 1 - _INSIDE) * lengths, self._temperature)
                for share in scheme.fractions
            ]
            taken = float(np.array(scheme.stages[-1]) @ readings @ lengths)
            median = np.median(driver.mean(np.linspace(0, self._end, SAMPLES), self._temperature))
            miss, swing = abs(taken - signal @ np.diff(fine)), np.abs(signal - median) @ np.diff(fine)
            if miss > _BADLY_WRONG * swing + _ROUND_OFF * abs(taken):
                error = min(miss / max(swing, _TINY), _LARGEST_SHOWN)
                yield (
                    f"time.step is too long for {driver.coefficient.key}: the steps get its variation wrong by "
                    f"{error:.0%}; shorten the step, or remove it for adaptive steps"
                )


def _breakpoints(saves: Array, kinks: Array, others: Array) -> list[Breakpoint]:
    """After t = 0. Where times are as good as equal, a saved one stands for all, and else a kink."""
    saves, others = saves[1:], others[others > 0]
    groups = merged(np.vstack([kinks, *(np.column_stack([times, times]) for times in (saves, others))]))
    groups = groups[groups[:, 0] <= saves[-1]]

    def holding(times: Array) -> Array:
        return np.searchsorted(groups[:, 0], times, side="right") - 1

    time, saved, kinked = groups.mean(axis=1), np.zeros(len(groups), dtype=bool), np.zeros(len(groups), dtype=bool)
    kinks = kinks[kinks[:, 0] <= groups[-1, 1]]
    kinked[holding(kinks[:, 0])] = True
    # Rounded, to give 0.01 and not 0.010000000000000002.
    time[holding(kinks[:, 0])] = [float(f"{middle:.15g}") for middle in kinks.mean(axis=1)]
    time[holding(saves)], saved[holding(saves)] = saves, True
    before = np.where(kinked, groups[:, 0] * (1 - SAME_TIME), time)
    after = np.where(kinked, groups[:, 1] * (1 + SAME_TIME), time)
    return list(map(Breakpoint, time.tolist(), before.tolist(), after.tolist(), saved.tolist()))


def mean_over(points: Array, coefficient: Coefficient, times: Any, temperatures: Any) -> Array:
    """The coefficient's mean over these points, one row each, along an array of times or of temperatures."""
    nothing = 0 * (times + temperatures)
    if not len(points):
        return nothing
    values = coefficient.function(EvaluationPoints(points.T[:, :, None], times, temperatures))
    return np.nan_to_num(np.atleast_2d(values), posinf=0.0, neginf=0.0).mean(axis=0) + nothing


def turns(signal: Array) -> Array:
    """The places at which samples stop rising and fall, or the reverse."""
    change = np.diff(signal)
    moving = np.flatnonzero(np.abs(change) > _LEVEL * np.maximum(np.abs(signal[1:]), _TINY))
    return moving[np.flatnonzero(np.diff(np.sign(change[moving])))] + 1


def _turning_times(function: Callable[[Array], Any], samples: Array) -> Array:
    """The smooth peaks and troughs that the samples show. A signal that jumps and stays level has its top's start."""
    values = np.nan_to_num(function(samples) + 0 * samples, posinf=0.0, neginf=0.0)
    return samples[turns(values)]
