"""The integral over temperature of a product of properties."""

from collections.abc import Sequence
from functools import cached_property, reduce
from typing import Any

import numpy as np

from heatcases.arrays import Array
from heatcases.problem.coefficients.coefficient import NOWHERE, Coefficient, EvaluationPoints


def product(coefficients: Sequence[Coefficient], at: EvaluationPoints) -> Any:
    return reduce(np.multiply, [coefficient(at) for coefficient in coefficients]) if coefficients else 1.0


class Antiderivative:
    """Summed once, from `datum` to each knot; what remains past the last knot is a two-point Gauss rule."""

    def __init__(self, coefficients: Sequence[Coefficient], datum: float, absolute_zero: float) -> None:
        self.coefficients, self._datum, self._absolute_zero = coefficients, datum, absolute_zero

    @cached_property
    def _table(self) -> tuple[Array, Array]:
        # Knots 0.02 K apart at room temperature, closer towards 0 K, catch the peaks of any real material.
        samples = self._absolute_zero + np.geomspace(1e-3, 1e6, 300_001)
        knots = [self._datum, *(kink for coefficient in self.coefficients for kink in coefficient.kinks("T", samples))]
        piecewise_linear = all(coefficient.exact_slope is not None for coefficient in self.coefficients)
        points = np.unique(knots) if piecewise_linear else np.union1d(knots, samples)
        for _ in range(0 if piecewise_linear else 8):  # halve the intervals that a narrow peak makes inexact
            low, high = points[:-1], points[1:]
            middle, whole = (low + high) / 2, self._between(low, high)
            with np.errstate(all="ignore"):
                rough = np.abs(self._between(low, middle) + self._between(middle, high) - whole) > 1e-7 * np.abs(whole)
            rough &= (low > self._absolute_zero + 1) & (high < self._absolute_zero + 1e4) & (np.abs(whole) > 1e-100)
            if not 0 < rough.sum() < 50_000:
                break
            points = np.insert(points, np.flatnonzero(rough) + 1, middle[rough])
        # An expression need not hold at temperatures that the body never reaches.
        pieces = np.nan_to_num(self._between(points[:-1], points[1:]), nan=0.0, posinf=0.0, neginf=0.0)
        for turn in range(0 if piecewise_linear else 24):  # drop the knots that the rule does not need
            inner = np.arange(1 + turn % 2, len(pieces), 2)
            with np.errstate(all="ignore"):
                merged = pieces[inner - 1] + pieces[inner]
                exact = np.abs(self._between(points[inner - 1], points[inner + 1]) - merged) <= 1e-12 * np.abs(merged)
            spare = exact & ~np.isin(points[inner], knots)
            pieces[inner[spare] - 1] = merged[spare]
            points, pieces = np.delete(points, inner[spare]), np.delete(pieces, inner[spare])
        datum = int(np.searchsorted(points, self._datum))
        with np.errstate(over="ignore", invalid="ignore"):
            return points, np.concatenate([-np.cumsum(pieces[:datum][::-1])[::-1], [0.0], np.cumsum(pieces[datum:])])

    def _between(self, low: Array, high: Array) -> Array:
        half = (high - low) / 2
        at = NOWHERE.with_temperature(low + np.multiply.outer([1 - 3**-0.5, 1 + 3**-0.5], half))
        with np.errstate(all="ignore"):
            values = reduce(np.multiply, [coefficient.function(at) for coefficient in self.coefficients]) + 0 * at.T
            return half * (values[0] + values[1])

    def __call__(self, temperature: Array) -> Array:
        if not self.coefficients or not temperature.size:
            return temperature - self._datum
        product(self.coefficients, NOWHERE.with_temperature(temperature))  # raises where a property is out of range
        return self.unchecked(temperature)

    def unchecked(self, temperature: Array) -> Array:
        points, sums = self._table
        knot = np.maximum(np.searchsorted(points, temperature, side="right") - 1, 0)
        return sums[knot] + self._between(points[knot], temperature)
