"""The longest step at which forward Euler is stable."""

import numpy as np
from scipy.linalg import eigh
from scipy.sparse import csr_array
from scipy.sparse.linalg import LinearOperator, eigsh

from heatcases.errors import InputError, SolveError
from heatcases.solvers.newton import Equation, Newton
from heatcases.solvers.system import State
from heatcases.solvers.team import reduced

CAPACITY_ALONE = Equation(inertia=1.0, weight=0.0)


def _matrices(newton: Newton, state: State) -> tuple[csr_array, csr_array]:
    system = newton.system
    return newton.symmetric_part(state, 0.0, 1.0), reduced(system.matrix(state, 1.0, 0.0), system.free)


def stable_step(newton: Newton, state: State) -> float:
    """2 over the fastest rate of decay."""
    stiffness, capacity = _matrices(newton, state)
    size = capacity.shape[0]
    if size <= 300:
        rates = eigh(stiffness.toarray(), capacity.toarray(), eigvals_only=True) if size else np.zeros(1)
    else:
        stores = newton.system.stores
        inverse = LinearOperator((size, size), newton.solver(state, CAPACITY_ALONE, bool(stores and not stores.linear)))
        start = np.random.default_rng(0).standard_normal(size)
        rates = eigsh(stiffness, 1, capacity, which="LA", v0=start, tol=1e-5, Minv=inverse, return_eigenvectors=False)
    return 2 / rates.max() if rates.max() > 0 else np.inf


class StabilityGuard:
    """Works the limit out again only when the matrices have changed enough to bring it near."""

    def __init__(self, newton: Newton, step: float) -> None:
        self._newton, self._step = newton, step
        self._limit, self._rates = np.inf, np.zeros(0)

    def check(self, state: State, time: float) -> None:
        system, first = self._newton.system, not len(self._rates)
        if system.constant_matrix and not first:
            return
        stiffness, capacity = _matrices(self._newton, state)
        rates = np.maximum(stiffness.diagonal() / capacity.diagonal(), 1e-300)
        if first or self._step * (rates / self._rates).max() ** 2 > self._limit:
            self._limit, self._rates = stable_step(self._newton, state), rates
        if self._step > self._limit:
            message = (
                f"time.step: the explicit scheme is stable up to {self._limit:.4g} s"
                f"{f' at t = {time:.6g} s' if time else ''}, and the step is {self._step:g} s; "
                "shorten it, or use an implicit scheme"
            )
            raise SolveError(message) if time else InputError(message)
