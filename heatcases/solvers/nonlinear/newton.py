"""Newton's method for G(T) = 0; `solvers.equation` says what G is.

    repeat:
        solve J δ = −G(T), where J = dG/dT
        stop if δ is negligible                            (`convergence`)
        T ← T + δ, with δ corrected or shortened if need be  (`corrected_step`, `line_search`)

Within a transient, an earlier J serves for as long as the iteration converges fast: the modified Newton method. On a
linear problem, the same loop is iterative refinement.
"""

from contextlib import suppress
from typing import NamedTuple

from heatcases.arrays import Array
from heatcases.errors import SolveError
from heatcases.problem.coefficients.coefficient import Unphysical
from heatcases.solvers.equation import Equation
from heatcases.solvers.linear.choice import PreconditionerCache
from heatcases.solvers.nonlinear.convergence import ConvergenceTest, not_converged
from heatcases.solvers.nonlinear.corrected_step import corrected_step
from heatcases.solvers.nonlinear.jacobian import JacobianSolvers
from heatcases.solvers.nonlinear.line_search import line_search
from heatcases.solvers.system import State, System

MAX_ITERATIONS = 30
# An earlier Jacobian is kept while each correction is at most this share of the one before.
_FAST_CONTRACTION = 0.05


class _Iterate(NamedTuple):
    state: State
    residual: Array  # G, at the unknowns
    after_full_step: bool  # if not, the problem is strongly nonlinear here, and the Jacobian must be assembled again


class Newton:
    def __init__(self, system: System, cache: PreconditionerCache | None = None) -> None:
        self.system, self.jacobians = system, JacobianSolvers(system, cache)
        self.corrections: list[float] = []  # the largest entry of each δ of the last solve, in kelvin

    def solve(self, guess: State, equation: Equation, max_iterations: int = MAX_ITERATIONS) -> State:
        """The state that satisfies the equation. `guess` must meet the constraints already.

        Raises:
            SolveError: `NotConverged`, or `Unphysical` if every step leads to where a property has no meaning.
        """
        system, comm = self.system, self.system.comm
        iterate = self._iterate(guess, equation, after_full_step=True)
        if self._one_solve_is_enough(equation):
            return system.updated(guess, self._correction(iterate, equation, refresh=bool(equation.theta_dt)))

        test = ConvergenceTest(system, self.jacobians, equation, iterate.residual)
        self.corrections = test.corrections
        for iteration in range(max_iterations):
            if not comm.any(iterate.residual.any()):
                return iterate.state

            # Solve, with an earlier Jacobian if there is one that may serve.
            is_fresh = not (equation.is_transient and iterate.after_full_step)
            correction = self._correction(iterate, equation, refresh=is_fresh)
            size = comm.max_abs(correction)

            # Check.
            measures = test.measure(iterate.state, iterate.residual, size)
            if test.iterate_is_converged(measures, size):
                return iterate.state
            if not is_fresh and iteration > 0 and size > _FAST_CONTRACTION * self.corrections[-1]:
                correction, is_fresh = self._correction(iterate, equation, refresh=True), True
                size = comm.max_abs(correction)
            self.corrections.append(size)
            if is_fresh and test.correction_is_the_last(measures, size):
                return system.updated(iterate.state, correction)

            # Update. A corrected step is quick, but it can cycle; the line search that then takes over cannot.
            may_correct = iteration < max_iterations // 2
            iterate = self._update(iterate, correction, equation, is_fresh, may_correct, measures.at_round_off)
        raise not_converged(system, correction, f"did not converge in {max_iterations} iterations")

    def _one_solve_is_enough(self, equation: Equation) -> bool:
        """One solve is enough in most linear transients, and in an explicit step with a constant mass matrix."""
        capacity = self.system.capacity
        return not self.system.needs_iteration or (not equation.theta_dt and capacity is not None and capacity.linear)

    def _iterate(self, state: State, equation: Equation, after_full_step: bool) -> _Iterate:
        return _Iterate(state, self.system.residual(state, equation), after_full_step)

    def _correction(self, iterate: _Iterate, equation: Equation, refresh: bool) -> Array:
        """δ = −J⁻¹ G"""
        return -self.jacobians.solver(iterate.state, equation, refresh)(iterate.residual)

    def _update(
        self,
        iterate: _Iterate,
        correction: Array,
        equation: Equation,
        is_fresh: bool,
        may_correct: bool,
        at_round_off: bool,
    ) -> _Iterate:
        """The next iterate. Where an earlier Jacobian will not do, it is the same one, marked for a fresh Jacobian."""
        system, state = self.system, iterate.state
        try_again = iterate._replace(after_full_step=False)

        if may_correct and not system.linear:
            corrected = corrected_step(system, state, correction, self.jacobians.diagonal, equation)
            if corrected is not None and not is_fresh:
                return try_again
            if corrected is not None:
                with suppress(Unphysical):
                    return self._iterate(system.updated(state, corrected), equation, after_full_step=False)

        if system.linear or at_round_off:  # a residual that is all round-off cannot judge a step
            return self._iterate(system.updated(state, correction), equation, after_full_step=True)

        try:
            found = line_search(system, equation, state, iterate.residual, correction)
        except SolveError:
            if is_fresh:
                raise
            return try_again
        return _Iterate(found.state, found.residual, after_full_step=found.fraction == 1)
