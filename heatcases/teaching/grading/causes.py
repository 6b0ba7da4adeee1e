"""The simplest account of a wrong answer that reproduces every one of its entries; failing that, what is amiss."""

from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np

from heatcases.arrays import Array
from heatcases.teaching.grading import suspects
from heatcases.teaching.grading.factors import Factors
from heatcases.teaching.grading.orders import reorderings
from heatcases.teaching.grading.question import NOUNS, Question
from heatcases.teaching.grading.ranges import Factor, Ranges
from heatcases.teaching.grading.suspects import Cause, Suspect

# How much each part of an account assumes. The more freedom it has to fit by chance, the more it costs.
_CUT_OFF, _SIGN, _NAMED_FACTOR, _MISTAKE, _SEARCHED, _OTHER_ELEMENT, _ANY_FACTOR = 4, 8, 9, 10, 14, 15, 16


class _Account(NamedTuple):
    cost: int
    causes: tuple[Cause, ...]


class Diagnosis:
    def __init__(self, question: Question, readings: list[Ranges]) -> None:
        """`readings` has the one that suits the right answer best first."""
        self.question, self.readings, self.theirs = question, readings, readings[0]
        self.factors, self.right = Factors(question), question.right

    def causes(self) -> list[Cause]:
        best = None
        for least, suspect in self._suspects():
            if best and best.cost <= _MISTAKE:
                break
            if (account := self._account(least, suspect)) and (best is None or account.cost < best.cost):
                best = account
        found = list(best.causes) if best else list(self._in_part())
        multiple = self._account(0, Suspect((), self.right))
        if best and multiple and best.cost <= multiple.cost <= _ANY_FACTOR + 1 and len(best.causes) == 1:
            found += multiple.causes  # a fact, whatever led to it
        if best and best.causes[0].kind in ("boundary", "term"):  # which can make it another step, to the digit
            found += [
                other.causes[0]
                for other in suspects.other_arrays(self.question)
                if not self.theirs.misses(other.array).any()
            ]
        if not self.question.exists:
            found.append(Cause("step", f"This case has no term that gives a {NOUNS[self.question.step]}."))
        return list(dict.fromkeys([*found, *self._symptoms()]))

    def _suspects(self) -> Iterator[tuple[int, Suspect]]:
        question, right = self.question, Suspect((), self.right)
        yield 0, right
        bases = [right, *suspects.other_arrays(question)]
        known = chain(
            suspects.fixed_nodes(question, self.theirs), suspects.miscalculated(question, self.theirs), bases[1:]
        )
        yield from ((_MISTAKE, suspect) for suspect in known)
        for base in bases:
            cost = _MISTAKE * len(base.causes)
            for causes, array in suspects.miswritten(question, base.array):
                yield cost + _MISTAKE, Suspect(causes + base.causes, array)
            for reading in [reading for reading in self.readings if reading.cut] or self.readings:
                for kind, text, array in reorderings(reading, base.array, question.numbers):
                    yield cost + _SEARCHED, Suspect((Cause(kind, text), *base.causes), array)
        yield from ((_OTHER_ELEMENT, suspect) for suspect in suspects.other_elements(question))
        yield from self._additions()

    def _additions(self) -> Iterator[tuple[int, Suspect]]:
        for (cause,), unit in suspects.additions(self.question):
            for scale in (1.0, *(1 / value for _, value in self.factors.coefficients)):
                amount = self.theirs.less(scale * self.right).factor(unit)
                # One entry can be off for any reason, unless it is a rod's end that loses heat.
                rod = self.question.matrices.mesh.dimension == 1 and self.question.step != "conductivity"
                if amount and (np.count_nonzero(unit) > 1 or (rod and amount.value > 0)):
                    named = Cause(cause.kind, cause.text.format(_short(amount) / scale))
                    yield _ANY_FACTOR, Suspect((named,), self.right + (amount.low + amount.high) / 2 / scale * unit)

    def _account(self, cost: int, suspect: Suspect) -> _Account | None:
        causes, array = suspect
        accounts = []
        for reading in self.readings:
            least = cost + _CUT_OFF * reading.cut
            if not reading.misses(array).any():
                accounts.append(_Account(least, causes))
            elif factor := reading.factor(array):
                price, named = self._factor(factor, array, "Right but for" if not causes else "It also has")
                # Any one value, or two that mirror each other, is a multiple of any other.
                if price < _ANY_FACTOR or not causes or np.count_nonzero(np.abs(array) > 0) > 2:
                    accounts.append(_Account(least + price, causes + named))
        return min(accounts, default=None)

    def _factor(self, factor: Factor, base: Array, opening: str) -> tuple[int, tuple[Cause, ...]]:
        sign = (Cause("sign", f"{opening} the {'' if 'but' in opening else 'opposite '}sign."),) * (factor.value < 0)
        size, meaning = self.factors.name(factor, base) or (abs(_short(factor)), None)
        if meaning == "":
            return _SIGN, sign
        if meaning is None:
            times = f"{size:.6g}" if size > 0.5 or abs(1 / size - round(1 / size)) > 1e-6 else f"1/{1 / size:.6g}"
            meaning = f"yours is {times} times ours" + (
                ", as rounding in an early step can make it" if abs(size - 1) < 0.01 else ""
            )
            price = _ANY_FACTOR
        else:
            price = _NAMED_FACTOR
        cause = Cause("factor", f"{opening} a constant factor: {meaning}.")
        if "inverted" in meaning:
            cause = Cause("inverted factor", f"{meaning[0].upper()}{meaning[1:]}.")
        also = (Cause("sign", "It also has the opposite sign."),) * len(sign)
        return price + len(sign), (cause, *also)

    def _in_part(self) -> Iterator[Cause]:
        """Most entries may fit, perhaps with a factor, and leave a few slips."""
        theirs, right = self.theirs, self.right
        wrong, count = theirs.misses(right), np.count_nonzero(right)
        if factor := theirs.commonest_factor(right):
            left = theirs.misses(right, factor)
            price, causes = self._factor(factor, right, "Most entries are right but for")
            fitting = np.count_nonzero(right[~left])
            if (
                causes
                and left.sum() < wrong.sum()
                and fitting >= (max(2, count / 2) if price < _ANY_FACTOR else max(3, 0.6 * count))
            ):
                yield from causes
                right, wrong = right * factor.value, left
                places = [
                    f"{self._place(index)} should be {right[tuple(index)]:.6g}" for index in np.argwhere(wrong)[:6]
                ]
                yield Cause(
                    "entries", f"With that factor, {'; '.join(places)}{'; and more' if wrong.sum() > 6 else ''}."
                )
        if not theirs.misses(-right)[wrong].any():
            yield Cause(
                "sign",
                f"The wrong entr{'ies have' if wrong.sum() > 1 else 'y has'} the right size, but the wrong sign.",
            )
        elif (np.abs(theirs.values - right) < 5e-3 * np.abs(right))[wrong].all():
            yield Cause("rounding", "The wrong entries are within 0.5 %: fewer digits are right than are given.")

    def _place(self, index: Array) -> str:
        return f"({', '.join(map(str, self.question.numbers[index]))})"

    def _symptoms(self) -> Iterator[Cause]:
        """What the right matrix has, and theirs has under no reading of its digits."""
        right, values, numbers = self.right, self.theirs.values, self.question.numbers
        if right.ndim == 1 or not right.any():
            return
        low, high = np.min([r.low for r in self.readings], axis=0), np.max([r.high for r in self.readings], axis=0)
        conserving = np.abs(right.sum(axis=1)) <= 1e-10 * np.abs(right).max(axis=1)
        rows = np.flatnonzero(conserving & right.any(axis=1) & ((low.sum(axis=1) > 0) | (high.sum(axis=1) < 0)))
        if len(rows) and (conserving.all() or not self.theirs.misses(right).all(where=right != 0)):
            more = (
                f"; nor do {len(rows) - 1} more"
                if len(rows) > 2
                else (f"; nor does that of node {numbers[rows[-1]]}" if len(rows) > 1 else "")
            )
            yield Cause(
                "row sum",
                f"Row {rows[0] + 1} (node {numbers[rows[0]]}) does not sum to zero, "
                f"but to {values[rows[0]].sum():.6g}{more}. "
                "A uniform temperature conducts no heat.",
            )
        pairs = np.argwhere(np.triu((low > high.T) | (high < low.T)))
        if len(pairs) and np.allclose(right, right.T, 1e-9, 0):
            i, j = pairs[0]
            yield Cause(
                "symmetry",
                f"Symmetry is lost: {self._place(pairs[0])} is {values[i, j]:.6g}, "
                f"but {self._place(pairs[0][::-1])} is {values[j, i]:.6g}"
                + (f", and likewise for {len(pairs) - 1} more" if len(pairs) > 1 else "")
                + ".",
            )


def _short(factor: Factor) -> float:
    """With no more digits than the answer supports."""
    for digits in range(1, 7):
        for value in (float(f"{factor.value:.{digits}g}"), 1 / float(f"{1 / factor.value:.{digits}g}")):
            if factor.low <= value <= factor.high and abs(value / factor.value - 1) < 0.01:
                return value
    return factor.value
