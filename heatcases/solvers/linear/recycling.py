"""Many solves with one matrix. The changes from step to step of a transient soon lie in the span of earlier ones."""

import numpy as np

from heatcases.arrays import Array
from heatcases.solvers.linear.direct import Solver
from heatcases.solvers.linear.krylov import PreparedMatrix

_KEPT = 18
# Of one step's change. What a combination misses is jagged, so it moves the temperatures far less than this.
_AT_A_NODE, _IN_ALL = 1e-6, 1e-9


class Recycling:
    """Takes the best combination of earlier answers if its residual, which is always worked out, is small enough."""

    def __init__(self, matrix: PreparedMatrix, solver: Solver) -> None:
        self._apply, self.solver = matrix.apply, solver
        self._to_kelvin = matrix.scale
        self._basis, self._count = np.zeros((0, 0)), 0  # orthonormal under the matrix
        self._calls, self._credit = 0, 2 * _KEPT

    def __call__(self, rhs: Array) -> Array:
        self._calls += 1
        # Not worth it for a short-lived matrix, nor for a load that keeps changing its shape.
        if self._calls < 4 or self._credit <= 0:
            self._basis = np.zeros((0, 0))
            return self.solver(rhs)
        if not len(self._basis):
            self._basis = np.empty((_KEPT, len(rhs)))
        basis = self._basis[: self._count]
        guess = (basis @ rhs) @ basis
        residual = rhs - self._apply(guess)
        # In watts, and in kelvin, so that neither a good conductor nor a poor one is overlooked.
        if abs(residual.sum()) <= _IN_ALL * np.abs(rhs).sum() and all(
            np.abs(residual * scale).max() <= _AT_A_NODE * np.abs(rhs * scale).max() for scale in (1.0, self._to_kelvin)
        ):
            self._credit = min(self._credit + 2, 2 * _KEPT)
            return guess
        self._credit -= 1
        correction = self.solver(residual)
        answer = guess + correction
        if self._count == _KEPT:
            self._count, correction, basis = 0, answer, basis[:0]
        correction = correction - (basis @ self._apply(correction)) @ basis
        energy = correction @ self._apply(correction)
        if energy > 0:
            self._basis[self._count] = correction / np.sqrt(energy)
            self._count += 1
        return answer
