"""The times on which steps must land, so that nothing that drives the problem is stepped over."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from heatcases.arrays import Array
from heatcases.model.fields import At, Field
from heatcases.model.model import Model
from heatcases.model.terms import Contribution
from heatcases.solvers.schemes import Scheme

_SAMPLES = 20_001


def _nodes(model: Model, term: Contribution) -> Array:
    return (model.mesh.side_nodes(term.members) if term.on_sides else model.mesh.cells[term.members]).ravel()


def _driving(model: Model) -> Iterator[tuple[Field, Array]]:
    """Each field that depends on time, with some of the nodes at which it acts."""
    places = [(fixed.temperature, fixed.nodes) for fixed in model.fixed]
    for term in model.terms:
        if "t" in term.variables:
            places += [(field, _nodes(model, term)) for field in dict.fromkeys(term.fields)]
    for field, nodes in places:
        if "t" in field.variables and len(nodes):
            yield field, np.random.default_rng(0).choice(nodes, 24)


def kink_times(model: Model, end: float) -> Array:
    samples = np.linspace(0, end, _SAMPLES)
    times = np.array([time for field, _ in _driving(model) for time in field.kinks("t", samples)])
    return np.unique(times[(times > 0) & (times < end)])


def _signal(model: Model, field: Field, nodes: Array, times: Any, temperatures: Any) -> Any:
    """The field's mean over these nodes, along an array of times or of temperatures."""
    values = field.function(At(model.mesh.nodes[nodes].T[:, :, None], times, temperatures))
    return np.nan_to_num(np.atleast_2d(values), posinf=0.0, neginf=0.0).mean(axis=0) + 0 * (times + temperatures)


def _turns(signal: Array) -> Array:
    change = np.diff(signal)
    moving = np.flatnonzero(np.abs(change) > 1e-12 * np.maximum(np.abs(signal[1:]), 1e-300))
    return moving[np.flatnonzero(np.diff(np.sign(change[moving])))] + 1


def peak_times(model: Model, end: float, temperature: float) -> Array:
    """The peaks and troughs of expressions and functions. An adaptive step could leap a smooth pulse unawares."""
    samples = np.linspace(0, end, _SAMPLES)
    fields = [(field, nodes) for field, nodes in _driving(model) if field.exact_slope is None]
    found = [samples[_turns(_signal(model, field, nodes, samples, temperature))] for field, nodes in fields]
    return np.unique(np.concatenate([samples[:0], *found]))


def unresolved(model: Model, ends: Array, scheme: Scheme, temperature: float) -> Iterator[str]:
    """Warnings of the fields that steps with these ends sample too thinly."""
    lengths = np.diff(ends)
    fine = np.union1d(np.linspace(0, ends[-1], _SAMPLES), ends)
    shares: list[float] = [0.0, *(sum(weights) for weights in scheme.stages)]
    for field, nodes in _driving(model):
        signal = _signal(model, field, nodes, (fine[1:] + fine[:-1]) / 2, temperature)
        taken: float = sum(
            weight
            * lengths
            @ _signal(model, field, nodes, ends[:-1] + np.clip(share, 1e-6, 1 - 1e-6) * lengths, temperature)
            for weight, share in zip(scheme.stages[-1], shares, strict=True)
        )
        miss, swing = abs(taken - signal @ np.diff(fine)), np.abs(signal - np.median(signal)) @ np.diff(fine)
        if miss > 0.2 * swing + 1e-9 * abs(taken):
            yield (
                f"time.step is too long for {field.key}: the steps get its variation wrong by "
                f"{min(miss / max(swing, 1e-300), 10):.0%}; shorten the step, or remove it for adaptive steps"
            )


class TemperaturePeaks:
    """The peaks over T of sources and surface coefficients. A step that leaps one sees nothing of it."""

    def __init__(self, model: Model, time: float) -> None:
        self._peaks: list[tuple[str, Array, Array, Array]] = []
        for term in model.terms:
            for field in dict.fromkeys(term.fields) if "T" in term.variables and not term.conserves else ():
                if "T" in field.variables and len(term.members):
                    self._add(model, field, np.unique(_nodes(model, term)), time)

    def _add(self, model: Model, field: Field, nodes: Array, time: float) -> None:
        samples = model.absolute_zero + np.geomspace(1.0, 1e4, 2 * _SAMPLES)
        samples = np.union1d(samples, field.kinks("T", samples))
        signal = _signal(model, field, nodes[:: 1 + len(nodes) // 4], time, samples)
        turns = np.concatenate([[0], _turns(signal)[:200], [len(signal) - 1]])
        widths = []
        for before, top, after in zip(turns, turns[1:], turns[2:], strict=False):
            height = np.abs(signal[[before, after]] - signal[top]).min()
            near = samples[before : after + 1][np.abs(signal[before : after + 1] - signal[top]) <= height / 2]
            widths.append(max(np.ptp(near), (samples[top + 1] - samples[top - 1]) / 2, 0.01))
        if widths:
            self._peaks.append((field.key, nodes, samples[turns[1:-1]], np.array(widths)))

    def leap(self, before: Array, after: Array) -> tuple[float, str]:
        """By how many widths of a peak a node moved in crossing it, and whose peak that is."""
        worst = (0.0, "")
        for key, nodes, tops, widths in self._peaks:
            start, end = (np.searchsorted(tops, field[nodes]) for field in (before, after))
            crossed = start != end
            if crossed.any():
                moves = np.abs(after - before)[nodes[crossed]] / widths[np.minimum(start, end)[crossed]]
                worst = max(worst, (float(moves.max()), key))
        return worst
