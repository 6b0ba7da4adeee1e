"""Adaptive quadrature: divides the cells in which a coefficient is too fine for their own points, until it is not."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from heatcases.arrays import Array
from heatcases.fem.subdivision.extent import Extent
from heatcases.mesh.subcells import DEGREE, Subcells
from heatcases.problem.coefficients.coefficient import Coefficient
from heatcases.problem.coefficients.intervals import Enclosure


class Accuracy(NamedTuple):
    """Shares of the integral of the coefficient's absolute value."""

    enough: float  # the cells' own rule is kept if it is this good
    aim: float  # of a subdivision
    aim_at_jumps: float  # of the scatter along a slanting jump, where each digit takes many times more subcells


PROMISED = 1e-3  # a load that may be further from its true integral gets a warning
ONCE = Accuracy(2e-5, 1e-6, 2e-5)
AT_EVERY_STEP = Accuracy(3e-4, 7e-4, 3e-4)

_MOST_SUBCELLS = 60_000  # and, for large groups, so many for each cell that is divided:
_MOST_PER_CELL = 30
_MOST_ROUNDS = 200
_NEVER_BOUNDED = 1e40  # as at a pole, or where the formula is 0/0
# A subcell that a jump crosses is typically wrong by under a tenth of its bound, and those along a slanting jump err
# either way. This times the root of the sum of squares is then several standard deviations.
_SCATTER = 0.2
_SEEN = 0.2  # of the bounds: the range that the values at the points must span, if they are to be believed
_FAR_OFF, _FEW = 30.0, 32  # while the errors' shares are this large and the halves this few, those are halved again
_SAME_ROUND = 0.01  # subcells whose error is a smaller share of the worst one's wait for a later round


class Subdivision(NamedTuple):
    subcells: Subcells
    doubt: float  # the estimated error, as a share of the integral of the absolute value
    bounds: list[Enclosure]  # of each coefficient, over the undivided members


class _Ledger(NamedTuple):
    """Of some cells or subcells."""

    sizes: Array  # (coefficient, subcell): the integral of the absolute value, on the low side
    errors: Array  # (coefficient, subcell)
    causes: Array  # (coefficient, axis of space, subcell): the share of the error that is owed to each axis

    @staticmethod
    def of(bounds: Sequence[Enclosure], measures: Array) -> "_Ledger":
        errors = np.array([own.total_error for own in bounds])
        sizes = np.array([own.typical for own in bounds]) * (errors < _NEVER_BOUNDED)
        causes = np.array([own.error / (own.error.sum(axis=0) + 1e-300) for own in bounds])
        return _Ledger(sizes * measures, np.where(errors < _NEVER_BOUNDED, errors * measures, np.inf), causes)

    def shares(self, elsewhere: Array | float = 0.0) -> Array:
        """The errors as shares of each coefficient's integral, of which `elsewhere` lies outside these subcells."""
        # Until a narrow peak has been closed in on, its integral seems to be nil. This floor keeps the effort on
        # the peak, away from its far tails.
        floor = 1e-3 * np.where(np.isfinite(self.errors), self.errors, 0.0).sum(axis=1)
        totals = np.maximum(self.sizes.sum(axis=1) + elsewhere, floor + 1e-300)
        return np.where(np.isfinite(self.errors), self.errors / totals[:, None], 1.0)


def subdivide(
    extent: Extent, coefficients: Sequence[Coefficient], time: float, degree: int, accuracy: Accuracy
) -> Subdivision | None:
    """The subcells that these coefficients need at this time; None if a rule of `degree` on whole cells will do."""
    bounds = [extent.bounds_of_members(coefficient, time, degree) for coefficient in coefficients]
    if not any(own.error.any() for own in bounds):
        return None
    if all(own.total_error @ extent.measures <= accuracy.enough * (own.typical @ extent.measures) for own in bounds):
        return None
    whole = _Ledger.of(bounds, extent.measures)
    shares = whole.shares()
    # The floor under `shares` may be far above a narrow peak's integral, so what is left out is held to the rest alone.
    known = whole.sizes.sum(axis=1, keepdims=True)
    rows = _worst((np.minimum(whole.errors, known + 1e-300) / (known + 1e-300)).sum(axis=0), accuracy.aim / 2)
    if not len(rows):
        return None
    across = (whole.causes * shares[:, None]).sum(axis=0)[:, rows].argmax(axis=0)
    elsewhere = known[:, 0] - whole.sizes[:, rows].sum(axis=1)
    subcells = Subcells.of(extent.mesh, extent.members, extent.sides, rows, across)
    subcells, doubt = _refined(extent, coefficients, time, accuracy, subcells, np.maximum(elsewhere, 0.0))
    return Subdivision(subcells, doubt, bounds)


def _worst(errors: Array, allowed: float) -> Array:
    """The places of the largest errors: as few as leave no more than `allowed` in the others together."""
    candidates = np.flatnonzero(errors > allowed / 2 / len(errors))
    candidates = candidates[np.argsort(errors[candidates])]
    return candidates[np.cumsum(errors[candidates]) > allowed / 2]


