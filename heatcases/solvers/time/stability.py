"""The longest step at which forward Euler is stable."""

import numpy as np
from scipy.linalg import eigh
from scipy.sparse import csr_array
from scipy.sparse.linalg import LinearOperator, eigsh, splu

from heatcases.errors import InputError, SolveError
from heatcases.solvers.equation import CAPACITY_ALONE, STEADY
from heatcases.solvers.linear.direct import lu
from heatcases.solvers.nonlinear.newton import Newton
from heatcases.solvers.system import State

_DENSE = 300  # unknowns, up to which all the eigenvalues are quicker to find than one
_SYMMETRIC = 1e-10  # of the largest entry: an unsymmetric part below this is round-off
_HARMLESS_GROWTH = 0.01  # of a disturbance, over the whole run
_GROWTH_SEARCH = 4  # the factor by which the growth that the equation itself allows is searched for
# Relative tolerances of the largest eigenvalue. The limit is shown to four digits; with transport it is only a bound.
_EIGENVALUE_TOLERANCE, _TOLERANCE_WITH_TRANSPORT = 1e-5, 1e-4
_TINY = 1e-300  # keeps a division finite


def _matrices(newton: Newton, state: State) -> tuple[csr_array, csr_array]:
    """The symmetric part of the stiffness matrix, and the mass matrix, on the unknowns."""
    system = newton.system
    return system.symmetric_jacobian(state, STEADY), system.space.reduce(system.jacobian(state, CAPACITY_ALONE))


def stable_step(newton: Newton, state: State) -> float:
    """2 over the fastest rate of decay; or less, where heat is also carried along."""
    stiffness, capacity = _matrices(newton, state)
    size, system = capacity.shape[0], newton.system
    whole = system.space.reduce(system.jacobian(state, STEADY, exact=False))
    if size and abs(whole - stiffness).max() > _SYMMETRIC * abs(whole).max():
        assert system.model.schedule is not None
        return _stable_step_with_transport(whole, stiffness, capacity, system.model.schedule.end)
    if size <= _DENSE:
        rates = eigh(stiffness.toarray(), capacity.toarray(), eigvals_only=True) if size else np.zeros(1)
    else:
        refresh = system.capacity is not None and not system.capacity.linear
        inverse = LinearOperator((size, size), newton.jacobians.solver(state, CAPACITY_ALONE, refresh))
        start = np.random.default_rng(0).standard_normal(size)
        rates = eigsh(
            stiffness,
            1,
            capacity,
            which="LA",
            v0=start,
            tol=_EIGENVALUE_TOLERANCE,
            Minv=inverse,
            return_eigenvectors=False,
        )
    return 2 / rates.max() if rates.max() > 0 else np.inf


def _stable_step_with_transport(matrix: csr_array, symmetric: csr_array, capacity: csr_array, end: float) -> float:
    """The longest step that makes no disturbance grow faster than the equation itself can.

    The eigenvalues of an unsymmetric matrix A promise nothing in the short run. A step Δt does not add to the energy
    uᵀCu of any disturbance u if Δt AᵀC⁻¹A ≤ A + Aᵀ, which for advection at speed v gives Δt ≤ 2α/v².
    """
    growth = _HARMLESS_GROWTH / end
    # An inflow that is not held at a temperature feeds energy in, and so does a source that rises with T.
    while not _is_definite(symmetric + growth * capacity):
        growth *= _GROWTH_SEARCH
    damping, size = (symmetric + 2 * growth * capacity).tocsr(), matrix.shape[0]
    if size <= _DENSE:
        squared = matrix.T @ np.linalg.solve(capacity.toarray(), matrix.toarray())
        return 2 / eigh(squared, damping.toarray(), eigvals_only=True).max()
    inverse = lu(capacity)
    operator = LinearOperator((size, size), lambda u: matrix.T @ inverse(matrix @ u))
    start, undamped = np.random.default_rng(0).standard_normal(size), LinearOperator((size, size), lu(damping))
    return (
        2
        / eigsh(
            operator,
            1,
            damping,
            which="LA",
            v0=start,
            tol=_TOLERANCE_WITH_TRANSPORT,
            Minv=undamped,
            return_eigenvectors=False,
        )[0]
    )


def _is_definite(matrix: csr_array) -> bool:
    """By the signs of the pivots, with no rows exchanged."""
    try:
        factors = splu(matrix.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0.0, options={"SymmetricMode": True})
    except RuntimeError:
        return False
    return bool((factors.U.diagonal() > 0).all())


class StabilityGuard:
    """Works the limit out again only when the matrices have changed enough to bring it near."""

    def __init__(self, newton: Newton, step: float) -> None:
        self._newton, self._step = newton, step
        self._limit, self._rates = np.inf, np.zeros(0)

    def check(self, state: State, time: float) -> None:
        system, first = self._newton.system, not len(self._rates)
        if system.has_constant_jacobian and not first:
            return
        stiffness, capacity = _matrices(self._newton, state)
        rates = np.maximum(stiffness.diagonal() / capacity.diagonal(), _TINY)
        if first or self._step * (rates / self._rates).max() ** 2 > self._limit:
            self._limit, self._rates = stable_step(self._newton, state), rates
        if self._step > self._limit:
            message = (
                f"time.step: the explicit scheme is stable up to {self._limit:.4g} s"
                f"{f' at t = {time:.6g} s' if time else ''}, and the step is {self._step:g} s; "
                "shorten it, or use an implicit scheme"
            )
            raise SolveError(message) if time else InputError(message)
