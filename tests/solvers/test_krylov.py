import numpy as np
import pytest
from scipy.sparse import diags_array
from scipy.sparse.linalg import spsolve

from heatcases.solvers.linear.krylov import PreparedMatrix, Stalled, conjugate_gradients, gcr

SIZE = 12
MATRIX = diags_array([-1.0, 2.0, -1.0], offsets=[-1, 0, 1], shape=(SIZE, SIZE), format="csr")
RHS = np.random.default_rng(0).random(SIZE)
METHODS = pytest.mark.parametrize("method", [conjugate_gradients, gcr])


@METHODS
def test_it_ends_in_as_many_iterations_as_unknowns_and_stalls_with_fewer(method):
    solution, iterations = method(PreparedMatrix(MATRIX), RHS, np.copy, 1e-10, SIZE)
    assert iterations == SIZE and solution == pytest.approx(spsolve(MATRIX, RHS), rel=1e-9)
    with pytest.raises(Stalled):
        method(PreparedMatrix(MATRIX), RHS, np.copy, 1e-10, SIZE - 1)


@METHODS
def test_an_exact_preconditioner_needs_one_iteration(method):
    solution, iterations = method(PreparedMatrix(MATRIX), RHS, lambda rhs: spsolve(MATRIX, rhs), 1e-10, 5)
    assert iterations == 1 and solution == pytest.approx(spsolve(MATRIX, RHS), rel=1e-12)


@METHODS
@pytest.mark.parametrize("value", [0, np.nan])
def test_a_broken_preconditioner_stalls_and_gives_no_answer(method, value):
    with pytest.raises(Stalled):
        method(PreparedMatrix(MATRIX), RHS, lambda rhs: np.full(SIZE, value, dtype=float), 1e-10, 50)
