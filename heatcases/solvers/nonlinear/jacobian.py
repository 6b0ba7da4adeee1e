"""Linear solvers for the Jacobian of an equation, kept for as long as they can serve."""

from collections.abc import Callable

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.linalg import LinearOperator, gmres

from heatcases.arrays import Array
from heatcases.errors import InputError, SolveError
from heatcases.solvers.equation import Equation
from heatcases.solvers.floating import Floating, is_nearly_floating
from heatcases.solvers.linear.choice import PreconditionerCache, SolverOptions
from heatcases.solvers.linear.direct import Solver
from heatcases.solvers.linear.multigrid import from_corners
from heatcases.solvers.system import State, System

# The relative residuals at which an iterative solver stops. Newton's method mends what a loose solve leaves, and a
# steady solve is followed by iterative refinement. Nothing follows a solve with the mass matrix, nor a linear stage.
_MASS_TOLERANCE = 1e-10
_LINEAR_STEADY_TOLERANCE, _LINEAR_STAGE_TOLERANCE = 1e-8, 1e-9
_NEWTON_STEADY_TOLERANCE, _NEWTON_STAGE_TOLERANCE = 1e-4, 3e-3
_MOST_RESTARTS = 50  # of GMRES, each after 20 iterations


class JacobianSolvers:
    def __init__(self, system: System, cache: PreconditionerCache | None = None) -> None:
        """`cache` may bring the preconditioner of an earlier run, as in a sweep."""
        self._system, self._cache = system, cache or PreconditionerCache()
        self._solvers: dict[tuple[float, float], Solver] = {}  # by m and θΔt; the one used last comes last
        self.diagonal = np.zeros(0)  # of the Jacobian that was assembled last, on all the DOFs

    def solver(self, state: State, equation: Equation, refresh: bool = False) -> Solver:
        """A function that solves J x = r on the unknowns.

        J may be that of an earlier state, unless `refresh` asks for it to be assembled at this one.
        """
        key, is_constant = (equation.mass_coefficient, equation.theta_dt), self._system.has_constant_jacobian
        if key in self._solvers and (is_constant or not refresh):
            solver = self._solvers.pop(key)
        else:
            # Old factors are freed before new ones are made. Fixed steps alternate with steps that are cut short at
            # a breakpoint, so one other constant matrix is worth keeping.
            for old in list(self._solvers)[:-1] if is_constant else list(self._solvers):
                del self._solvers[old]
            solver = self._prepare(state, equation)
        self._solvers[key] = solver
        return solver

    def _prepare(self, state: State, equation: Equation) -> Solver:
        system, comm = self._system, self._system.comm
        with comm.shared_errors():
            matrix = system.jacobian(state, equation)
        self.diagonal = comm.scatter_add(matrix.diagonal())
        options = self._options(state, equation)
        # The constant matrix of a transient has many solves ahead of it, which repay a factorisation of its own.
        cache = None if system.has_constant_jacobian and equation.is_transient else self._cache
        solver: Solver
        if is_nearly_floating(system, matrix, self.diagonal):
            column_sums = system.jacobian_column_sums(state, equation)
            solver = Floating(system, matrix, self.diagonal, column_sums, options, cache)
        else:
            solver = comm.solver(matrix, system.space, options, cache)
        if equation.theta_dt and (dense := system.dense_jacobians(state)):
            return self._with_dense_parts(solver, matrix, dense, equation.theta_dt, options.tolerance)
        return solver

    def _options(self, state: State, equation: Equation) -> SolverOptions:
        system, mesh, schedule = self._system, self._system.model.mesh, self._system.model.schedule
        if not equation.theta_dt:
            tolerance = _MASS_TOLERANCE
        elif system.linear:
            tolerance = _LINEAR_STAGE_TOLERANCE if equation.is_transient else _LINEAR_STEADY_TOLERANCE
        else:
            tolerance = _NEWTON_STAGE_TOLERANCE if equation.is_transient else _NEWTON_STEADY_TOLERANCE
        one_matrix_throughout = system.has_constant_jacobian and schedule is not None and schedule.step is not None
        return SolverOptions(
            mesh.dimension,
            many=equation.is_transient and (mesh.dimension < 3 or one_matrix_throughout),
            tolerance=tolerance,
            symmetric_part=lambda: system.symmetric_jacobian(state, equation),
            interpolation=lambda: from_corners(mesh, system.space.free),
        )

    def _with_dense_parts(
        self,
        sparse_solver: Solver,
        matrix: csr_array,
        dense: list[Callable[[Array], Array]],
        factor: float,
        rtol: float,
    ) -> Solver:
        """GMRES on the whole Jacobian, preconditioned by its sparse part, so that nothing dense is ever factored."""
        space = self._system.space
        if self._system.comm.distributed:
            raise InputError("a term that couples distant nodes is not available under MPI; use one process")

        def product(unknowns: Array) -> Array:
            change = space.prolong(unknowns)
            return space.restrict(matrix @ change + factor * sum(part(change) for part in dense))

        shape = (len(space.free),) * 2
        jacobian, preconditioner = (LinearOperator(shape, own, dtype=float) for own in (product, sparse_solver))

        def solve(rhs: Array) -> Array:
            answer, stalled = gmres(jacobian, rhs, rtol=rtol, M=preconditioner, maxiter=_MOST_RESTARTS)
            if stalled:
                raise SolveError("the iterative solver stalled on a term that couples distant nodes")
            return answer

        return solve
