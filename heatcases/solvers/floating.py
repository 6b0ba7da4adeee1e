"""Solves for a body that has no fixed temperature and is all but insulated.

Its level is set by an exchange, or a capacity, that is lost in the round-off of its conduction matrix. So the matrix is
grounded at one node, which makes it well conditioned, and the level is then set by the heat balance of the whole body,
in which conduction takes no part. This is the Sherman-Morrison formula, with its denominator worked out apart.
"""

import numpy as np
from scipy.sparse import csr_array, diags_array

from heatcases.arrays import Array
from heatcases.solvers.linear.choice import Iterative, PreconditionerCache, SolverOptions, inexact_solve
from heatcases.solvers.linear.direct import Singular
from heatcases.solvers.system import System

_WEAK = 1e-11  # of the sum of the diagonal: an exchange this weak keeps only some five digits in the matrix


def is_nearly_floating(system: System, matrix: csr_array, diagonal: Array) -> bool:
    comm = system.comm
    if comm.any(len(system.space.prescribed)):
        return False
    return abs(comm.sum(matrix.data)) < _WEAK * comm.sum(np.abs(diagonal))


class Floating(Iterative):
    def __init__(
        self,
        system: System,
        matrix: csr_array,
        diagonal: Array,
        column_sums: Array,
        options: SolverOptions,
        cache: PreconditionerCache | None,
    ) -> None:
        """`diagonal` is that of the matrix, and `column_sums` holds its true column sums."""
        comm, free = system.comm, system.space.free
        ground = np.zeros(system.size)
        if comm.rank == comm.all_gather(len(free) > 0).index(True):
            node = free[diagonal[free].argmax()]
            ground[node] = diagonal[node]
        grounded = options._replace(
            symmetric_part=lambda: (options.symmetric_part() + diags_array(ground[free])).tocsr()
        )
        self._comm, self._column_sums = comm, system.space.restrict(column_sums)
        self._solver = comm.solver((matrix + diags_array(ground)).tocsr(), system.space, grounded, cache)
        self._level = self._solver(ground[free])  # the field that a kelvin behind the ground gives: nearly 1 everywhere
        self._loss = comm.dot(self._column_sums, self._level)
        if not self._loss:
            raise Singular("the matrix is singular, so the temperatures are not determined")

    def __call__(self, rhs: Array, tolerance: float = 0.0) -> Array:
        field = inexact_solve(self._solver, rhs) if tolerance else self._solver(rhs)
        return self.levelled(field, self._comm.sum(rhs))

    def levelled(self, field: Array, heat: float) -> Array:
        """The field, raised or lowered until the body as a whole stores or loses this heat."""
        return field + self._level * (heat - self._comm.dot(self._column_sums, field)) / self._loss
