"""Names for a constant factor between a user's matrix and the right one."""

import math
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from functools import cached_property

import numpy as np

from heatcases.arrays import Array
from heatcases.errors import InputError
from heatcases.mesh.batches import cell_batches
from heatcases.problem.coefficients.coefficient import NOWHERE, Coefficient
from heatcases.teaching.grading.question import Question
from heatcases.teaching.grading.ranges import Factor


def _uniform(*coefficients: Coefficient | None) -> float | None:
    """The product of coefficients that are the same everywhere."""
    with suppress(InputError):
        if all(coefficient is not None and not coefficient.variables for coefficient in coefficients):
            return (
                math.prod(float(np.ravel(coefficient(NOWHERE))[0]) for coefficient in coefficients if coefficient)
                or None
            )
    return None


class Factors:
    def __init__(self, question: Question) -> None:
        self.question, self.mesh = question, question.matrices.mesh

    @cached_property
    def coefficients(self) -> list[tuple[str, float]]:
        """What multiplies the integrals of the shape functions, the asked step's own first."""
        matrices, found = self.question.matrices, []
        section = matrices.model.section
        own = matrices.terms({"reduced": "system", "reduced-load": "load"}.get(self.question.step, self.question.step))
        depth = "the area" if self.mesh.dimension + section.axisymmetric == 1 else "the thickness"
        for term in dict.fromkeys([*own, *matrices.model.terms, *matrices.model.capacities]):
            if term.common_factor is None:
                continue
            name, value = term.common_factor[0], _uniform(*term.common_factor[1])
            across = _uniform(section.faces if term.through_faces else section.depth)
            across = across and across * term.face_share
            if name and value:
                found.append((name, value))
            if name and value and across not in (None, 1):
                faces = "the perimeter" if depth == "the area" else "the two faces"
                found.append((f"{name} times {faces if term.through_faces else depth}", value * (across or 1)))
        found += [(depth, _uniform(section.depth) or 1.0)] + ([("2π", 2 * math.pi)] if section.axisymmetric else [])
        return [(name, value) for name, value in found if value > 0 and value != 1]

    @cached_property
    def measure(self) -> tuple[str, float]:
        """The size of the element, or of the first."""
        element = self.question.element
        cell = 0 if element is None else self.question.matrices.cell(element)
        batch = next(iter(cell_batches(self.mesh, np.array([cell]), 4)))
        return ("dx", "A", "V")[self.mesh.dimension - 1], float(batch.dx.sum())

    def name(self, factor: Factor, base: Array) -> tuple[float, str] | None:
        """The size of the factor exactly, and what it means. Loosely typed digits could match anything, so do not."""
        low, high = sorted([abs(factor.low), abs(factor.high)])
        matches = [(value, words) for value, words in self._meanings(base) if low <= value <= high]
        close = [match for match in matches if math.isclose(match[0], abs(factor.value), rel_tol=1e-3)]
        return next(iter(close or (matches if high < 1.05 * low else ())), None)

    def _meanings(self, base: Array) -> Iterator[tuple[float, str]]:
        yield 1.0, ""
        for name, value in self.coefficients:
            yield 1 / value, f"yours lacks the factor {value:.6g}, which is {name}"
            yield value, f"yours has an extra factor of {value:.6g}, which is {name}"
        if common := _common_factor(base):
            for name, value in [("", 1.0), *self.coefficients]:
                words = (
                    f"the common factor is inverted, {self._spelt(value / common)} for {self._spelt(common / value)}"
                )
                yield (value / common) ** 2, words
                if name:
                    yield value / common**2, f"{words}; and yours lacks the factor {value:.6g}, which is {name}"
            yield 1 / common, f"yours lacks the common factor {common:.6g} that stands before the whole numbers"
        noun, size = ("length", "area", "volume")[self.mesh.dimension - 1], self.measure[1]
        reference = math.factorial(self.mesh.dimension) if self.mesh.kind.simplex else 1
        sizes = {f"the element's {noun}": size, "the Jacobian's determinant": size * reference}
        if reference == 1:
            sizes["the Jacobian's determinant"] = size / 2**self.mesh.dimension
        for name, value in sizes.items() if self.question.step != "temperature" else ():
            yield 1 / value, f"yours lacks a factor of {value:.6g}, which is {name}"
            yield value, f"yours has an extra factor of {value:.6g}, which is {name}"

    def _spelt(self, value: float) -> str:
        """As dx/30 or 30/dx, where it is one."""
        symbol, size = self.measure
        for ratio, form in (
            (size / value, "{s}/{n}"),
            (value * size, "{n}/{s}"),
            (1 / (value * size), "1/({n} {s})"),
            (value / size, "{n} {s}"),
            (1 / value, "1/{n}"),
        ):
            if (
                1 <= round(ratio) <= 420
                and math.isclose(ratio, round(ratio), rel_tol=1e-9)
                and (size != 1 or "s" not in form)
            ):
                return form.format(s=symbol, n=round(ratio))
        return f"{value:.6g}"


def _common_factor(array: Array) -> float | None:
    """What is left when the array is written as small whole numbers with no common divisor."""
    sizes = np.unique(np.abs(array[np.abs(array) > 0]))
    if not 0 < len(sizes) < 200:
        return None
    multiple = math.lcm(*(Fraction(size / sizes[0]).limit_denominator(20).denominator for size in sizes))
    if multiple > 200:
        return None
    whole = sizes * multiple / sizes[0]
    return float(sizes[0] / multiple) if whole[-1] < 1000 and np.allclose(whole, whole.round(), 0, 1e-7) else None
