"""A load that depends on time, as heat at the nodes."""

from collections.abc import Callable

import numpy as np

from heatcases.arrays import Array
from heatcases.fem.element_arrays import ElementArrays, nodal_sum
from heatcases.fem.integrals import Integral
from heatcases.problem.coefficients.coefficient import NOWHERE, Coefficient, EvaluationPoints

_REMEMBERED_TIMES = 4  # a step reads its start, its end and a time between, each more than once


class TimedLoad:
    """A source, a flux or a user's linear form. `amplitudes` says how it stands at some times, and `nodal` in watts.

    A load f(x) g(t) is integrated over the cells once, and its amplitude is the number g. Any other is integrated anew
    for each time, and its amplitudes are the watts at the nodes.
    """

    def __init__(self, integral: Integral, separated: tuple[Integral, Coefficient] | None) -> None:
        """`separated` holds the integral of f and the coefficient g, if the load is written as f(x) g(t)."""
        self.term, self._integral = integral.term, integral
        self.key = next(coefficient.key for coefficient in self.term.coefficients if "t" in coefficient.variables)
        self.heats = self.cools = False  # at some place, and some time that has been read
        self.in_time: Coefficient | None = None  # g
        self._size = len(integral.assembler.mesh.nodes)
        self._remembered: dict[float, Array] = {}
        if separated is not None:
            in_space, self.in_time = separated
            blocks = list(in_space.loads())
            self._shape, self._signs = nodal_sum(blocks, self._size), _signs(blocks)

    def __call__(self, temperature: Array, time: float) -> Array:
        """W at each node."""
        if self.in_time is None:
            return self._assembled(temperature, time)
        return self.nodal(self._factor(time))

    def amplitudes(self, temperature: Array) -> Callable[[Array], Array]:
        """A function from times to rows of amplitudes."""
        if self.in_time is None:
            return lambda times: np.array([self._assembled(temperature, time) for time in times.tolist()])
        return lambda times: (self._factor(times) + 0 * times)[:, None]

    def _factor(self, times: Array | float) -> Array:
        assert self.in_time is not None
        factor = self.in_time(EvaluationPoints(NOWHERE.position, times))
        if not (self.heats and self.cools):
            self._note_signs(np.multiply.outer(self._signs, factor))
        return factor

    def nodal(self, amplitudes: Array) -> Array:
        return amplitudes if self.in_time is None else self._shape * amplitudes

    def _assembled(self, temperature: Array, time: float) -> Array:
        if time in self._remembered:
            return self._remembered[time]
        blocks = list(self._integral.loads(temperature, time))
        self._note_signs(_signs(blocks))
        nodal = nodal_sum(blocks, self._size)
        if "T" not in self.term.variables:
            self._remembered[time] = nodal
            if len(self._remembered) > _REMEMBERED_TIMES:
                del self._remembered[next(iter(self._remembered))]
        return nodal

    def _note_signs(self, signs: Array) -> None:
        self.heats, self.cools = self.heats or signs.max() > 0, self.cools or signs.min() < 0


def _signs(blocks: list[ElementArrays]) -> Array:
    """The signs of the least and of the greatest heat that a cell gets."""
    heat = np.concatenate([[0.0], *(values.sum(axis=1) for _, values in blocks)])
    return np.sign([heat.min(), heat.max()])
