"""Quadrature rules of a stated degree, all with positive weights."""

from functools import cache

import numpy as np
from skfem.quadrature import get_quadrature_tet, get_quadrature_tri

from heatcases.arrays import Array
from heatcases.mesh.cells import cell_type

MAX_DEGREE = 39

# The scikit-fem table that serves each degree. Those left out have negative weights, which can make a capacity
# matrix indefinite, and its tetrahedron rules from 5 up are exact to one degree less than their number.
_TABLES = {
    "triangle": (get_quadrature_tri, {2: 2, 3: 4, 4: 4, 5: 5, 6: 6}),
    "tetra": (get_quadrature_tet, {2: 2, 3: 5, 4: 5, 5: 6, 6: 7}),
}


@cache
def rule(shape: str, degree: int) -> tuple[Array, Array]:
    """Reference points (one row each) and weights that integrate polynomials of this degree exactly."""
    dimension = cell_type(shape, 1).dimension
    if dimension == 0:
        return np.zeros((1, 0)), np.ones(1)
    count = degree // 2 + 1
    if shape not in _TABLES:
        return _product([np.polynomial.legendre.leggauss(count)] * dimension, 0.5**dimension)
    table, orders = _TABLES[shape]
    if degree in orders:
        points, weights = table(orders[degree])
        return points.T.copy(), weights
    from scipy.special import roots_jacobi

    # Gauss-Jacobi points on a cube that is collapsed onto the simplex.
    lines = [roots_jacobi(count, dimension - 1 - axis, 0) for axis in range(dimension)]
    points, weights = _product(lines, 0.5 ** (dimension * (dimension + 1) // 2))
    for axis in range(1, dimension):
        points[:, axis] *= 1 - points[:, :axis].sum(axis=1)
    return points, weights


def _product(lines: list[tuple[Array, Array]], scale: float) -> tuple[Array, Array]:
    points = np.meshgrid(*[(points + 1) / 2 for points, _ in lines], indexing="ij")
    weights = np.prod(np.meshgrid(*[weights for _, weights in lines], indexing="ij"), axis=0)
    return np.column_stack([axis.ravel("F") for axis in points]), scale * weights.ravel("F")
