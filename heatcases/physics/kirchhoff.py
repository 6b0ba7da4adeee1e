"""Conduction whose one conductivity depends on temperature alone, through Kirchhoff's potential θ = ∫ k dT.

Then k ∇T = ∇θ, and θ is interpolated like T. The matrix is constant, and the equations stay continuous and
monotone where k jumps, as at a melting point. With k sampled at quadrature points they may have no solution there.
"""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from heatcases.arrays import Array, mask
from heatcases.fem.assembly import assemble, by_differences
from heatcases.fem.integrals import Integral
from heatcases.model.model import Model
from heatcases.physics.operator import ConductionTerm, Operator
from heatcases.problem.coefficients.antiderivative import Antiderivative
from heatcases.problem.coefficients.coefficient import NOWHERE, Coefficient


def has_potential(term: Operator) -> bool:
    return isinstance(term, ConductionTerm) and len(term.conductivity) == 1 and term.variables == {"T"}


class Potential:
    def __init__(self, model: Model, term: Operator) -> None:
        assert isinstance(term, ConductionTerm)
        self._model, self._size, ((self._conductivity,),) = model, len(model.mesh.nodes), term.conductivity
        unit = replace(term, conductivity=((Coefficient.uniform("conductivity", 1.0),),))
        self._matrix = assemble(Integral(model, unit).matrices(), self._size)
        self._nodes = np.flatnonzero(mask(model.mesh.cells[term.members].ravel(), self._size))
        self._integral: Antiderivative | None = None
        self._usual = 1.0

    def residual(self, temperature: Array) -> Array:
        own = temperature[self._nodes]
        if self._integral is None:  # counted from near the temperatures in use, which keeps the digits
            datum = float(own.mean()) if len(own) else 0.0
            self._usual = np.median(self._conductivity(NOWHERE.with_temperature(own))) if len(own) else 1.0
            self._integral = Antiderivative([self._conductivity], datum, self._model.absolute_zero)
        potential = np.zeros(self._size)
        potential[self._nodes] = self._integral(own)
        return by_differences(self._matrix, potential)

    def emphasise(self, temperature: Array, weights: Array) -> None:
        """Scales these nodal weights by the conductivity, relative to its usual value."""
        conductivity = self._conductivity(NOWHERE.with_temperature(temperature[self._nodes]))
        weights[self._nodes] *= conductivity / self._usual

    def own_diagonal(self) -> Array:
        return self._matrix.diagonal()

    def at(self, temperature: Array) -> tuple[Array, Array]:
        """θ and k, unchecked: NaN where k has no meaning."""
        assert self._integral is not None
        conductivity = self._conductivity.function(NOWHERE.with_temperature(temperature))
        return np.where(conductivity > 0, self._integral.unchecked(temperature), np.nan), conductivity

    def derivative(self, temperature: Array, exact: bool) -> csr_array:
        """Unless `exact`, the symmetric matrix that has the same eigenvalues."""
        conductivity, matrix = np.zeros(self._size), self._matrix
        conductivity[self._nodes] = self._conductivity(NOWHERE.with_temperature(temperature[self._nodes]))
        factors = conductivity[matrix.indices]
        if not exact:
            factors = np.sqrt(factors * np.repeat(conductivity, np.diff(matrix.indptr)))
        return csr_array((matrix.data * factors, matrix.indices, matrix.indptr), matrix.shape)


def along_potentials(
    parts: list[tuple[Potential, Array]], temperature: Array, step: Array, diagonal: Array
) -> Array | None:
    """Newton's step with each node's change of θ kept, in place of its change of T; None where the two hardly differ.

    Conduction is linear in θ, so a front across which k jumps gets to its place at once, not by a node an iteration.
    Each potential comes with the diagonal of its matrix; `diagonal` is that of the matrix that gave the step.
    """
    starts = [potential.at(temperature) for potential, _ in parts]
    rest = diagonal - sum(np.where(own > 0, own * k, 0.0) for (_, own), (_, k) in zip(parts, starts, strict=True))

    def achieved(nodes: Array, move: Array) -> Array:
        """The heat that this move draws from each node, over what the step meant to."""
        heat = np.maximum(rest[nodes], 0.0) * move
        for (potential, own), (start, _) in zip(parts, starts, strict=True):
            change = potential.at(temperature[nodes] + move)[0] - start[nodes]
            heat += np.where(own[nodes] > 0, own[nodes] * change, 0.0)
        return heat / (diagonal[nodes] * step[nodes])

    with np.errstate(all="ignore"):
        nodes = np.flatnonzero((np.abs(step) > 1e-9 * np.abs(temperature).max()) & (rest > -1e-9 * diagonal))
        misses = np.abs(achieved(nodes, step[nodes]) - 1)
        if not (misses > 0.2).any():
            return None
        nodes = nodes[~(misses <= 1e-6)]
        low, high = np.full(len(nodes), -20.0), np.full(len(nodes), 10.0)  # logarithms of multiples of the step
        for _ in range(40):
            middle = (low + high) / 2
            short = achieved(nodes, np.exp(middle) * step[nodes]) < 1
            low, high = np.where(short, middle, low), np.where(short, high, middle)
    result = step.copy()
    result[nodes] *= np.exp(np.where(high < 10, low, 0.0))  # a θ that cannot be reached leaves the step as it was
    return result
