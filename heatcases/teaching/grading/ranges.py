"""Whether an array, or some multiple of it, lies within what the user's digits allow."""

from typing import NamedTuple

import numpy as np

from heatcases.arrays import Array
from heatcases.teaching.grading.answer import Answer, Reading


class Factor(NamedTuple):
    value: float  # the best estimate
    low: float
    high: float


ONE = Factor(1.0, 1.0, 1.0)


class Ranges(NamedTuple):
    """In a candidate, NaN stands for any value."""

    values: Array
    low: Array
    high: Array
    words: str
    cut: bool = False

    def misses(self, candidate: Array, factor: Factor = ONE) -> Array:
        ends = (candidate,) * 2 if factor is ONE else (factor.low * candidate, factor.high * candidate)
        return (np.maximum(*ends) < self.low) | (np.minimum(*ends) > self.high)

    def _quotients(self, candidate: Array) -> tuple[Array, Array, Array]:
        used = np.abs(candidate) > 0
        ends = self.low[used] / candidate[used], self.high[used] / candidate[used]
        return used, np.minimum(*ends), np.maximum(*ends)

    def factor(self, candidate: Array) -> Factor | None:
        """The multiples of the candidate that fit every entry, if zero is not among them."""
        used, lows, highs = self._quotients(candidate)
        low, high = lows.max(initial=-np.inf), highs.min(initial=np.inf)
        if low > high or low <= 0 <= high or ((candidate == 0) & ((self.low > 0) | (self.high < 0))).any():
            return None
        estimate = self.values[used] @ candidate[used] / (candidate[used] @ candidate[used])
        return Factor(float(np.clip(estimate, low, high)), float(low), float(high))

    def commonest_factor(self, candidate: Array) -> Factor | None:
        """The multiples that fit the most entries."""
        used, lows, highs = self._quotients(candidate)
        starts = np.sort(lows[lows * highs > 0])
        if not len(starts):
            return None
        votes = np.searchsorted(np.sort(lows), starts, "right") - np.searchsorted(np.sort(highs), starts, "left")
        best, agreeing = starts[votes.argmax()], np.full(candidate.shape, np.nan)
        agreeing[used] = np.where((lows <= best) & (best <= highs), candidate[used], np.nan)
        return self.factor(agreeing)

    def sorted(self, axis: int | None) -> "Ranges":
        order = np.argsort(self.values, axis=axis)
        values, low, high = (np.take_along_axis(part, order, axis) for part in (self.values, self.low, self.high))
        return Ranges(values, low, high, self.words)

    def less(self, other: Array) -> "Ranges":
        return Ranges(self.values - other, self.low - other, self.high - other, self.words)


def _typical(array: Array) -> float:
    """The size of the largest entries, leaving out the penalties that a diagonal may hold."""
    sizes = np.nan_to_num(np.abs(array))
    beside = (sizes - np.diag(np.diag(sizes))).max() if array.ndim == 2 else 0.0
    return float(beside or sizes.max(initial=0))


def cleaned(array: Array) -> Array:
    """With zeros for what is only round-off."""
    return np.where(np.abs(array) < 1e-13 * _typical(array), 0.0, array)


def ranges(answer: Answer) -> list[Ranges]:
    """One for each way of reading the answer's digits."""
    values = answer.values
    noise = 1e-10 * np.abs(values) + 1e-12 * _typical(values)

    def bounded(reading: Reading) -> Ranges:
        # 0.625 cut off is not 0.624, so the far end is left out.
        over = np.maximum(reading.over - noise, reading.under + noise)
        under = np.where(values == 0, over, reading.under + noise)
        return Ranges(
            values,
            values - np.where(values < 0, over, under),
            values + np.where(values < 0, under, over),
            reading.words,
            reading.cut,
        )

    return list(map(bounded, answer.readings))
