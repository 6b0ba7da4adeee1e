"""Continuation, for an equation that Newton's method cannot solve from the guess in one go.

The guess T₀ solves G(T) = λ G(T₀) for λ = 1. That equation is solved for a falling λ, each time from the last answer,
until λ = 0. This is the Newton homotopy.
"""

import numpy as np

from heatcases.errors import SolveError
from heatcases.problem.coefficients.coefficient import Unphysical
from heatcases.solvers.equation import Equation
from heatcases.solvers.nonlinear.newton import Newton
from heatcases.solvers.system import State

_DIRECT_ITERATIONS = 60  # generous, since continuation costs far more
_ITERATIONS = 25  # for one λ; if more are needed, a shorter stride is cheaper
_MAX_STRIDES = 200
_FIRST_STRIDE = 0.25
_GROWTH, _SHRINKAGE = 2, 4  # of the stride, after a success and after a failure
_LEAST_STRIDE = 1e-4  # of λ: a path that allows no longer stride has met a turning point


def solve_with_continuation(newton: Newton, guess: State, equation: Equation) -> State:
    """Newton's method; and if that fails on a nonlinear problem, continuation from the same guess."""
    system = newton.system
    try:
        return newton.solve(guess, equation, _DIRECT_ITERATIONS)
    except SolveError as error:
        if system.linear:
            raise
        failure = error

    first_residual = np.zeros(system.size)
    first_residual[system.space.free] = system.residual(guess, equation)
    state, remaining, stride = guess, 1.0, _FIRST_STRIDE  # `remaining` is λ
    for _ in range(_MAX_STRIDES):
        target = max(remaining - stride, 0.0)
        try:
            state = newton.solve(state, equation._replace(rhs=equation.rhs + target * first_residual), _ITERATIONS)
        except SolveError as error:
            # A property that has no meaning tells the user more than a failure to converge does.
            if isinstance(error, Unphysical) or not isinstance(failure, Unphysical):
                failure = error
            stride /= _SHRINKAGE
            if stride < _LEAST_STRIDE * remaining:
                break
        else:
            if target == 0:
                return state
            remaining, stride = target, min(_GROWTH * stride, target)
    raise failure
