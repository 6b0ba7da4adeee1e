"""Numbers as a textbook writes them: as fractions where they are fractions, and otherwise to six digits.

Some fraction lies near any number. The chance that one as simple as p/q lies within a relative error e of it is about
p q e, so a match counts only if that is tiny as well as e. Fewer than one number in a million passes by luck.
"""

from fractions import Fraction
from math import isqrt, lcm, pi

import numpy as np

from heatcases.arrays import Array
from heatcases.teaching.explain.blocks import Formula

_ERROR, _CHANCE, _EPSILON = 1e-13, 5e-8, float(np.finfo(float).eps)
_COMPLEXITY = 10**7  # p q
_LARGEST_ENTRY = 10**4  # beside a common factor


def _believable(error: float, complexity: int) -> bool:
    return error <= _ERROR and complexity * max(error, _EPSILON) <= _CHANCE


def fraction(value: float) -> Fraction | None:
    value = float(value)
    if not 1 / _COMPLEXITY <= abs(value) <= _COMPLEXITY:
        return None if value else Fraction(0)
    near = Fraction(value).limit_denominator(max(isqrt(int(_COMPLEXITY / abs(value))), 1))
    return near if _believable(abs(near / value - 1), abs(near.numerator) * near.denominator) else None


def decimal(value: float) -> Formula:
    # A large number keeps its units, so that a penalty does not hide the entry that it is added to.
    text = f"{value:.2f}".rstrip("0").rstrip(".") if 1e4 <= abs(value) < 1e10 else f"{value + 0.0:.6g}"
    return Formula(text)


def exact(value: float) -> Formula | None:
    """A fraction, or a fraction of π."""
    if (own := fraction(value)) is not None:
        return Formula(own)
    if (own := fraction(value / pi)) is not None:
        above = {1: "", -1: "-"}.get(own.numerator, own.numerator)
        return Formula(f"{above}π" + (f"/{own.denominator}" if own.denominator > 1 else ""))
    return None


def scalar(value: float) -> Formula:
    """The shorter of a fraction and a decimal that is just as exact."""
    short, own = decimal(value), exact(value)
    return short if own is None or (abs(float(short) - value) <= _ERROR * abs(value) and len(short) < len(own)) else own


def common_factor(values: Array) -> tuple[float, Array] | None:
    """A positive factor and whole numbers, if the values are in simple proportion."""
    largest = float(np.abs(values).max(initial=0))
    if np.count_nonzero(values) < 2:
        return None
    ratios, multiple = values / largest, 1
    for ratio in np.unique(np.abs(ratios)):
        multiple = lcm(multiple, Fraction(ratio).limit_denominator(_LARGEST_ENTRY).denominator)
        if multiple > _LARGEST_ENTRY:
            return None
    whole = np.rint(ratios * multiple).astype(int)
    if ((whole == 0) != (values == 0)).any() or not _believable(np.abs(ratios - whole / multiple).max(), multiple**2):
        return None
    return largest / multiple, whole


def entries(values: Array, longest: int = 11) -> list[Formula]:
    """All as fractions of at most this many characters, or all as decimals."""
    fractions = []
    for value in np.ravel(values):
        if (own := fraction(value)) is None or len(str(own)) > longest:
            return [decimal(value) for value in np.ravel(values)]
        fractions.append(Formula(own))
    return fractions
