"""Polynomials, shape functions and matrices in a textbook's notation."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from heatcases.arrays import Array
from heatcases.teaching.explain import numbers
from heatcases.teaching.explain.blocks import Formula, Matrix

AXES, REFERENCE_AXES = "xyz", "ξηζ"
PLAIN, RAISED, LOWERED = "0123456789()-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁽⁾⁻", "₀₁₂₃₄₅₆₇₈₉₍₎₋"


def raised(text: object) -> str:
    return str(text).translate(str.maketrans(PLAIN, RAISED))


def lowered(text: object) -> str:
    return str(text).translate(str.maketrans(PLAIN, LOWERED))


def listing(items: Iterable[object]) -> str:
    return ", ".join(map(str, items))


def polynomial(terms: Sequence[dict[str, Any]]) -> str:
    text = ""
    for term, size in zip(terms, numbers.entries(np.abs([own["coefficient"] for own in terms]), 4), strict=True):
        powers = zip(REFERENCE_AXES, term["powers"], strict=False)
        monomial = "".join(axis + raised(power) * (power > 1) for axis, power in powers if power)
        above, slash, below = size.partition("/")
        if monomial and above == "1":
            above = ""
        elif monomial and not slash:
            above += " "
        text += f" {'-' if term['coefficient'] < 0 else '+'} {above}{monomial}{slash}{below}"
    return (("-" if text.startswith(" -") else "") + text[3:]) or "0"


def shape_function(node: Array, order: int, simplex: bool) -> str:
    """In factors, for the node at these reference coordinates."""
    axes = REFERENCE_AXES[: len(node)]
    if simplex:
        first, doubled = (f"(1 - {' - '.join(times + axis for axis in axes)})" for times in ("", "2"))
        own = np.flatnonzero([1 - node.sum(), *node])
        factors = [[first, *axes][index] for index in own]
        if len(own) == 2:
            return "4" + "".join(sorted(factors, key=len))
        if order == 1:
            return factors[0].strip("()")
        return factors[0] + (f"(2{factors[0]} - 1)" if own[0] else doubled)
    choices = {1: {-1: "(1 - ξ)", 1: "(1 + ξ)"}, 2: {-1: "(ξ - 1)", 0: "(1 - ξ²)", 1: "(ξ + 1)"}}[order]
    ends = [axis for axis, place in zip(axes, node, strict=True) if place]
    text = "".join(choices[int(place)].replace("ξ", axis) for axis, place in zip(axes, node, strict=True))
    if not ends:
        return text.strip("()") if len(node) == 1 else text
    return f"{''.join(ends) * (order == 2)}{text}/{2 ** len(ends)}"


def matrix(
    symbol: str,
    values: Array,
    nodes: Sequence[object] = (),
    *,
    factored: bool = True,
    unit: tuple[str, float] | None = None,
) -> Matrix:
    """A matrix or a vector. A common factor is also given as a multiple of `unit`, where that is a fraction."""
    found, factor, remark = numbers.common_factor(values) if factored else None, "", ""
    cells = numbers.entries(values) if found is None else [Formula(own) for own in found[1].ravel()]
    if found is not None:
        factor = numbers.exact(found[0]) or numbers.decimal(found[0])
        if unit and (multiple := numbers.fraction(found[0] / unit[1])):
            above = multiple.numerator
            remark = f"{factor} = {f'{above} ' if above != 1 else ''}{unit[0]}/{multiple.denominator}".removesuffix(
                "/1"
            )
    width, labels, vector = values.shape[-1], [str(node) for node in nodes], values.ndim == 1
    rows = [cells[start : start + width] for start in range(0, len(cells), width)]
    factor, remark = ("", "") if factor == "1" else (factor, remark)
    return Matrix(symbol, factor, rows, [] if vector else labels, labels, vector, remark)
