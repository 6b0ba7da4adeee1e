"""Global matrices from element matrices."""

from collections.abc import Iterable, Sequence

import numpy as np
from scipy.sparse import coo_array, csr_array

from heatcases.arrays import Array
from heatcases.solvers.integrals import Block


def _indices(nodes: Array) -> tuple[Array, Array]:
    count = nodes.shape[1]
    return np.repeat(nodes, count, axis=1).ravel(), np.tile(nodes, count).ravel()


def assemble(blocks: Iterable[Block], size: int) -> csr_array:
    entries = [(*_indices(nodes), values.ravel()) for nodes, values in blocks]
    if not entries:
        return csr_array((size, size))
    rows, columns, values = map(np.concatenate, zip(*entries, strict=True))
    return coo_array((values, (rows, columns)), (size, size)).tocsr()


def by_differences(matrix: csr_array, field: Array) -> Array:
    """The product with a matrix whose rows sum to zero. Its round-off follows the gradient, not the level."""
    rows = np.repeat(np.arange(len(field), dtype=np.int32), np.diff(matrix.indptr))
    return np.bincount(rows, matrix.data * (field[matrix.indices] - field[rows]), len(field)) + 0.0


class Pattern:
    """Where each entry of some constant matrices and some blocks goes, worked out once for many assemblies."""

    def __init__(self, constants: Sequence[csr_array], nodes: Sequence[Array], size: int) -> None:
        pairs = [matrix.tocoo().coords for matrix in constants] + [_indices(cells) for cells in nodes]
        keys = np.concatenate([rows.astype(np.int64) * size + columns for rows, columns in pairs])
        distinct, self._places = np.unique(keys, return_inverse=True)
        self._columns = (distinct % size).astype(np.int32)
        self._starts = np.searchsorted(distinct, size * np.arange(size + 1, dtype=np.int64)).astype(np.int32)

    def fill(self, values: Sequence[Array]) -> csr_array:
        """`values` are the constant matrices' data, then the blocks', in the order first given."""
        data = np.bincount(self._places, np.concatenate([part.ravel() for part in values]), len(self._columns))
        return csr_array((data, self._columns, self._starts), (len(self._starts) - 1,) * 2)
