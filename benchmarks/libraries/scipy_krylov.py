"""SciPy's Krylov methods, with the arguments, the results and the stopping rules of `solvers.linear.krylov`."""

from collections import deque

import numpy as np
from scipy.sparse.linalg import LinearOperator, cg, gcrotmk

from heatcases.arrays import Array
from heatcases.solvers.linear.direct import Solver
from heatcases.solvers.linear.krylov import GCR_DIRECTIONS, LAST_STEP_ALLOWANCE, PreparedMatrix, Stalled


class _Converged(Exception):
    """Ends SciPy's iteration, which has no other way to take a stopping rule."""


def conjugate_gradients(
    matrix: PreparedMatrix, rhs: Array, precondition: Solver, tolerance: float, iteration_limit: int
) -> tuple[Array, int]:
    """`scipy.sparse.linalg.cg`. SciPy hands each residual to the preconditioner, so the stopping rule is there."""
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
        if residual_is_small and is_within(iterates[-1] - iterates[0], LAST_STEP_ALLOWANCE * tolerance):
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
    """`scipy.sparse.linalg.gcrotmk` after Jacobi scaling. Unlike SciPy's `gmres`, it preconditions on the right."""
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
        m=GCR_DIRECTIONS,
        k=1,  # the number of directions that outlive a restart
    )
    if failed:
        raise Stalled
    return solution, iterations


def _operator(function: Solver, size: int) -> LinearOperator:
    return LinearOperator((size, size), function, dtype=float)
