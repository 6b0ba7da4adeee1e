"""Preconditioned iterations, which say when they stall."""

import numpy as np
from scipy.sparse import csr_array

from heatcases.arrays import Array
from heatcases.solvers.direct import Solver


class Stalled(Exception):
    pass


def conjugate_gradients(
    matrix: csr_array, known: Array, precondition: Solver, tolerance: float, most: int
) -> tuple[Array, int]:
    """Stops once both the residual and the correction that it asks for are small. The residual alone hardly sees a
    poor conductor beside a good one.
    """
    answer, residual, goal = np.zeros_like(known), known.copy(), tolerance * np.linalg.norm(known)
    direction = correction = precondition(residual)
    energy = residual @ correction
    for iteration in range(1, most + 1):
        image = matrix @ direction
        curvature = direction @ image
        if not (curvature > 0 and energy > 0):
            break
        length = energy / curvature
        answer += length * direction
        residual -= length * image
        small = np.linalg.norm(residual) <= goal
        if small and abs(length) * np.abs(direction).max() <= 10 * tolerance * np.abs(answer).max():
            return answer, iteration
        correction = precondition(residual)
        if small and np.abs(correction).max() <= tolerance * np.abs(answer).max():
            return answer, iteration
        energy, before = residual @ correction, energy
        direction = correction + energy / before * direction
    raise Stalled


def least_residuals(
    matrix: csr_array, known: Array, precondition: Solver, tolerance: float, most: int
) -> tuple[Array, int]:
    """GMRES, for a matrix that is not symmetric. It works on the preconditioned residual, which is in kelvin."""
    from scipy.sparse.linalg import LinearOperator, gmres

    count = 0

    def apply(vector: Array) -> Array:
        nonlocal count
        count += 1
        return precondition(matrix @ vector)

    operator, restart = LinearOperator(matrix.shape, apply, dtype=float), min(most, 30)
    answer, failed = gmres(operator, precondition(known), rtol=tolerance, restart=restart, maxiter=-(-most // restart))
    if failed or not np.linalg.norm(known - matrix @ answer) <= 1e4 * tolerance * np.linalg.norm(known):
        raise Stalled
    return answer, count
