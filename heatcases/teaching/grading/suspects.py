"""The arrays that a user would have after one known mistake. Each is only a suspect until it fits theirs."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from heatcases.arrays import Array
from heatcases.physics.convection import RobinOperator
from heatcases.problem.coefficients.coefficient import Coefficient
from heatcases.teaching.grading.question import NOUNS, Question
from heatcases.teaching.grading.ranges import Ranges, cleaned
from heatcases.teaching.grading.variants import Variant, conduction_parts, row_by_row, slips

_FEW = 32  # elements, each of which is worth trying


class Cause(NamedTuple):
    kind: str
    text: str


class Suspect(NamedTuple):
    causes: tuple[Cause, ...]
    array: Array  # NaN stands for any value


def _suspect(kind: str, text: str, array: Array) -> Suspect:
    return Suspect((Cause(kind, text),), array)


def other_arrays(question: Question) -> Iterator[Suspect]:
    """What may have been worked out correctly, but is not what was asked for."""
    matrices, element = question.matrices, question.element
    for step in NOUNS:
        other = Question(matrices, step, element)
        if step != question.step and other.exists and other.shape == question.shape:
            array = other.asked_of(matrices)
            if array is not None and array.any() and not np.array_equal(array, question.right):
                yield _suspect(
                    "step", f"It is {other.name} (--what {step}), and not the {NOUNS[question.step]}.", array
                )
    if question.step in ("conductivity", "system"):
        for axis, part in conduction_parts(matrices, element):
            text = f"It is K{axis} alone, the conduction along {axis}; the conductivity matrix sums those of all axes."
            yield _suspect("part", text, cleaned(part))


def other_elements(question: Question) -> Iterator[Suspect]:
    mesh = question.matrices.mesh
    for number in mesh.cell_numbers if question.element is not None and len(mesh.cells) <= 4 * _FEW else ():
        other = replace(question, element=int(number))
        if other.step != "temperature" and other.right.any():
            yield _suspect("other element", f"It is {other.name} (--element {number}).", other.right)


def miswritten(question: Question, base: Array) -> Iterator[Suspect]:
    """The right values, in the wrong places."""
    mesh, orders = question.matrices.mesh, {}
    if question.element is None:
        x = (mesh.nodes[question.nodes] / mesh.extent).round(9).T
        orders["row by row"], orders["column by column"] = np.lexsort(x), np.lexsort(x[::-1])
        orders["from the other end"] = np.arange(len(base))[::-1]
    elif mesh.kind.name == "line3":
        orders["with the middle one last"] = np.array([0, 2, 1])
    elif not mesh.kind.simplex:
        orders["row by row, and not round the element"] = row_by_row(question.matrices)
    for words, order in orders.items():
        numbers = ", ".join(map(str, question.numbers[order][:9])) + (", ..." if len(order) > 9 else "")
        text = f"The nodes are in another order: yours are taken {words} ({numbers})."
        yield _suspect("node order", text, base[np.ix_(*[order] * base.ndim)])
    if base.ndim == 2:
        yield _suspect("sign", "The entries off the diagonal have the wrong sign.", 2 * np.diag(base.diagonal()) - base)
        yield _suspect("transposed", "It is transposed.", base.T)
        yield _suspect("symmetry", "Only the upper triangle is filled in, so symmetry is lost.", np.triu(base))
        yield _suspect("symmetry", "Only the lower triangle is filled in, so symmetry is lost.", np.tril(base))
    if base.ndim == 2 and len(base) > 2:
        rolled = np.array([np.roll(row, -index) for index, row in enumerate(base)])
        text = "The rows are shuffled: each starts with its diagonal entry, and not with its entry in the first column."
        yield _suspect("shuffled", text, rolled)


def miscalculated(question: Question, theirs: Ranges) -> Iterator[Suspect]:
    matrices, mesh = question.matrices, question.matrices.mesh
    cells = np.arange(len(mesh.cells) if question.element is None else 0)
    if len(cells) > _FEW:  # those with the most wrong rows
        wrong, factor = np.zeros(matrices.size), theirs.commonest_factor(question.right)
        misses = theirs.misses(question.right, factor) if factor else theirs.misses(question.right)
        wrong[question.nodes] = misses.reshape(len(misses), -1).sum(axis=1)
        cells = np.argsort(-wrong[mesh.cells].sum(axis=1), kind="stable")[:6]
    for kind, words, variant in slips(matrices, question.step, cells):
        if kind != "corner order" or question.element is None:
            array = question.asked_of(variant)
            if array is not None:
                yield _suspect(kind, words, array)
    if question.element is None and question.step in ("conductivity", "convection", "capacity", "load", "system"):
        yield from _overwritten(question)


def _overwritten(question: Question) -> Iterator[Suspect]:
    array, matrices = np.zeros(question.shape), question.matrices
    if len(matrices.mesh.cells) <= 4 * _FEW:
        for number in matrices.mesh.cell_numbers:
            array[np.ix_(*[matrices.nodes_of(number)] * array.ndim)] = matrices.of(question.step, number)
        yield _suspect(
            "assembly", "Each element overwrites the entries that it shares; it must add to them.", cleaned(array)
        )


def fixed_nodes(question: Question, theirs: Ranges) -> Iterator[Suspect]:
    matrices, step, right = question.matrices, question.step, question.right
    fixed = matrices.fixed
    if question.element is not None or not len(fixed):
        return
    known = matrices.system.constrained(np.zeros(matrices.size), 0.0)
    if step == "reduced-load" and not matrices.model.penalty:
        carried = (matrices.whole("system") @ known)[matrices.free]
        text = "The fixed temperatures are not carried to the right side; subtract their columns times their values."
        yield _suspect("fixed", text, cleaned(right + carried))
        text = "The fixed temperatures are carried to the right side with the wrong sign; they are subtracted."
        yield _suspect("fixed", text, cleaned(right + 2 * carried))
    imposed = "The fixed temperatures are already imposed in their nodes' rows; this step comes before that."
    if step == "load" and np.allclose(theirs.values[fixed], known[fixed]):
        yield _suspect("fixed", imposed, np.where(matrices.system.space.is_prescribed, np.nan, right))
    if step in ("system", "conductivity"):
        diagonal = theirs.values[fixed, fixed]
        array = right.copy()
        array[fixed, fixed] = np.nan
        if diagonal.min() > 100 * np.abs(theirs.values - np.diag(theirs.values.diagonal())).max() > 0:
            yield _suspect(
                "fixed",
                "The fixed nodes already have a penalty on their diagonal; this step comes before that.",
                array.copy(),
            )
        for index in ((fixed, slice(None)), (slice(None), fixed)) if (diagonal == 1).all() else ():
            array[index] = 0
            array[fixed, fixed] = np.nan
            yield _suspect("fixed", imposed, array.copy())


def additions(question: Question) -> Iterator[Suspect]:
    """What may have been added to the right array in any amount. The words have a place for the amount."""
    matrices, one = question.matrices, Coefficient.uniform("one", 1.0)
    if question.step == "temperature":
        text = "Every temperature is off by {:.6g} K, as when it is measured from another zero, such as the ambient."
        yield _suspect("offset", text, np.ones(question.shape))
    elif question.step != "capacity":
        vector = len(question.shape) == 1
        for name, sides in list(matrices.mesh.boundaries.items())[:_FEW]:
            term = RobinOperator(members=sides, on_sides=True, h=one, ambient=one)
            unit = Variant(matrices, terms=(term,), capacities=(), schedule=None, penalty=0.0)
            array = unit.of("load" if vector else "convection", question.element)
            if question.element is None:
                array = array[np.ix_(*[question.nodes] * array.ndim)]
            amount = "a flux of {:.6g} W/m²" if vector else "convection with h = {:.6g} W/m²K"
            name = repr(name).replace("{", "{{").replace("}", "}}")
            yield _suspect("boundary", f"There is an extra term on boundary {name}, as of {amount}.", cleaned(array))
