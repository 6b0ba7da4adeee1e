"""Interval arithmetic: the bounds of a formula over many boxes at once, and how badly a Gauss rule could miss it there.

Sampling cannot rule out a spot or a pulse between the samples. Bounds can (Moore, Interval Analysis, 1966). An
`Enclosure` answers NumPy's functions and operators, so the code that evaluates a formula at points also bounds it.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from heatcases.arrays import Array

UNBOUNDED = 1e100  # stands for infinity, and unlike infinity can be multiplied by zero
_TINY = 1e-300
_NO_VARIABLE = np.zeros((1, 1))
_LAST_POLYNOMIAL = 4  # a higher power is peaked enough to need watching, as in exp(-x**8)


@dataclass(eq=False)
class Enclosure(NDArrayOperatorsMixin):
    """A quantity on each of many boxes. `low` and `high` are bounds; the other attributes are estimates."""

    low: Any  # (box,)
    high: Any
    change: Array  # (variable, box): how much of the width between the bounds is owed to each variable
    bend: Any  # (box,): the departure from a linear function
    error: Array  # (variable, box): the error of the mean that a Gauss rule gives, by the variable that causes it
    degree: int  # of the polynomials that this rule integrates exactly

    @staticmethod
    def variables(low: Array, high: Array, degree: int) -> list[Enclosure]:
        """The independent variables themselves, on boxes between the corners `low` and `high`: (variable, box)."""
        changes = np.eye(len(low))[:, :, None] * (high - low)
        return [Enclosure(*parts, 0.0, _NO_VARIABLE, degree) for parts in zip(low, high, changes, strict=True)]

    @staticmethod
    def between(low: Any, high: Any) -> Enclosure:
        """A quantity that is only known to lie in this range, and that does not vary across a box."""
        return Enclosure(low, high, _NO_VARIABLE, 0.0, _NO_VARIABLE, 0)

    @cached_property
    def width(self) -> Any:
        return self.high - self.low

    @cached_property
    def magnitude(self) -> Any:
        """The greatest absolute value."""
        return np.maximum(-self.low, self.high)

    @cached_property
    def variation(self) -> Any:
        """The part of the width that is owed to the variables."""
        return self.change.sum(axis=0)

    @cached_property
    def shares(self) -> Array:
        """(variable, box): the fraction of the width that is owed to each variable."""
        return self.change / (np.maximum(self.width, self.variation) + _TINY)

    @cached_property
    def total_error(self) -> Any:
        return np.minimum(self.error.sum(axis=0), self.width)

    @property
    def typical(self) -> Any:
        """A mean absolute value that errs on the low side: nil where a narrow peak may be all there is."""
        return np.maximum((np.abs(self.low) + np.abs(self.high)) / 2 - self.total_error, 0.0)

    def for_boxes(self, variables: int, boxes: int) -> Enclosure:
        """With arrays of full size, also where the quantity turned out not to depend on the variables."""
        low, high = (np.broadcast_to(_finite(bound), boxes) for bound in (self.low, self.high))
        change, error = (np.broadcast_to(_finite(part), (variables, boxes)) for part in (self.change, self.error))
        return Enclosure(low, high, change, self.bend, error, self.degree)

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **options: Any) -> Any:
        if method != "__call__" or options or ufunc.__name__ not in _RULES:
            return NotImplemented
        return _RULES[ufunc.__name__](*map(enclosed, inputs))

    def __array_function__(self, function: Any, types: Any, inputs: Any, options: Any) -> Any:
        if options or function.__name__ not in ("where", "clip"):
            return NotImplemented
        return _RULES[function.__name__](*map(enclosed, inputs))

    def __bool__(self) -> bool:
        raise TypeError("a condition may hold on only a part of a box")


def enclosed(value: Any) -> Enclosure:
    """An enclosure as it is, or that of a number."""
    return value if isinstance(value, Enclosure) else Enclosure.between(np.float64(value), np.float64(value))


def _is_number(a: Enclosure) -> bool:
    return np.ndim(a.low) == 0 and a.low == a.high


def _add(a: Enclosure, b: Enclosure) -> Enclosure:
    if _is_number(a):
        a, b = b, a
    if _is_number(b):
        return Enclosure(a.low + b.low, a.high + b.low, a.change, a.bend, a.error, a.degree)
    degree = max(a.degree, b.degree)
    return Enclosure(a.low + b.low, a.high + b.high, a.change + b.change, a.bend + b.bend, a.error + b.error, degree)


def _negative(a: Enclosure) -> Enclosure:
    return Enclosure(-a.high, -a.low, a.change, a.bend, a.error, a.degree)


def _scaled(a: Enclosure, factor: float, operation: Callable[[Any, float], Any]) -> Enclosure:
    """`a` multiplied or divided by a number, with the very round-off that its values get."""
    low, high = (a.low, a.high) if factor >= 0 else (a.high, a.low)
    change, bend, error = (operation(part, abs(factor)) for part in (a.change, a.bend, a.error))
    return Enclosure(operation(low, factor), operation(high, factor), change, bend, error, a.degree)


def _multiply(a: Enclosure, b: Enclosure) -> Enclosure:
    if _is_number(a):
        a, b = b, a
    if _is_number(b):
        return _scaled(a, b.low, np.multiply)
    if a is b:
        return _polynomial(a, 2)
    corners = _finite(np.array([a.low * b.low, a.low * b.high, a.high * b.low, a.high * b.high]))
    return Enclosure(
        corners.min(axis=0),
        corners.max(axis=0),
        _finite(a.change * b.magnitude + b.change * a.magnitude),
        _finite(a.bend * b.magnitude + b.bend * a.magnitude + a.variation * b.variation / 4),
        _finite(a.error * b.magnitude + b.error * a.magnitude),
        max(a.degree, b.degree),
    )


def _divide(a: Enclosure, b: Enclosure) -> Enclosure:
    if _is_number(b) and b.low != 0:
        return _scaled(a, b.low, np.divide)
    return _multiply(a, _reciprocal(b))


def _finite(values: Any) -> Any:
    """NaN, which only a branch that is not taken may hold, becomes `UNBOUNDED` too."""
    return np.fmax(np.fmin(values, UNBOUNDED), -UNBOUNDED)


def _smooth(a: Enclosure, low: Any, high: Any, reach: Any) -> Enclosure:
    """A smooth function of `a`, with these bounds. It changes character over a length `reach` of its argument.

    A Gauss rule of degree p gets the mean of exp(s) over a length L wrong by about (L / (1.5 p + 3.5))^(p + 1). An
    argument that bends, as -x² does at the top of a Gaussian, acts as a longer one.
    """
    low, high, reach = _finite(low), _finite(high), reach + _TINY
    width = high - low
    length = a.variation / reach + 4 * np.sqrt(a.bend / reach)
    missed = np.minimum(length / (1.5 * a.degree + 3.5), 1.0) ** (a.degree + 1)
    change, slope = width * a.shares, _finite(width / (a.width + _TINY))
    bend = np.minimum(slope * a.bend + width * np.minimum(a.variation / reach, 1.0) / 8, width)
    return Enclosure(low, high, change, bend, _finite(slope * a.error) + missed * change, a.degree)


def _monotonic(function: Callable[[Any], Any], reach: float, a: Enclosure) -> Enclosure:
    ends = function(a.low), function(a.high)
    return _smooth(a, np.minimum(*ends), np.maximum(*ends), reach)


def _error_function(name: str, a: Enclosure) -> Enclosure:
    import scipy.special

    return _monotonic(getattr(scipy.special, name), 0.4, a)


def _least_magnitude(a: Enclosure) -> Any:
    return np.maximum(np.maximum(a.low, -a.high), 0.0)


def _singular_at_zero(function: Callable[[Any], Any], steepness: float, a: Enclosure, signed: bool) -> Enclosure:
    """A function that is monotonic on either side of zero. Unless `signed`, it has no values below zero."""
    low, high = (a.low, a.high) if signed else (np.maximum(a.low, 0.0), np.maximum(a.high, 0.0))
    crosses = (low <= 0) & (high >= 0) & signed
    beside_zero = [np.where(crosses, -0.0, low), np.where(crosses, 0.0, high)]
    ends = np.array([function(point) for point in (low, high, *beside_zero)])
    return _smooth(a, ends.min(axis=0), ends.max(axis=0), _least_magnitude(a) / max(steepness, 2.0))


def _reciprocal(a: Enclosure) -> Enclosure:
    return _singular_at_zero(np.reciprocal, 1.0, a, signed=True)


def _polynomial(a: Enclosure, exponent: int) -> Enclosure:
    ends = (a.low, a.high) if exponent % 2 else (_least_magnitude(a), a.magnitude)
    low, high = (_finite(end**exponent) for end in ends)
    slope = _finite((high - low) / (a.width + _TINY))
    own_bend = exponent * (exponent - 1) / 8 * a.magnitude ** (exponent - 2) * a.variation**2
    bend = np.minimum(slope * a.bend + own_bend, high - low)
    return Enclosure(low, high, (high - low) * a.shares, bend, _finite(slope * a.error), a.degree)


def _power(a: Enclosure, b: Enclosure) -> Enclosure:
    if not _is_number(b):
        result = np.exp(b * np.log(abs(a)))
        # A negative base has only whole exponents, as in (-1)**floor(t), and their parity gives the sign.
        return _where(a < 0, result * (1 - 2 * (b % 2)), result)
    exponent = float(b.low)
    if exponent == 1:
        return a
    if exponent in range(2, _LAST_POLYNOMIAL + 1):
        return _polynomial(a, int(exponent))
    return _singular_at_zero(lambda base: np.power(base, exponent), abs(exponent), a, exponent.is_integer())


def _wave(function: Callable[[Any], Any], crest: float, a: Enclosure) -> Enclosure:
    def passes(phase: float) -> Any:
        return np.floor((a.high - phase) / (2 * np.pi)) > np.floor((a.low - phase) / (2 * np.pi))

    ends = function(a.low), function(a.high)
    low = np.where(passes(crest + np.pi), -1.0, np.minimum(*ends))
    return _smooth(a, low, np.where(passes(crest), 1.0, np.maximum(*ends)), 1.0)


def _inverse_wave(function: Callable[[Any], Any], a: Enclosure) -> Enclosure:
    ends = function(np.clip(a.low, -1, 1)), function(np.clip(a.high, -1, 1))
    return _smooth(a, np.minimum(*ends), np.maximum(*ends), np.maximum(1 - a.magnitude, 0.0) / 2)


def _arctan(a: Enclosure) -> Enclosure:
    return _smooth(a, np.arctan(a.low), np.arctan(a.high), np.hypot(1, _least_magnitude(a)) / 3)


def _arctan2(y: Enclosure, x: Enclosure) -> Enclosure:
    off_the_x_axis = _RULES["sign"](y) * (np.pi / 2) - _arctan(x / y)
    to_the_left = _where(y < 0, enclosed(-np.pi), enclosed(np.pi)) * (x < 0)
    return _where(abs(x) > abs(y), _arctan(y / x) + to_the_left, off_the_x_axis)


def _jump(a: Enclosure, low: Any, high: Any) -> Enclosure:
    """A function of `a` that is constant between its jumps."""
    change = (high - low) * a.shares
    return Enclosure(low, high, change, high - low, change, a.degree)


def _staircase(function: Callable[[Any], Any], a: Enclosure) -> Enclosure:
    return _jump(a, function(a.low), function(a.high))


def _ordered(compare: Callable[[Any, Any], Any], a: Enclosure, b: Enclosure) -> Enclosure:
    """1 where a < b, or where a <= b, and else 0."""
    return _jump(a - b, 1.0 * compare(a.high, b.low), 1.0 * compare(a.low, b.high))


def _is_zero(a: Enclosure) -> Enclosure:
    return _jump(a, 1.0 * (a.magnitude == 0), 1.0 * (_least_magnitude(a) == 0))


def _truth(a: Enclosure) -> Enclosure:
    return _jump(a, 1.0 * (_least_magnitude(a) > 0), 1.0 * (a.magnitude > 0))


def _either(a: Enclosure, b: Enclosure, may_be_a: Any, may_be_b: Any, low: Any, high: Any, seam: Array) -> Enclosure:
    """A quantity that follows `a` or `b`, or both with the error `seam` where it passes from one to the other."""

    def larger(of_a: Any, of_b: Any) -> Any:
        return np.maximum(np.where(may_be_a, of_a, 0.0), np.where(may_be_b, of_b, 0.0))

    def within_width(parts: Array) -> Array:
        return parts * np.minimum((high - low) / (parts.sum(axis=0) + _TINY), 1.0)

    change, error = (within_width(larger(*parts) + seam) for parts in ((a.change, b.change), (a.error, b.error)))
    return Enclosure(low, high, change, larger(a.bend, b.bend) + seam.sum(axis=0), error, max(a.degree, b.degree))


def _where(condition: Enclosure, a: Enclosure, b: Enclosure) -> Enclosure:
    holds = _truth(condition)
    may_be_a, may_be_b = holds.high > 0, holds.low == 0
    low = np.minimum(np.where(may_be_a, a.low, UNBOUNDED), np.where(may_be_b, b.low, UNBOUNDED))
    high = np.maximum(np.where(may_be_a, a.high, -UNBOUNDED), np.where(may_be_b, b.high, -UNBOUNDED))
    result = _either(a, b, may_be_a, may_be_b, low, high, (high - low) * holds.error)
    return replace(result, degree=max(result.degree, condition.degree))


def _maximum(a: Enclosure, b: Enclosure) -> Enclosure:
    lead = a - b
    overlap = np.maximum(np.minimum(lead.high, -lead.low), 0.0)
    low, high = np.maximum(a.low, b.low), np.maximum(a.high, b.high)
    return _either(a, b, (lead.high > 0) | (lead.low == 0), lead.low < 0, low, high, overlap * lead.shares)


def _absolute(a: Enclosure) -> Enclosure:
    return replace(_maximum(a, -a), low=_least_magnitude(a))


def _remainder(a: Enclosure, b: Enclosure) -> Enclosure:
    turns = _staircase(np.floor, a / b)
    result = a - b * turns
    low, high = np.maximum(result.low, np.minimum(b.low, 0.0)), np.minimum(result.high, np.maximum(b.high, 0.0))
    return replace(result, low=np.minimum(low, high), high=high)


def _logarithm(function: Callable[[Any], Any], a: Enclosure) -> Enclosure:
    return _singular_at_zero(function, 1.0, a, signed=False)


# By NumPy's name for each function.
_RULES: dict[str, Callable[..., Enclosure]] = {
    "add": _add,
    "subtract": lambda a, b: _add(a, _negative(b)),
    "negative": _negative,
    "positive": lambda a: a,
    "multiply": _multiply,
    "divide": _divide,
    "reciprocal": _reciprocal,
    "remainder": _remainder,
    "power": _power,
    "square": lambda a: _polynomial(a, 2),
    "sqrt": lambda a: a**0.5,
    "cbrt": lambda a: _singular_at_zero(np.cbrt, 1.0, a, signed=True),
    "hypot": lambda a, b: (a**2 + b**2) ** 0.5,
    "radians": lambda a: a * (np.pi / 180),
    "degrees": lambda a: a * (180 / np.pi),
    "exp": partial(_monotonic, np.exp, 1.0),
    "sinh": partial(_monotonic, np.sinh, 1.0),
    "cosh": lambda a: _smooth(a, np.cosh(_least_magnitude(a)), np.cosh(a.magnitude), 1.0),
    "tanh": partial(_monotonic, np.tanh, 0.4),
    "erf": partial(_error_function, "erf"),
    "erfc": partial(_error_function, "erfc"),
    "log": partial(_logarithm, np.log),
    "log10": partial(_logarithm, np.log10),
    "log2": partial(_logarithm, np.log2),
    "sin": partial(_wave, np.sin, np.pi / 2),
    "cos": partial(_wave, np.cos, 0.0),
    "tan": lambda a: np.sin(a) / np.cos(a),
    "arcsin": partial(_inverse_wave, np.arcsin),
    "arccos": partial(_inverse_wave, np.arccos),
    "arctan": _arctan,
    "arctan2": _arctan2,
    "floor": partial(_staircase, np.floor),
    "ceil": partial(_staircase, np.ceil),
    "sign": partial(_staircase, np.sign),
    "absolute": _absolute,
    "maximum": _maximum,
    "minimum": lambda a, b: -_maximum(-a, -b),
    "clip": lambda a, low, high: -_maximum(-_maximum(a, low), -high),
    "where": _where,
    "less": partial(_ordered, np.less),
    "less_equal": partial(_ordered, np.less_equal),
    "greater": lambda a, b: _ordered(np.less, b, a),
    "greater_equal": lambda a, b: _ordered(np.less_equal, b, a),
    "equal": lambda a, b: _is_zero(a - b),
    "not_equal": lambda a, b: _truth(a - b),
    **dict.fromkeys(["logical_not", "invert"], _is_zero),
    **dict.fromkeys(["logical_and", "bitwise_and"], lambda a, b: _truth(a) * _truth(b)),
    **dict.fromkeys(["logical_or", "bitwise_or"], lambda a, b: _is_zero(_is_zero(a) * _is_zero(b))),
}
