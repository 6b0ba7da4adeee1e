"""Many solves with one matrix, by projection onto the earlier solutions (Fischer, 1998).

In a transient, the change over one time step is soon a combination of the changes over earlier steps. That
combination costs far less than a solve.
"""

import numpy as np

from heatcases.arrays import Array
from heatcases.solvers.linear.direct import Solver
from heatcases.solvers.linear.krylov import PreparedMatrix

# The most vectors in the basis. Each vector costs memory, and time in every projection.
_BASIS_SIZE = 18
# The first solves build no basis, because many matrices serve only a few solves.
_PLAIN_SOLVES = 3
# A projection is accepted if its residual is within this fraction of the right-hand side at every DOF. What the
# projection misses varies from node to node, so the error of the temperatures is far smaller than this fraction.
_NODAL_TOLERANCE = 1e-6
# The sum of the residual is heat that would be lost from the energy balance, so its tolerance is tighter.
_BALANCE_TOLERANCE = 1e-9
# A rejected projection costs one credit, and an accepted projection earns two. Projection ends for good when no credit
# is left, as happens when the load keeps changing its shape. The full credit is enough to fill the basis twice.
_FULL_CREDIT = 2 * _BASIS_SIZE
_CREDIT_EARNED = 2


class Recycling:
    """A solver that first tries the Galerkin projection onto its earlier solutions, and checks the residual.

    Args:
        matrix: The symmetric positive definite matrix A.
        solver: Solves A x = b, for what the projection misses.

    Attributes:
        solver: The same as the argument, for a solve that should not enter the basis.
    """

    def __init__(self, matrix: PreparedMatrix, solver: Solver) -> None:
        self._matrix, self.solver = matrix, solver
        self._basis = np.zeros((0, 0))  # one vector a row, orthonormal in the inner product of A
        self._rows_in_use = 0
        self._calls = 0
        self._credit = _FULL_CREDIT

    def __call__(self, rhs: Array) -> Array:
        """Return the solution x of A x = `rhs`."""
        self._calls += 1
        if self._calls <= _PLAIN_SOLVES or self._credit <= 0:
            self._basis = np.zeros((0, 0))
            return self.solver(rhs)
        if not len(self._basis):
            self._basis = np.empty((_BASIS_SIZE, len(rhs)))
        basis = self._basis[: self._rows_in_use]
        projection = (basis @ rhs) @ basis
        residual = rhs - self._matrix.apply(projection)
        if self._is_small(residual, rhs):
            self._credit = min(self._credit + _CREDIT_EARNED, _FULL_CREDIT)
            return projection
        self._credit -= 1
        correction = self.solver(residual)
        solution = projection + correction
        if self._rows_in_use == _BASIS_SIZE:  # the basis is full, so it restarts from the latest solution
            self._rows_in_use = 0
            self._extend_basis(solution)
        else:
            self._extend_basis(correction)
        return solution

    def _is_small(self, residual: Array, rhs: Array) -> bool:
        """The test is made in watts and in kelvin, so that it overlooks neither a good conductor nor a poor one."""
        conserves_heat = abs(residual.sum()) <= _BALANCE_TOLERANCE * np.abs(rhs).sum()
        return conserves_heat and all(
            np.abs(residual * scale).max() <= _NODAL_TOLERANCE * np.abs(rhs * scale).max()
            for scale in (1.0, self._matrix.scale)
        )

    def _extend_basis(self, vector: Array) -> None:
        """Add the part of `vector` that is orthogonal to the basis, by one step of Gram-Schmidt."""
        basis = self._basis[: self._rows_in_use]
        vector = vector - (basis @ self._matrix.apply(vector)) @ basis
        norm_squared = vector @ self._matrix.apply(vector)
        if norm_squared > 0:
            self._basis[self._rows_in_use] = vector / np.sqrt(norm_squared)
            self._rows_in_use += 1
