"""Sparse factorisations."""

from collections.abc import Callable

import numpy as np
from scipy.sparse import csr_array, triu
from scipy.sparse.linalg import splu

from heatcases.arrays import Array, release_freed_memory
from heatcases.errors import SolveError

Solver = Callable[[Array], Array]


class Singular(SolveError):
    """The matrix has no inverse."""


def lu(matrix: csr_array) -> Solver:
    try:
        return splu(matrix.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0.01, options={"SymmetricMode": True}).solve
    except RuntimeError:
        raise Singular("the matrix is singular, so the temperatures are not determined") from None


def cholesky(matrix: csr_array) -> Solver:
    """By CHOLMOD, which comes in the cvxopt wheel. A matrix that is not positive definite is left to `lu`."""
    import cvxopt
    from cvxopt import cholmod

    upper = triu(matrix, format="coo")
    rows, columns = (cvxopt.matrix(index.astype(np.int64)) for index in upper.coords)
    lower = cvxopt.spmatrix(cvxopt.matrix(upper.data), columns, rows, matrix.shape)
    del upper, rows, columns
    factor = cholmod.symbolic(lower)
    if matrix.shape[0] > 100_000:
        release_freed_memory()
    try:
        cholmod.numeric(lower, factor)
    except ArithmeticError:
        return lu(matrix)

    def solve(rhs: Array) -> Array:
        values = cvxopt.matrix(rhs)
        cholmod.solve(factor, values)
        return np.asarray(values).ravel()

    return solve
