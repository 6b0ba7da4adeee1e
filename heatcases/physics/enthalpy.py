"""Heat stored in a cubic metre, as a function of temperature.

Time steps balance this, not capacity times a change of temperature, so a step across a peak loses none of its heat.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from heatcases.errors import InputError
from heatcases.problem.coefficients.antiderivative import Antiderivative, product
from heatcases.problem.coefficients.coefficient import Coefficient, EvaluationPoints


class Enthalpy:
    """The integral over temperature, from `datum`, of a product of coefficients."""

    def __init__(self, factors: Sequence[Coefficient], datum: float, absolute_zero: float) -> None:
        self.coefficients = tuple(factors)
        for coefficient in self.coefficients:
            if coefficient.variables >= {"x", "T"}:
                raise InputError(
                    f"{coefficient.key}: cannot depend on both position and T; put the position in the density and T "
                    "in the specific heat, or use more regions"
                )
        self._steady = [coefficient for coefficient in factors if "T" not in coefficient.variables]
        self._integral = Antiderivative(
            [coefficient for coefficient in factors if "T" in coefficient.variables], datum, absolute_zero
        )

    def __call__(self, at: EvaluationPoints) -> Any:
        return product(self._steady, at) * self._integral(at.T)

    def capacity(self, at: EvaluationPoints) -> Any:
        return product(self.coefficients, at)


def melting(latent_heat: float, low: float, high: float) -> Coefficient:
    """Latent heat as a specific heat, even over the melting range."""
    height = latent_heat / (high - low)
    return Coefficient(
        "latent_heat",
        lambda at: height * ((low <= at.T) & (high > at.T)),
        frozenset("T"),
        kinks=lambda variable, samples: [low, high] if variable == "T" else [],
        exact_slope=np.zeros_like,
    )
