"""The peaks over T of sources and surface coefficients. A step that leaps one sees nothing of it."""

import numpy as np

from heatcases.arrays import Array
from heatcases.model.model import Model
from heatcases.problem.coefficients.coefficient import Coefficient
from heatcases.solvers.time.timeline import SAMPLES, mean_over, turns


class TemperaturePeaks:
    def __init__(self, model: Model, time: float) -> None:
        self._peaks: list[tuple[str, Array, Array, Array]] = []
        for term in model.terms:
            for coefficient in dict.fromkeys(term.coefficients) if "T" in term.variables and not term.conserves else ():
                if "T" in coefficient.variables and len(term.members):
                    self._add(model, coefficient, np.unique(model.extent(term).nodes), time)

    def _add(self, model: Model, coefficient: Coefficient, nodes: Array, time: float) -> None:
        samples = model.absolute_zero + np.geomspace(1.0, 1e4, 2 * SAMPLES)
        samples = np.union1d(samples, coefficient.kinks("T", samples))
        signal = mean_over(model.mesh.nodes[nodes[:: 1 + len(nodes) // 4]], coefficient, time, samples)
        tops = np.concatenate([[0], turns(signal)[:200], [len(signal) - 1]])
        widths = []
        for before, top, after in zip(tops, tops[1:], tops[2:], strict=False):
            height = np.abs(signal[[before, after]] - signal[top]).min()
            near = samples[before : after + 1][np.abs(signal[before : after + 1] - signal[top]) <= height / 2]
            widths.append(max(np.ptp(near), (samples[top + 1] - samples[top - 1]) / 2, 0.01))
        if widths:
            self._peaks.append((coefficient.key, nodes, samples[tops[1:-1]], np.array(widths)))

    def leap(self, before: Array, after: Array) -> tuple[float, str]:
        """By how many widths of a peak a node moved in crossing it, and whose peak that is."""
        worst = (0.0, "")
        for key, nodes, tops, widths in self._peaks:
            start, end = (np.searchsorted(tops, coefficient[nodes]) for coefficient in (before, after))
            crossed = start != end
            if crossed.any():
                moves = np.abs(after - before)[nodes[crossed]] / widths[np.minimum(start, end)[crossed]]
                worst = max(worst, (float(moves.max()), key))
        return worst
