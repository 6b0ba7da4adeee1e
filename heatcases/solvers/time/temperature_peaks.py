"""The peaks over T of sources and surface coefficients. A step that leaps one sees nothing of it."""

from typing import NamedTuple

import numpy as np

from heatcases.arrays import Array
from heatcases.model.model import Model
from heatcases.problem.coefficients.coefficient import Coefficient
from heatcases.solvers.system import System
from heatcases.solvers.time.timeline import SAMPLES, mean_over, turns

_COLDEST, _HOTTEST = 1.0, 1e4  # K: the range that is searched
_SAMPLED_NODES = 4
_MOST_PEAKS = 200
_LEAST_WIDTH = 0.01  # K


class _Peaks(NamedTuple):
    key: str  # of the coefficient
    nodes: Array  # at which it acts
    tops: Array  # the temperature of each peak or trough, rising
    widths: Array  # of each, at half its height, in K


class TemperaturePeaks:
    def __init__(self, system: System) -> None:
        self._system, model = system, system.model
        self._peaks = [
            _peaks_of(model, coefficient, np.unique(model.extent(term).nodes))
            for term in model.terms
            if not term.conserves and len(term.members)
            for coefficient in dict.fromkeys(term.coefficients)
            if "T" in coefficient.variables
        ]

    def leap(self, before: Array, after: Array) -> tuple[float, str]:
        """The most widths of a peak by which a node moved in crossing it, and the key of that peak's coefficient."""
        worst = (0.0, "")
        if self._system.linear:
            return worst
        for key, nodes, tops, widths in self._peaks:
            if not len(tops):
                continue
            start, end = (np.searchsorted(tops, temperature[nodes]) for temperature in (before, after))
            crossed = start != end
            if crossed.any():
                moves = np.abs(after - before)[nodes[crossed]] / widths[np.minimum(start, end)[crossed]]
                worst = max(worst, (float(moves.max()), key))
        return max(self._system.comm.all_gather(worst))


def _peaks_of(model: Model, coefficient: Coefficient, nodes: Array) -> _Peaks:
    """Find the peaks and troughs of the coefficient over T, at the time halfway through the run."""
    assert model.schedule is not None
    samples = model.absolute_zero + np.geomspace(_COLDEST, _HOTTEST, 2 * SAMPLES)
    samples = np.union1d(samples, coefficient.kinks("T", samples))
    points = model.mesh.nodes[nodes[:: 1 + len(nodes) // _SAMPLED_NODES]]
    signal = mean_over(points, coefficient, model.schedule.end / 2, samples)
    tops = np.concatenate([[0], turns(signal)[:_MOST_PEAKS], [len(signal) - 1]])
    widths = []
    for before, top, after in zip(tops, tops[1:], tops[2:], strict=False):
        height = np.abs(signal[[before, after]] - signal[top]).min()
        near = samples[before : after + 1][np.abs(signal[before : after + 1] - signal[top]) <= height / 2]
        widths.append(max(np.ptp(near), (samples[top + 1] - samples[top - 1]) / 2, _LEAST_WIDTH))
    return _Peaks(coefficient.key, nodes, samples[tops[1:-1]], np.array(widths))
