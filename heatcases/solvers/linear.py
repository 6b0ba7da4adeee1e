"""Solvers of sparse linear systems."""

from collections.abc import Callable

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.linalg import splu

from heatcases.arrays import Array
from heatcases.errors import SolveError

Solver = Callable[[Array], Array]


class Singular(SolveError):
    """The matrix has no inverse."""


def prepare(matrix: csr_array) -> Solver:
    if matrix.shape[0] == 0:
        return np.copy
    try:
        return splu(matrix.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0.01, options={"SymmetricMode": True}).solve
    except RuntimeError:
        raise Singular("the matrix is singular, so the temperatures are not determined") from None
