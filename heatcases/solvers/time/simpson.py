"""Adaptive Simpson's rule, on many intervals of time at once."""

from collections.abc import Callable

import numpy as np

from heatcases.arrays import Array

_TOLERANCE = 2e-4  # on the difference between two levels of the rule, which overstates the error
_AT_A_JUMP = 0.05  # of the whole integral: an interval is held to this size at least, or halving a jump would never end
_ENTRIES_AT_ONCE = 200_000
_MOST_HALVINGS = 40
# Five even points can all fall at one phase of a fast ripple and agree. A sixth, at the golden section, then does not.
_OFF_THE_GRID = (3 - 5**0.5) / 2
_QUARTIC_OFF_THE_GRID = np.linalg.solve(np.vander(np.linspace(0, 1, 5)).T, np.vander([_OFF_THE_GRID], 5)[0])


def integral_over_time(
    amplitudes: Callable[[Array], Array], edges: Array, width: int, floor: float
) -> tuple[Array, float]:
    """The integrals of `width` amplitudes from the first edge to the last, and that of their absolute sum.

    `amplitudes` gives a row for each of some times. An error below `floor` is of no account.
    """
    total, gross = np.zeros(width), 0.0
    at_once = max(_ENTRIES_AT_ONCE // width, 1)
    for first in range(0, len(edges) - 1, at_once):
        ends = edges[first : first + at_once + 1]
        values = amplitudes(ends)
        low, high = ends[:-1], ends[1:]
        left, middle, right = values[:-1], amplitudes((low + high) / 2), values[1:]
        for halvings in range(_MOST_HALVINGS + 1):
            lengths = (high - low)[:, None]
            lower, upper = amplitudes(0.75 * low + 0.25 * high), amplitudes(0.25 * low + 0.75 * high)
            coarse = lengths * (left + 4 * middle + right) / 6
            fine = lengths * (left + 4 * lower + 2 * middle + 4 * upper + right) / 12
            sizes = np.abs(fine).sum(axis=1)
            allowed = _TOLERANCE * (sizes + (gross + sizes.sum()) * _AT_A_JUMP) + floor
            quartic = np.tensordot(_QUARTIC_OFF_THE_GRID, [left, lower, middle, upper, right], 1)
            surprise = lengths * (amplitudes(low + _OFF_THE_GRID * (high - low)) - quartic)
            error = np.maximum(np.abs((fine - coarse).sum(axis=1)), np.abs(surprise.sum(axis=1)))
            done = (error <= allowed) | (halvings == _MOST_HALVINGS)
            total += (fine + (fine - coarse) / 15)[done].sum(axis=0)  # Richardson's extrapolation
            gross += sizes[done].sum()
            if done.all():
                break
            halfway, rest = (low + high) / 2, ~done
            halves = ((low, halfway), (halfway, high), (left, middle), (lower, upper), (middle, right))
            low, high, left, middle, right = (np.concatenate([one[rest], other[rest]]) for one, other in halves)
    return total, gross
