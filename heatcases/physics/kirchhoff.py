"""Kirchhoff's potential θ = ∫ k dT, for a conductivity that depends on temperature alone.

Then k ∇T = ∇θ, and θ is interpolated like T. The matrix is constant, and the equations stay continuous and
monotone where k jumps, as at a melting point. With k sampled at quadrature points they may have no solution there.
"""

import numpy as np
from scipy.sparse import csr_array

from heatcases.arrays import Array
from heatcases.fem.assembly import by_differences
from heatcases.problem.coefficients.antiderivative import Antiderivative
from heatcases.problem.coefficients.coefficient import NOWHERE, Coefficient


class Potential:
    """The residual is L θ(T), in W, where L is the stiffness matrix for a conductivity of 1."""

    def __init__(self, conductivity: Coefficient, laplacian: csr_array, nodes: Array, absolute_zero: float) -> None:
        """`nodes` are those of the cells that have this conductivity."""
        self.laplacian, self._conductivity, self._nodes = laplacian, conductivity, nodes
        self._absolute_zero = absolute_zero
        self._integral: Antiderivative | None = None
        self._usual_conductivity = 1.0

    def residual(self, temperature: Array) -> Array:
        own = temperature[self._nodes]
        if self._integral is None:  # θ counts from near the temperatures in use, which keeps its digits
            datum = float(own.mean()) if len(own) else 0.0
            self._usual_conductivity = float(np.median(self._at_nodes(temperature))) if len(own) else 1.0
            self._integral = Antiderivative([self._conductivity], datum, self._absolute_zero)
        potential = np.zeros(len(temperature))
        potential[self._nodes] = self._integral(own)
        return by_differences(self.laplacian, potential)

    def jacobian(self, temperature: Array, exact: bool) -> csr_array:
        """L diag(k). Unless `exact`, it is diag(√k) L diag(√k), which is symmetric and has the same eigenvalues."""
        conductivity, matrix = np.zeros(len(temperature)), self.laplacian
        conductivity[self._nodes] = self._at_nodes(temperature)
        factors = conductivity[matrix.indices]
        if not exact:
            factors = np.sqrt(factors * np.repeat(conductivity, np.diff(matrix.indptr)))
        return csr_array((matrix.data * factors, matrix.indices, matrix.indptr), matrix.shape)

    def scale_by_conductivity(self, temperature: Array, weights: Array) -> None:
        """Multiply nodal weights, in place, by the conductivity over its usual value."""
        weights[self._nodes] *= self._at_nodes(temperature) / self._usual_conductivity

    def at(self, temperature: Array) -> tuple[Array, Array]:
        """θ in W/m and k in W/(m K), at any temperatures. They are unchecked: θ is NaN where k has no meaning."""
        assert self._integral is not None
        conductivity = self._conductivity.function(NOWHERE.with_temperature(temperature))
        return np.where(conductivity > 0, self._integral.unchecked(temperature), np.nan), conductivity

    def _at_nodes(self, temperature: Array) -> Array:
        return self._conductivity(NOWHERE.with_temperature(temperature[self._nodes]))