def _refined(
    extent: Extent,
    coefficients: Sequence[Coefficient],
    time: float,
    accuracy: Accuracy,
    subcells: Subcells,
    elsewhere: Array,
) -> tuple[Subcells, float]:
    def ledger_of(parts: Subcells, last: bool = False) -> _Ledger:
        ledger = _Ledger.of(
            [extent.bounds(coefficient, *parts.boxes, time, DEGREE) for coefficient in coefficients], parts.measures
        )
        # Where halving must end, a bound that is still loose says less than the coefficient's value does.
        loose = _at_round_off(parts, ledger) | (last & ~np.isfinite(ledger.errors).all(axis=0))
        if loose.any():
            values = np.abs([extent.values(coefficient, parts.centres[:, loose], time) for coefficient in coefficients])
            ledger.errors[:, loose] = np.minimum(ledger.errors[:, loose], values * parts.measures[loose])
            ledger.causes[:, :, loose] = 0.0
        return ledger

    most = _MOST_SUBCELLS + _MOST_PER_CELL * len(subcells)
    ledger, last_spread = ledger_of(subcells), np.inf
    for _ in range(_MOST_ROUNDS):
        shares = ledger.shares(elsewhere)
        errors = shares.sum(axis=0)
        if errors.sum() <= accuracy.aim:
            return subcells, float(errors.sum())
        # How many subcells share the error. Along a jump that follows their axes this stays the same, halving is
        # cheap, and their errors are all of one sign.
        spread = errors.sum() ** 2 / (errors @ errors)
        scatter = _SCATTER * float(np.linalg.norm(errors))
        if scatter <= accuracy.aim_at_jumps and spread > max(1.3 * last_spread, 200):
            return subcells, scatter
        errors = errors * ledger.causes.any(axis=(0, 1))
        chosen, last_spread = _worst(errors, accuracy.aim), spread
        chosen = chosen[errors[chosen] >= _SAME_ROUND * errors.max()]
        if not len(chosen):
            break
        along = _axes_to_halve(subcells[chosen], (ledger.causes[:, :, chosen] * shares[:, None, chosen]).sum(axis=0))
        affordable = np.cumsum(2 ** along.sum(axis=0)[::-1] - 1)[::-1] <= most - len(subcells)
        if not affordable.any():
            break
        halves = subcells[chosen[affordable]].halved(along[:, affordable])
        if errors.sum() > _FAR_OFF and len(halves) <= _FEW:  # a round costs the same for a few as for a hundred
            halves = halves.halved(np.repeat(along.any(axis=1, keepdims=True), len(halves), axis=1))
        kept = np.delete(np.arange(len(subcells)), chosen[affordable])
        subcells = Subcells.joined([subcells[kept], halves])
        pairs = zip(ledger, ledger_of(halves), strict=True)
        ledger = _Ledger(*(np.concatenate([old[..., kept], new], axis=-1) for old, new in pairs))
    ledger = ledger_of(subcells, last=True)
    doubt = _SCATTER * float(np.linalg.norm(ledger.shares(elsewhere).sum(axis=0)))
    if doubt > PROMISED / 2:
        own = zip(coefficients, ledger.errors, elsewhere, strict=True)
        doubt = min(doubt, sum(_sampled_doubt(extent, subcells, time, *parts) for parts in own))
    return subcells, doubt


def _sampled_doubt(
    extent: Extent, subcells: Subcells, time: float, coefficient: Coefficient, bounds: Array, rest: float
) -> float:
    """From the difference of two rules, which is far closer than the `bounds` are if the points see what those do."""
    integrals, seen, size = [], 0.0, rest
    for batch, coarser in zip(subcells.batches(), subcells.batches(degree=DEGREE - 2), strict=True):
        values = extent.values(coefficient, batch.x, time)
        heat = (values * batch.dx).sum(axis=1)
        integrals.append(heat - (extent.values(coefficient, coarser.x, time) * coarser.dx).sum(axis=1))
        seen += np.ptp(values, axis=1) @ batch.dx.sum(axis=1)
        size += np.abs(heat).sum()
    if seen < _SEEN * bounds.sum():
        return np.inf
    return float(2 * np.linalg.norm(np.concatenate(integrals)) / (size + 1e-300))


def _at_round_off(subcells: Subcells, ledger: _Ledger) -> Array:
    """The subcells that are too thin to halve along the axis that causes their error."""
    low, high = subcells.boxes
    least = 1e-13 * np.maximum(np.abs(low), np.abs(subcells.origins)) + 1e-20 * subcells.mesh.extent
    return (ledger.causes.sum(axis=0) * (high - low < least)).sum(axis=0) > 0.5


def _axes_to_halve(subcells: Subcells, causes: Array) -> Array:
    """(own axis, subcell): those that run most nearly along the axes of space that cause the error."""
    low, high = subcells.boxes
    lengths = np.abs(subcells.edges).max(axis=1)
    scores = (lengths / (high - low + 1e-300 + 1e-6 * lengths) * causes).sum(axis=1)
    return scores >= 0.45 * scores.max(axis=0, initial=0.0)
