"""How far a solution is from a known one, by scikit-fem's functionals."""

from collections.abc import Callable

import numpy as np
from skfem import Basis, Functional

from heatcases.arrays import Array
from heatcases.post.solution import Solution

# The error is not a polynomial. The rule is this many degrees above what the square of a shape function needs.
_EXTRA_DEGREE = 5


def error_norms(
    solution: Solution, exact: Callable[[Array], Array], gradient: Callable[[Array], Array]
) -> tuple[float, float]:
    """The L² norms of the error and of its gradient. Both functions take positions (axis, ...) in metres."""
    coarse, temperature = solution.to_skfem()
    basis = Basis(coarse.mesh, coarse.elem, intorder=2 * solution.mesh.order + _EXTRA_DEGREE)
    field = basis.interpolate(temperature)
    value = Functional(lambda w: (w.u - exact(np.asarray(w.x))) ** 2)
    slope = Functional(lambda w: ((w.u.grad - gradient(np.asarray(w.x))) ** 2).sum(axis=0))
    return float(np.sqrt(value.assemble(basis, u=field))), float(np.sqrt(slope.assemble(basis, u=field)))
