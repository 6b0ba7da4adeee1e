"""SciPy's Krylov methods for A x = b, with our stopping rules. Each starts from x = 0, and may raise `Stalled`."""

from collections import deque

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.linalg import LinearOperator, cg, gcrotmk

from heatcases.arrays import Array
from heatcases.fem.assembly import product_with
from heatcases.solvers.linear.direct import Solver

# Added to the diagonal before it is inverted, so that a zero on the diagonal causes no division by zero.
_TINY = 1e-300
# Conjugate gradients may stop once the last step is within this many tolerances, which saves one use of the
# preconditioner. The last step measures the error before that step, so the error that is left is smaller.
_LAST_STEP_ALLOWANCE = 300
# GCR keeps this many search directions. Each direction costs two vectors of memory.
_GCR_DIRECTIONS = 20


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


class _Converged(Exception):
    """Ends SciPy's iteration, which has no other way to take a stopping rule."""


def conjugate_gradients(
    matrix: PreparedMatrix, rhs: Array, precondition: Solver, tolerance: float, iteration_limit: int
) -> tuple[Array, int]:
    """Solve a symmetric positive definite system by preconditioned conjugate gradients.

    The residual alone hardly shows an error in a poor conductor beside a good conductor. So the iteration stops only
    when the residual is small, and the last step or the preconditioned residual is also small against the solution.
    SciPy hands each residual to the preconditioner, so that is where the rule is applied.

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
    residual_goal = tolerance * np.linalg.norm(rhs)
    iterates = deque([np.zeros_like(rhs)], maxlen=2)  # the previous solution and the latest solution
    iterations = 0

    def record(solution: Array) -> None:
        nonlocal iterations
        iterations += 1
        iterates.append(solution.copy())

    def is_within(change: Array, fraction: float) -> bool:
        return bool(np.abs(change).max() <= fraction * np.abs(iterates[-1]).max())

    def stop_or_precondition(residual: Array) -> Array:
        residual_is_small = iterations > 0 and np.linalg.norm(residual) <= residual_goal
        if residual_is_small and is_within(iterates[-1] - iterates[0], _LAST_STEP_ALLOWANCE * tolerance):
            raise _Converged
        preconditioned = precondition(residual)
        if residual_is_small and is_within(preconditioned, tolerance):
            raise _Converged
        if iterations == iteration_limit:
            raise Stalled
        return _if_positive(residual, preconditioned)

    operator = _operator(lambda direction: _if_positive(direction, matrix.apply(direction)), len(rhs))
    preconditioner = _operator(stop_or_precondition, len(rhs))
    try:
        cg(operator, rhs, rtol=0.0, maxiter=iteration_limit + 1, M=preconditioner, callback=record)
    except _Converged:
        return iterates[-1], iterations
    raise Stalled


def _if_positive(vector: Array, product: Array) -> Array:
    """Return the product of an operator with the vector, unless it shows that the operator is not positive definite."""
    if not vector @ product > 0:
        raise Stalled
    return product


def gcr(
    matrix: PreparedMatrix, rhs: Array, precondition: Solver, tolerance: float, iteration_limit: int
) -> tuple[Array, int]:
    """Solve an unsymmetric system by generalised conjugate residuals with restarts, which is SciPy's GCROT.

    The method minimises the residual after Jacobi scaling. That residual is in kelvin, so a poor conductor counts as
    much as a good conductor. SciPy's `gmres` would not do, since it minimises the preconditioned residual.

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
    iterations = 0

    def count_and_precondition(scaled_residual: Array) -> Array:
        nonlocal iterations
        if iterations == iteration_limit:  # SciPy's own limit counts restarts
            raise Stalled
        iterations += 1
        return precondition(scaled_residual / matrix.scale)

    solution, failed = gcrotmk(
        _operator(lambda vector: matrix.scale * matrix.apply(vector), len(rhs)),
        matrix.scale * rhs,
        rtol=tolerance,
        M=_operator(count_and_precondition, len(rhs)),
        m=_GCR_DIRECTIONS,
        k=1,  # the number of directions that outlive a restart
    )
    if failed:
        raise Stalled
    return solution, iterations


def _operator(function: Solver, size: int) -> LinearOperator:
    return LinearOperator((size, size), function, dtype=float)
