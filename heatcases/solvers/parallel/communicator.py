"""The processes that solve a model together. Here there is one; `solvers.petsc` has the same for many.

Each process holds some cells and all of their nodes. A node that several hold has one owner. Temperatures are known
at every node that a process holds. Heat is counted at the owner alone, so plain sums over processes are right.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from scipy.sparse import csr_array, diags_array
from scipy.sparse.linalg import cg

from heatcases.arrays import Array
from heatcases.errors import SolveError
from heatcases.model.model import Model
from heatcases.solvers.linear import choice
from heatcases.solvers.linear.direct import Solver
from heatcases.solvers.parallel import parts
from heatcases.solvers.parallel.parts import Part

SINGULAR_CAPACITY = "the capacity matrix is singular; use a finer quadrature rule, or time.lumped"


class Communicator:
    rank, size, distributed = 0, 1, False

    def distribute(self, model: Model | None) -> Part:
        """This process's part of the first one's model."""
        assert model is not None
        return parts.whole(model)

    def owned(self, size: int) -> Array:
        return np.ones(size, dtype=bool)

    def scatter_add(self, heat: Array) -> Array:
        """Adds what each process has at a node to its owner's, and leaves the others zero."""
        return heat

    def ghost_update(self, temperature: Array) -> Array:
        """Copies each owner's value to the other processes that hold the node."""
        return temperature

    def gather(self, part: Part, values: Array) -> Array:
        """For the first process, the values at all nodes in the user's order; for the others, their own."""
        return part.in_user_order(values)

    def all_gather(self, value: Any) -> list[Any]:
        return [value]

    def all_reduce(self, value: Any) -> Any:
        return value

    def max(self, value: float) -> float:
        return value

    @contextmanager
    def shared_errors(self) -> Iterator[None]:
        """An error that any process meets inside, all of them raise. Nothing inside may wait for another process."""
        yield

    def solver(
        self, matrix: csr_array, free: Array, options: choice.SolverOptions, cache: choice.PreconditionerCache | None
    ) -> Solver:
        """For the free nodes that this process owns, given its own share of the matrix."""
        return choice.prepare(reduced(matrix, free), options, cache)

    def solve_capacity(self, matrix: csr_array, free: Array, rhs: Array) -> Array:
        """A capacity matrix is so well conditioned that its diagonal is preconditioner enough."""
        if not len(free):
            return rhs
        inner = reduced(matrix, free)
        answer, stalled = cg(inner, rhs, rtol=1e-11, maxiter=5000, M=diags_array(1 / inner.diagonal()))
        if stalled:
            raise SolveError(SINGULAR_CAPACITY)
        return answer

    def sum(self, values: Array) -> float:
        return float(self.all_reduce(values.sum()))

    def dot(self, first: Array, second: Array) -> float:
        return float(self.all_reduce(first @ second))

    def norm(self, values: Array) -> float:
        return self.dot(values, values) ** 0.5

    def max_abs(self, values: Array) -> float:
        """In size."""
        return self.max(float(np.abs(values).max(initial=0.0)))

    def min_max(self, values: Array) -> tuple[float, float]:
        return -self.max(-float(values.min(initial=np.inf))), self.max(float(values.max(initial=-np.inf)))

    def span(self, values: Array) -> float:
        low, high = self.min_max(values)
        return high - low

    def any(self, flag: object) -> bool:
        return self.max(float(bool(flag))) > 0


SERIAL = Communicator()


def reduced(matrix: csr_array, free: Array) -> csr_array:
    count = len(free)
    if count and free[-1] == count - 1:
        return matrix if count == matrix.shape[0] else matrix[:count, :count]
    return matrix[free][:, free]
