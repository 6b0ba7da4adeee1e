"""Element matrices and vectors, before they are assembled."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from heatcases.arrays import Array

# Of the scaled diagonal: a row sum below this leaves a node next to no capacity, as at a quadratic triangle's corner.
_LEAST_ROW_SUM = 0.01
_ROUND_OFF = 1e-13  # of an element matrix's largest entry


class ElementArrays(NamedTuple):
    """The matrices, or the vectors, of some elements."""

    dofs: Array  # (element, local DOF): the global DOF of each row, and of each column
    values: Array  # (element, local DOF) for vectors, and (element, test DOF, trial DOF) for matrices


def nodal_sum(vectors: Iterable[ElementArrays], size: int) -> Array:
    """Assemble element vectors into a global vector of `size` DOFs."""
    total = np.zeros(size)
    for dofs, values in vectors:
        np.add.at(total, dofs.ravel(), values.ravel())
    return total


def lumped(matrices: ElementArrays) -> ElementArrays:
    """The diagonals of lumped mass matrices: row sums, or the scaled diagonal (HRZ) if a row sum is not positive."""
    sums, diagonal = matrices.values.sum(axis=2), np.einsum("nii->ni", matrices.values)
    scaled = diagonal * (sums.sum(axis=1) / diagonal.sum(axis=1))[:, None]
    sums_serve = (sums > _LEAST_ROW_SUM * scaled).all(axis=1, keepdims=True)
    return ElementArrays(matrices.dofs, np.where(sums_serve, sums, scaled))


def rows_sum_to_zero(matrices: ElementArrays) -> bool:
    """Whether the matrices do nothing to a uniform temperature, as those of conduction and advection do."""
    return _sums_vanish(matrices.values, axis=2)


def columns_sum_to_zero(matrices: ElementArrays) -> bool:
    """Whether the matrices add no heat to the body as a whole, whatever the temperatures."""
    return _sums_vanish(matrices.values, axis=1)


def _sums_vanish(values: Array, axis: int) -> bool:
    noise = _ROUND_OFF * np.abs(values).max(axis=(1, 2))[:, None]
    return bool((np.abs(values.sum(axis=axis)) <= noise).all())
