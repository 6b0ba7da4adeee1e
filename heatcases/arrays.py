"""Array types and the few array operations that NumPy lacks or does slowly."""

import ctypes
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


def frozen(values: Any, dtype: Any = None) -> Array:
    """A read-only view."""
    view = np.asarray(values, dtype=dtype).view()
    view.flags.writeable = False
    return view


def row_keys(rows: Array) -> Array:
    """One integer for each row of non-negative integers: equal for equal rows, and ordered like them."""
    base = int(rows.max(initial=0)) + 1
    keys = rows[:, 0].astype(np.int64)
    for column in rows.T[1:]:
        if (int(keys.max(initial=0)) + 1) * base >= 2**63:
            keys = np.unique(keys, return_inverse=True)[1]
        keys *= base
        keys += column
    return keys


def sorted_keys(columns: list[Array]) -> Array:
    """`row_keys` of the rows that these columns make, whatever the order within a row."""
    for last in range(len(columns) - 1, 0, -1):  # a bubble sort, since NumPy is slow along a short axis
        for i in range(last):
            columns[i], columns[i + 1] = np.minimum(columns[i], columns[i + 1]), np.maximum(columns[i], columns[i + 1])
    return row_keys(np.array(columns).T)


def find_rows(wanted: Array, among: Array) -> Array:
    """Where each row of `wanted` stands in `among`, whatever the order within the row; -1 if nowhere."""
    if not len(wanted) or not len(among):
        return np.full(len(wanted), -1)
    keys = row_keys(np.sort(np.vstack([among, wanted]), axis=1))
    have, want = keys[: len(among)], keys[len(among) :]
    order = np.argsort(have, kind="stable")
    found = order[np.minimum(np.searchsorted(have[order], want), len(order) - 1)]
    return np.where(have[found] == want, found, -1)


def mask(indices: Array, size: int) -> Array:
    chosen = np.zeros(size, dtype=bool)
    chosen[indices] = True
    return chosen


def adjugate(matrix: Array) -> tuple[Array, Array]:
    """The adjugates and determinants of 1x1, 2x2 or 3x3 matrices that are stacked along the trailing axes."""
    size, matrix = len(matrix), np.ascontiguousarray(matrix)
    result = np.empty(matrix.shape)
    if size == 1:
        result[...] = 1.0
    elif size == 2:
        result[0, 0], result[0, 1] = matrix[1, 1], -matrix[0, 1]
        result[1, 0], result[1, 1] = -matrix[1, 0], matrix[0, 0]
    else:
        for i, j in np.ndindex(3, 3):
            a, b, c, d = (j + 1) % 3, (j + 2) % 3, (i + 1) % 3, (i + 2) % 3
            result[i, j] = matrix[a, c] * matrix[b, d] - matrix[a, d] * matrix[b, c]
    return result, np.einsum("j...,j...->...", matrix[0], result[:, 0])


def release_freed_memory() -> None:
    """glibc keeps the space of freed arrays, which after a large assembly would add a fifth to the peak."""
    with suppress(AttributeError, OSError, TypeError):  # another C library
        ctypes.CDLL(None).malloc_trim(0)
