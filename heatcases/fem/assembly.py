"""Global matrices from element matrices."""

from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Future
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.sparse import csc_array, csr_array, vstack

from heatcases.arrays import Array, mask
from heatcases.fem.element_arrays import ElementArrays
from heatcases.threads import aside, shared

_BATCH_ENTRIES = 500_000
_WORTH_SHARING = 500_000


def _indices(nodes: Array) -> tuple[Array, Array]:
    count = nodes.shape[1]
    return np.repeat(nodes, count, axis=1).ravel(), np.tile(nodes, count).ravel()


def assemble(blocks: Iterable[ElementArrays], size: int) -> csr_array:
    """A batch at a time, so that the entries that are to be summed never all exist at once."""
    summed: list[Future[_Rows]] = []
    batch: list[ElementArrays] = []
    for block in blocks:
        batch.append(block)
        if sum(waiting.values.size for waiting in batch) > _BATCH_ENTRIES:
            if len(summed) > 1:
                summed[-2].result()
            summed.append(aside(_sum_blocks, batch, size))
            batch = []
    parts = [_sum_blocks(batch, size)] if batch else []
    parts += [future.result() for future in summed]
    del summed, batch
    if not parts:
        return csr_array((size, size))
    rows = np.concatenate([part.rows for part in parts])
    stacked = vstack([part.matrix for part in parts], format="csr") if len(parts) > 1 else parts[0].matrix
    del parts
    return _gathering(rows, size) @ stacked


class _Rows(NamedTuple):
    rows: Array
    matrix: csr_array


def _gathering(rows: Array, size: int) -> csr_array:
    """The matrix whose product adds each row of another to its place. SciPy's product sums without sorting."""
    return csc_array((np.ones(len(rows)), rows, np.arange(len(rows) + 1, dtype=np.int32)), (size, len(rows))).tocsr()


def _sum_blocks(blocks: list[ElementArrays], size: int) -> _Rows:
    rows = np.concatenate([nodes.ravel() for nodes, _ in blocks], dtype=np.int32)
    columns = np.concatenate([np.tile(nodes, nodes.shape[1]).ravel() for nodes, _ in blocks], dtype=np.int32)
    widths = np.concatenate([[0], *(np.full(nodes.size, nodes.shape[1]) for nodes, _ in blocks)])
    values = np.concatenate([values.ravel() for _, values in blocks])
    loose = csr_array((values, columns, np.cumsum(widths, dtype=np.int32)), (len(rows), size))
    used = mask(rows, size)
    index = np.cumsum(used, dtype=np.int32) - 1
    return _Rows(np.flatnonzero(used).astype(np.int32), _gathering(index[rows], int(index[-1]) + 1) @ loose)


def row_blocks(matrix: csr_array, count: int) -> list[tuple[slice, csr_array]]:
    """Views of the matrix with about equal numbers of entries."""
    cuts = [0, *np.searchsorted(matrix.indptr, np.arange(1, count) * (matrix.nnz // count)), matrix.shape[0]]
    blocks = []
    for first, last in pairwise(cuts):
        # Set afterwards, since the constructor copies a small view of a large array.
        block, entries = csr_array((last - first, matrix.shape[1])), slice(matrix.indptr[first], matrix.indptr[last])
        block.data, block.indices = matrix.data[entries], matrix.indices[entries]
        block.indptr = matrix.indptr[first : last + 1] - matrix.indptr[first]
        blocks.append((slice(first, last), block))
    return blocks


def product_with(matrix: csr_array) -> Callable[[Array], Array]:
    """The matrix times a vector, on two cores if it is large."""
    if matrix.nnz < _WORTH_SHARING:
        return matrix.dot
    halves = [block for _, block in row_blocks(matrix, 2)]
    return lambda vector: np.concatenate(shared(lambda half: half @ vector, halves))


def product(left: csr_array, right: csr_array) -> csr_array:
    if left.nnz < _WORTH_SHARING:
        return left @ right
    return vstack(shared(lambda half: half[1] @ right, row_blocks(left, 2)), format="csr")


def by_differences(matrix: csr_array, field: Array) -> Array:
    """The product with a matrix whose rows sum to zero. Its round-off follows the gradient, not the level."""

    def rows_of(part: tuple[slice, csr_array]) -> Array:
        rows, block = part
        counts, result = np.diff(block.indptr), np.zeros(block.shape[0])
        terms = np.take(field, block.indices)
        terms -= np.repeat(field[rows], counts)
        terms *= block.data
        filled = counts > 0
        result[filled] = np.add.reduceat(terms, block.indptr[:-1][filled]) if len(terms) else 0.0
        return result

    if matrix.nnz < _WORTH_SHARING:
        return rows_of((slice(None), matrix))
    return np.concatenate(shared(rows_of, row_blocks(matrix, matrix.nnz // 200_000)))


class SparsityPattern:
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
