"""The communicator of a serial run, which is one process. `petsc.MpiCommunicator` has the same methods for MPI ranks.

Each rank holds some cells and all of their nodes. A node that several ranks hold has one owner, and is a ghost on the
others. Temperatures are known at every node that a rank holds. Heat is counted at the owner alone, so plain sums over
the ranks are right. Every rank must make the same calls in the same order.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

import numpy as np
from scipy.sparse import csr_array, diags_array
from scipy.sparse.linalg import cg

from heatcases.arrays import Array
from heatcases.errors import SolveError
from heatcases.fem.space import Space
from heatcases.model.model import Model
from heatcases.solvers.linear import choice
from heatcases.solvers.linear.direct import Solver
from heatcases.solvers.parallel import parts
from heatcases.solvers.parallel.parts import Part

SINGULAR_CAPACITY = "the capacity matrix is singular; use a finer quadrature rule, or time.lumped"
MASS_TOLERANCE, MASS_ITERATIONS = 1e-11, 5000  # of conjugate gradients on a mass matrix

_Value = TypeVar("_Value")


class Communicator:
    rank, size, distributed = 0, 1, False

    def distribute(self, model: Model | None) -> Part:
        """This rank's part of the model that the first rank gives."""
        assert model is not None
        return parts.whole(model)

    def owned(self, size: int) -> Array:
        """A mask of the nodes that this rank owns, of the `size` that it holds."""
        return np.ones(size, dtype=bool)

    def scatter_add(self, heat: Array) -> Array:
        """Add the value at each ghost node to that at its owner, and leave the ghosts zero."""
        return heat

    def ghost_update(self, temperature: Array) -> Array:
        """Copy the value at each owner to its ghosts, in place."""
        return temperature

    def gather(self, part: Part, values: Array) -> Array:
        """On the first rank, the values at all nodes in the user's order. The other ranks keep their own."""
        return part.in_user_order(values)

    def all_gather(self, value: _Value) -> list[_Value]:
        """Every rank's value."""
        return [value]

    def all_reduce(self, value: Any) -> Any:
        """The sum of every rank's number, or array."""
        return value

    def max(self, value: float) -> float:
        """The greatest of every rank's number."""
        return value

    @contextmanager
    def shared_errors(self) -> Iterator[None]:
        """An error that any rank meets inside this block is raised on all of them. Nothing inside may communicate."""
        yield

    def solver(
        self, matrix: csr_array, space: Space, options: choice.SolverOptions, cache: choice.PreconditionerCache | None
    ) -> Solver:
        """A solver on the unknowns that this rank owns, given its share of the matrix on all its DOFs."""
        return choice.prepare(space.reduce(matrix), options, cache)

    def solve_capacity(self, matrix: csr_array, space: Space, rhs: Array) -> Array:
        """One solve with a mass matrix, which is so well conditioned that its diagonal is preconditioner enough."""
        if not len(rhs):
            return rhs
        reduced = space.reduce(matrix)
        jacobi = diags_array(1 / reduced.diagonal())
        answer, stalled = cg(reduced, rhs, rtol=MASS_TOLERANCE, maxiter=MASS_ITERATIONS, M=jacobi)
        if stalled:
            raise SolveError(SINGULAR_CAPACITY)
        return answer

    # Reductions of arrays, over the entries of all ranks.

    def sum(self, values: Array) -> float:
        return float(self.all_reduce(values.sum()))

    def dot(self, first: Array, second: Array) -> float:
        return float(self.all_reduce(first @ second))

    def norm(self, values: Array) -> float:
        return self.dot(values, values) ** 0.5

    def max_abs(self, values: Array) -> float:
        return self.max(float(np.abs(values).max(initial=0.0)))

    def min_max(self, values: Array) -> tuple[float, float]:
        return -self.max(-float(values.min(initial=np.inf))), self.max(float(values.max(initial=-np.inf)))

    def span(self, values: Array) -> float:
        low, high = self.min_max(values)
        return high - low

    def any(self, flag: object) -> bool:
        return self.max(float(bool(flag))) > 0


SERIAL = Communicator()
