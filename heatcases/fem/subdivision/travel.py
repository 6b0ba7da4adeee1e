"""The times at which a value that moves, such as a scanning beam, must be read if no cell is to miss its passing."""

import numpy as np

from heatcases.arrays import Array
from heatcases.fem.subdivision.extent import Extent
from heatcases.problem.coefficients.coefficient import Coefficient
from heatcases.problem.coefficients.course import SAME_TIME

_DEGREE = 3  # about what a time step integrates exactly
_UNSEEN = 0.25  # of a feature's height in a cell: how much of it may pass between two readings
_FAINT = 1e-3  # of the coefficient's range: features below this are passed over
_PATIENCE = 3  # halvings that find nothing new, after which a cell is left; a beam may cross one cell many times
_MOST_PAIRS = 100_000  # of a cell and an interval. Past this the cells are many, and their neighbours stand for them.
_MOST_HALVINGS = 100
_CUT = 0.4871  # not a half, which would read a value at the same phase of any period that divides the run


def passing_times(extent: Extent, coefficient: Coefficient, end: float) -> Array:
    """Halves each interval over which the bounds in some cell reach past those at both its ends. In seconds."""
    if (
        coefficient.formula is None
        or coefficient.opaque
        or coefficient.factors is not None
        or not extent.can_bound(coefficient)
    ):
        return np.zeros(0)
    low, high = extent.boxes
    rows = np.arange(low.shape[1])
    start, stop, patience = np.zeros(len(rows)), np.full(len(rows), end), np.full(len(rows), _PATIENCE)
    found, least, most = [np.zeros(0)], np.inf, -np.inf
    for _ in range(_MOST_HALVINGS):
        during, first, last = (
            extent.bounds(coefficient, low[:, rows], high[:, rows], interval, _DEGREE)
            for interval in ((start, stop), (start, start), (stop, stop))
        )
        seen_low, seen_high = np.minimum(first.low, last.low), np.maximum(first.high, last.high)
        least, most = min(least, seen_low.min()), max(most, seen_high.max())
        faint = _FAINT * (most - least)
        unseen = np.minimum(np.maximum(during.high - seen_high, seen_low - during.low), during.total_error)
        hidden = unseen > np.maximum(_UNSEEN * during.width, faint)
        middle = start + _CUT * (stop - start)
        found += [start[hidden], middle[hidden], stop[hidden]]
        patience = np.where(hidden, _PATIENCE, patience - 1)
        again = np.flatnonzero((during.total_error > faint) & (patience > 0) & (stop - start > 100 * SAME_TIME * stop))
        if len(again) > _MOST_PAIRS:
            again = np.random.default_rng(0).choice(again, _MOST_PAIRS, replace=False)
        if not len(again):
            break
        rows, patience = np.tile(rows[again], 2), np.tile(patience[again], 2)
        start, stop = np.append(start[again], middle[again]), np.append(middle[again], stop[again])
    times = np.unique(np.concatenate(found))
    return times[(times > 0) & (times < end)]
