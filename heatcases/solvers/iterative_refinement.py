"""A linear steady problem: one solve, and then corrections from the residual until the heat balance closes."""

import numpy as np

from heatcases.solvers.equation import STEADY
from heatcases.solvers.floating import Floating
from heatcases.solvers.linear.choice import inexact_solve
from heatcases.solvers.nonlinear.newton import Newton
from heatcases.solvers.round_off import RUINED, Ruined
from heatcases.solvers.system import State

_MAX_SOLVES = 12
_CONTRACTION = 0.5  # of the last correction: one that is no smaller is round-off
# The balance is closed when both of these hold.
_NET_IMBALANCE = 1e-9  # the sum of the residual, over the heat flow
_RESIDUAL_REDUCTION = 1e-8  # the norm of the residual, over its first value
# A model above this size is spared a second solve, if its residual is small at every node too.
_LARGE = 100_000  # DOFs
_GROSS_IMBALANCE = 1e-7  # the sum of the residual's sizes, over the heat flow
# Corrections, over the scale of the temperatures: one that ends the refinement; one that ends it if the balance is
# closed; and the largest last one with which the answer is still given.
_NEGLIGIBLE, _SMALL, _TOLERABLE = 1e-9, 1e-7, 1e-6
_LEVEL_SHARE = 1e-6  # of the temperatures themselves, which is the scale of a uniform field


def solve_with_refinement(newton: Newton, guess: State) -> State:
    """Raises `Ruined` if the corrections do not shrink, because the matrix is too ill-conditioned."""
    system, comm = newton.system, newton.system.comm
    solver = newton.jacobians.solver(guess, STEADY)
    state, residual = guess, system.residual(guess, STEADY)
    first_norm, previous = comm.norm(residual), np.inf
    for count in range(_MAX_SOLVES):
        correction = -(inexact_solve(solver, residual) if count else solver(residual))
        if isinstance(solver, Floating):  # the residual's sum holds the round-off of conduction; the supplies do not
            correction = solver.levelled(correction, state.supplied.sum())
        state = system.updated(state, correction)
        residual, size = system.residual(state, STEADY), comm.max_abs(correction)

        # A body that is all but insulated moves far and stays uniform.
        scale = max(comm.span(state.temperature), comm.max_abs(state.temperature - guess.temperature))
        scale += _LEVEL_SHARE * comm.max_abs(state.temperature)
        flow = max(np.abs(state.supplied).max(), comm.sum(np.abs(system.space.reactions(state.residual))) / 2)
        is_closed = (
            abs(comm.sum(residual)) <= _NET_IMBALANCE * flow and comm.norm(residual) <= _RESIDUAL_REDUCTION * first_norm
        )
        if (
            is_closed
            and comm.all_reduce(system.size) > _LARGE
            and comm.sum(np.abs(residual)) <= _GROSS_IMBALANCE * flow
        ):
            return state
        has_stalled = not size < _CONTRACTION * previous
        if has_stalled or size <= _NEGLIGIBLE * scale or (is_closed and count > 0 and size <= _SMALL * scale):
            break
        previous = size
    if not size <= _TOLERABLE * scale:
        raise Ruined(RUINED)
    return state
