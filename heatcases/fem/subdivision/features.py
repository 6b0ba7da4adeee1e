"""Features of a coefficient that are finer than the cells: spots, lines and layers that elements cannot follow."""

from typing import NamedTuple

import numpy as np

from heatcases.arrays import Array
from heatcases.fem.subdivision.extent import Extent
from heatcases.mesh.subcells import Subcells
from heatcases.problem.coefficients.coefficient import Coefficient
from heatcases.problem.coefficients.intervals import Enclosure

# By the elements' order: a narrow feature is this many times higher than the mean of any cell around it.
_NARROW = {1: 2.5, 2: 3.0}
_ROUGH = (
    2e-3  # of a cell's range: if its Gauss rule errs by less, the coefficient is smooth, however it leans to one corner
)
LEAST_HEAT = 1e-5  # the share of a load below which a feature of it is passed over
_LEAST_HEIGHT = 1e-6  # of the coefficient's own size: what is lower may be round-off


class Feature(NamedTuple):
    """The cells in which, or on whose sides, one coefficient is too narrow."""

    key: str
    place: Array  # where it is strongest, in metres
    cells: Array
    until: Array  # (cell,): the last time at which it was there, in seconds; infinite if it stays


def narrow_members(
    extent: Extent, coefficient: Coefficient, subcells: Subcells, bounds: Enclosure, time: float, least_share: float
) -> tuple[Array, Array]:
    """The places among the members of those that hold a narrow feature, and the point at which it is strongest.

    `bounds` enclose the coefficient over the members. A feature counts if it holds `least_share` of the integral.
    """
    values, sizes = extent.values(coefficient, subcells.centres, time), subcells.measures
    rows, owner = np.unique(subcells.owners, return_inverse=True)
    volumes, means = np.bincount(owner, sizes), (bounds.low + bounds.high) / 2
    mean = means[rows] = np.bincount(owner, sizes * values) / volumes
    least, most = np.full(len(rows), np.inf), np.full(len(rows), -np.inf)
    np.minimum.at(least, owner, values)
    np.maximum.at(most, owner, values)
    # A feature stands on the level that fills most of its cell: it is a peak above that, or a trough below.
    is_peak = mean - least <= most - mean
    base = np.where(is_peak, least, most)
    excess = np.abs(values - base[owner])
    height, heat = _median_height(owner, excess, excess * sizes), np.abs(mean - base) * volumes
    narrow = (height > _NARROW[extent.mesh.order] * np.abs(mean - base)) & (height > _LEAST_HEIGHT * np.abs(base))
    narrow &= (bounds.total_error > _ROUGH * bounds.width)[rows]
    narrow &= heat > least_share * (np.abs(means) @ extent.measures)
    if narrow.any():
        # The rim of a wide patch also fills little of a cell, but then a cell beside it is full.
        around = np.where(is_peak, _greatest_around(extent, means, rows), _greatest_around(extent, -means, rows))
        narrow &= height > _NARROW[extent.mesh.order] * (around - np.where(is_peak, base, -base))
    return rows[narrow], subcells.centres[:, (excess * narrow[owner]).argmax()]


def _median_height(owner: Array, heights: Array, heat: Array) -> Array:
    """For each owner, the height above which half of its heat lies. Unlike the greatest, it is finite at a pole."""
    order = np.lexsort((heights, owner))
    shares = heat / (np.bincount(owner, heat)[owner] + 1e-300)
    totals = np.bincount(owner, shares)
    halfway = np.searchsorted(np.cumsum(shares[order]), np.cumsum(totals) - totals / 2)
    return np.where(totals > 0, heights[order][np.minimum(halfway, len(order) - 1)], 0.0)


def _greatest_around(extent: Extent, values: Array, rows: Array) -> Array:
    """For the members at `rows`, the greatest of `values` over the members that share a node with each."""
    at_nodes = np.full(len(extent.mesh.nodes), -np.inf)
    np.maximum.at(at_nodes, extent.nodes.ravel(), np.repeat(values, extent.nodes.shape[1]))
    return at_nodes[extent.nodes[rows]].max(axis=1)
