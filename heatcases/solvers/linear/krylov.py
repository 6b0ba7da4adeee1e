"""Preconditioned Krylov methods for A x = b. Each starts from x = 0, and raises `Stalled` if it does not converge."""

from collections import deque

import numpy as np
from scipy.sparse import csr_array

from heatcases.arrays import Array
from heatcases.fem.assembly import product_with
from heatcases.solvers.linear.direct import Solver

# Added to the diagonal before it is inverted, so that a zero on the diagonal causes no division by zero.
_TINY = 1e-300
# Conjugate gradients may stop once the last step is within this many tolerances, which saves one use of the
# preconditioner. The last step measures the error before that step, so the error that is left is smaller.
LAST_STEP_ALLOWANCE = 300
# GCR keeps this many search directions. Each direction costs two vectors of memory.
GCR_DIRECTIONS = 20


class PreparedMatrix:
    """A matrix that is ready for many products with vectors.

    Args:
        matrix: The square matrix A, in W/K.

    Attributes:
        apply: The function that takes x and returns A x.
        scale: The inverse of the absolute diagonal of A, in K/W. This Jacobi scaling turns a residual into kelvin.
    """

    def __init__(self, matrix: csr_array) -> None:
        self.apply = product_with(matrix)
        self.scale = 1 / (np.abs(matrix.diagonal()) + _TINY)


class Stalled(Exception):
    """A Krylov method broke down, or reached its iteration limit."""


def conjugate_gradients(
    matrix: PreparedMatrix, rhs: Array, precondition: Solver, tolerance: float, iteration_limit: int
) -> tuple[Array, int]:
    """Solve a symmetric positive definite system by preconditioned conjugate gradients (Hestenes and Stiefel, 1952).

    The residual alone hardly shows an error in a poor conductor beside a good conductor. So the iteration stops only
    when the residual is small, and the last step or the preconditioned residual is also small against the solution.

    Args:
        matrix: The matrix A.
        rhs: The right-hand side b, which is not zero.
        precondition: A symmetric positive definite approximation of the inverse of A.
        tolerance: The relative tolerance of the residual and of the solution.
        iteration_limit: The largest number of iterations.

    Returns:
        The solution x, and the number of iterations.

    Raises:
        Stalled: At the iteration limit, or if the matrix or the preconditioner is not positive definite.
    """
    solution, residual = np.zeros_like(rhs), rhs.copy()
    residual_goal = tolerance * np.linalg.norm(rhs)
    direction = preconditioned = precondition(residual)
    rho = residual @ preconditioned
    for iteration in range(1, iteration_limit + 1):
        product = matrix.apply(direction)
        curvature = direction @ product
        if not (curvature > 0 and rho > 0):
            break
        step_length = rho / curvature
        solution += step_length * direction
        residual -= step_length * product
        residual_is_small = np.linalg.norm(residual) <= residual_goal
        if residual_is_small and _is_within(step_length * direction, LAST_STEP_ALLOWANCE * tolerance, solution):
            return solution, iteration
        preconditioned = precondition(residual)
        if residual_is_small and _is_within(preconditioned, tolerance, solution):
            return solution, iteration
        rho, previous_rho = residual @ preconditioned, rho
        direction = preconditioned + rho / previous_rho * direction
    raise Stalled


def _is_within(change: Array, tolerance: float, solution: Array) -> bool:
    return bool(np.abs(change).max() <= tolerance * np.abs(solution).max())


def gcr(
    matrix: PreparedMatrix, rhs: Array, precondition: Solver, tolerance: float, iteration_limit: int
) -> tuple[Array, int]:
    """Solve an unsymmetric system by truncated generalised conjugate residuals (Eisenstat, Elman and Schultz, 1983).

    The method minimises the residual after Jacobi scaling. That residual is in kelvin, so a poor conductor counts as
    much as a good conductor.

    Args:
        matrix: The matrix A.
        rhs: The right-hand side b, which is not zero.
        precondition: An approximation of the inverse of A, which is applied on the right.
        tolerance: The relative tolerance of the scaled residual.
        iteration_limit: The largest number of iterations.

    Returns:
        The solution x, and the number of iterations.

    Raises:
        Stalled: At the iteration limit, or if the method breaks down.
    """
    scale = matrix.scale
    solution, residual = np.zeros_like(rhs), scale * rhs
    residual_goal = tolerance * np.linalg.norm(residual)
    earlier = deque[tuple[Array, Array]](maxlen=GCR_DIRECTIONS)
    for iteration in range(1, iteration_limit + 1):
        direction = precondition(residual / scale)
        product = scale * matrix.apply(direction)
        # Modified Gram-Schmidt makes the product orthogonal to the earlier products.
        for earlier_direction, earlier_product in earlier:
            overlap = product @ earlier_product
            direction, product = direction - overlap * earlier_direction, product - overlap * earlier_product
        norm = np.linalg.norm(product)
        if not 0 < norm < np.inf:
            break
        earlier.append((direction / norm, product / norm))
        step_length = residual @ product / norm**2
        solution += step_length * direction
        residual -= step_length * product
        if np.linalg.norm(residual) <= residual_goal:
            return solution, iteration
    raise Stalled
