"""Heat stored in a cubic metre, as a function of temperature.

Time steps balance this, not capacity times a change of temperature, so a step across a peak loses none of its heat.
"""

from collections.abc import Sequence
from functools import cached_property, reduce
from typing import Any

import numpy as np

from heatcases.arrays import Array
from heatcases.errors import InputError
from heatcases.model.fields import NOWHERE, At, Field

_GAUSS_POINTS, _GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(3)


def _product(fields: Sequence[Field], at: At) -> Any:
    return reduce(np.multiply, [field(at) for field in fields], 1.0)


class Enthalpy:
    """The integral over temperature, from `datum`, of a sum of products of fields."""

    def __init__(self, products: Sequence[Sequence[Field]], datum: float, absolute_zero: float) -> None:
        self.fields = tuple(field for product in products for field in product)
        for field in self.fields:
            if field.variables >= {"x", "T"}:
                raise InputError(
                    f"{field.key}: cannot depend on both position and T; put the position in the density and T in "
                    "the specific heat, or use more regions"
                )
        self._parts = [
            (
                [field for field in product if "T" not in field.variables],
                _Antiderivative([field for field in product if "T" in field.variables], datum, absolute_zero),
            )
            for product in products
        ]

    def __call__(self, at: At) -> Any:
        return sum(_product(steady, at) * integral(at.T) for steady, integral in self._parts)

    def capacity(self, at: At) -> Any:
        return sum(_product([*steady, *integral.fields], at) for steady, integral in self._parts)


def melting(latent_heat: float, low: float, high: float) -> Field:
    """Latent heat as a specific heat, even over the melting range."""
    height = latent_heat / (high - low)
    return Field(
        "latent_heat",
        lambda at: height * ((low <= at.T) & (high > at.T)),
        frozenset("T"),
        kinks=lambda variable, samples: [low, high] if variable == "T" else [],
        exact_slope=np.zeros_like,
    )


class _Antiderivative:
    """Summed once up to each knot; what remains past the last knot is a three-point Gauss rule."""

    def __init__(self, fields: Sequence[Field], datum: float, absolute_zero: float) -> None:
        self.fields, self._datum, self._absolute_zero = fields, datum, absolute_zero

    @cached_property
    def _table(self) -> tuple[Array, Array]:
        # Knots 0.02 K apart at room temperature, closer towards 0 K, catch the peaks of any real material.
        samples = self._absolute_zero + np.geomspace(1e-3, 1e6, 300_001)
        knots = [self._datum, *(kink for field in self.fields for kink in field.kinks("T", samples))]
        piecewise_linear = all(field.exact_slope is not None for field in self.fields)
        points = np.unique(knots) if piecewise_linear else np.union1d(knots, samples)
        # An expression need not hold at temperatures that the body never reaches.
        pieces = np.nan_to_num(self._between(points[:-1], points[1:]), nan=0.0, posinf=0.0, neginf=0.0)
        datum = int(np.searchsorted(points, self._datum))
        with np.errstate(over="ignore", invalid="ignore"):
            return points, np.concatenate([-np.cumsum(pieces[:datum][::-1])[::-1], [0.0], np.cumsum(pieces[datum:])])

    def _between(self, low: Array, high: Array) -> Array:
        half = (high - low) / 2
        at = NOWHERE.with_temperature((low + half)[..., None] + half[..., None] * _GAUSS_POINTS)
        with np.errstate(all="ignore"):
            return half * (reduce(np.multiply, [field.function(at) for field in self.fields]) @ _GAUSS_WEIGHTS)

    def __call__(self, temperature: Array) -> Array:
        if not self.fields:
            return temperature - self._datum
        _product(self.fields, NOWHERE.with_temperature(temperature))  # raises where a property is out of range
        points, sums = self._table
        knot = np.maximum(np.searchsorted(points, temperature, side="right") - 1, 0)
        return sums[knot] + self._between(points[knot], temperature)
