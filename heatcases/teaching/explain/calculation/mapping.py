"""A textbook's reference cell, and the mapping from it: [-1, 1] on each axis, or the unit triangle or tetrahedron.

As in most textbooks, row i of J holds the derivatives of x, y and z along reference axis i.
"""

from collections import defaultdict
from itertools import permutations, product
from math import prod
from typing import Any

import numpy as np

from heatcases.arrays import Array
from heatcases.mesh.cells import CellType
from heatcases.mesh.quadrature import rule
from heatcases.teaching.explain.calculation.roundoff import NOISE, cleaned

Polynomial = dict[tuple[int, ...], float]  # coefficients, by the powers of ξ, η and ζ


class Reference:
    """Its nodes come in the order of `Matrices.nodes_of`."""

    def __init__(self, kind: CellType) -> None:
        self.kind, self.dimension = kind, kind.dimension
        self.simplex = kind.simplex and kind.dimension > 1
        self._width, self._start = (1.0, 0.0) if self.simplex else (2.0, -1.0)
        self._order = np.argsort(kind.reference[:, 0]) if kind.dimension == 1 else np.arange(len(kind.reference))
        self.nodes = self._start + self._width * kind.reference[self._order]
        powers = [own[::-1] for own in product(range(kind.order + 1), repeat=kind.dimension)]
        self._powers = sorted((own for own in powers if not self.simplex or sum(own) <= kind.order), key=sum)
        monomials = np.prod(self.nodes[:, None] ** np.array(self._powers), axis=2)
        self._coefficients = np.linalg.inv(monomials).round(12)  # (power, node); all are whole eighths

    def shape_functions(self) -> list[list[dict[str, Any]]]:
        return [_listed(dict(zip(self._powers, column, strict=True)), 0.0) for column in self._coefficients.T]

    def polynomials(self, positions: Array) -> dict[str, Any]:
        """The mapping, J and det J of the element whose nodes are here."""
        coefficients = self._coefficients @ (positions - positions[0])
        coefficients[0] += positions[0]
        noise = _noise(positions)
        coefficients = cleaned(coefficients, noise / NOISE)
        mapping = [dict(zip(self._powers, column, strict=True)) for column in coefficients.T]
        jacobian = [[_derivative(own, axis) for own in mapping] for axis in range(self.dimension)]
        determinant = _determinant(jacobian)
        return {
            "mapping": [_listed(own, 0.0) for own in mapping],
            "jacobian": [[_listed(own, 0.0) for own in row] for row in jacobian],
            "determinant": _listed(determinant, NOISE * max(map(abs, determinant.values()))),
        }

    def at_rule(self, positions: Array, degree: int) -> dict[str, Array]:
        """J, its determinant and its inverse at each point of a rule, from the engine's shape functions."""
        points, weights = rule(self.kind.shape, degree)
        gradients = self.kind.tabulate(points)[1][self._order] / self._width
        jacobian = cleaned(np.einsum("nap,nx->pax", gradients, positions - positions[0]), _noise(positions) / NOISE)
        inverse = np.linalg.inv(jacobian)
        return {
            "points": cleaned(self._start + self._width * points, 1.0),
            "weights": weights * self._width**self.dimension,
            "jacobian": jacobian,
            "determinant": np.linalg.det(jacobian),
            "inverse": cleaned(inverse, np.abs(inverse).max(axis=2, keepdims=True)),
        }


def _noise(positions: Array) -> Array:
    """Of each coordinate: that of our sums, and that with which a position far from the origin is stored."""
    return NOISE * np.ptp(positions, axis=0) + 8 * np.spacing(np.abs(positions).max(axis=0))


def _listed(polynomial: Polynomial, noise: float) -> list[dict[str, Any]]:
    ordered = sorted(polynomial, key=lambda powers: (sum(powers), powers[::-1]))
    return [{"coefficient": polynomial[own], "powers": list(own)} for own in ordered if abs(polynomial[own]) > noise]


def _derivative(polynomial: Polynomial, axis: int) -> Polynomial:
    return {
        (*powers[:axis], powers[axis] - 1, *powers[axis + 1 :]): powers[axis] * coefficient
        for powers, coefficient in polynomial.items()
        if powers[axis] and coefficient
    }


def _determinant(matrix: list[list[Polynomial]]) -> Polynomial:
    total: Polynomial = defaultdict(float)
    for columns in permutations(range(len(matrix))):
        sign = (-1) ** sum(later < own for index, own in enumerate(columns) for later in columns[index:])
        for terms in product(*(row[column].items() for row, column in zip(matrix, columns, strict=True))):
            powers, coefficients = zip(*terms, strict=True)
            total[tuple(map(sum, zip(*powers, strict=True)))] += sign * prod(coefficients)
    return total
