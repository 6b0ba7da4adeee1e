"""Time schemes, as Runge-Kutta tables whose first stage is the start of the step and whose last is its end."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from heatcases.arrays import Array


@dataclass(frozen=True)
class Scheme:
    order: int
    stages: tuple[tuple[float, ...], ...]  # for each later stage, the weights of all stages up to itself
    error: tuple[float, ...] | None = None  # the last stage's weights, less those of a scheme of higher order

    @cached_property
    def fractions(self) -> tuple[float, ...]:
        """Where each stage lies in the step, from 0 to 1."""
        return (0.0, *(sum(weights) for weights in self.stages[:-1]), 1.0)

    @cached_property
    def end_slope(self) -> Array:
        """Weights of the stages that give the slope at the end of a unit step, from the polynomial through them."""
        powers = np.vander(self.fractions, increasing=True)
        return np.linalg.solve(powers.T, np.arange(len(powers)))


_DIAGONAL, _SIDE = 1 - 0.5**0.5, 0.125**0.5

SCHEMES = {
    "explicit": Scheme(1, ((1.0, 0.0),)),
    "implicit": Scheme(1, ((0.0, 1.0),)),
    "crank-nicolson": Scheme(2, ((0.5, 0.5),)),
    # Bank and others (1985), with the error estimate of Hosea and Shampine (1996). It is L-stable, and both stages
    # share one matrix.
    "tr-bdf2": Scheme(
        2,
        ((_DIAGONAL, _DIAGONAL), (_SIDE, _SIDE, _DIAGONAL)),
        ((4 * _SIDE - 1) / 3, -1 / 3, 2 * _DIAGONAL / 3),
    ),
}
