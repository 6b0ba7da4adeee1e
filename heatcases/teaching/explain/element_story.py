"""The reference cell, and each element from its mapping to its matrices."""

from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np

from heatcases.arrays import Array
from heatcases.teaching.explain import numbers
from heatcases.teaching.explain.blocks import Block, Equations, Formula, Heading, Matrix, Paragraph, TextTable
from heatcases.teaching.explain.formulas import (
    AXES,
    REFERENCE_AXES,
    listing,
    lowered,
    matrix,
    polynomial,
    raised,
    shape_function,
)

SYMBOLS = {"conductivity": "K", "convection": "H", "capacity": "C", "load": "F"}
_TITLES = {"conductivity": "Conductivity", "convection": "Convection", "capacity": "Capacity", "load": "Load"}
_LONGEST_DETERMINANT = 16  # terms


def reference_cell(data: dict[str, Any]) -> Iterator[Block]:
    mesh, nodes = data["mesh"], data["reference"]["nodes"]
    axes, simplex = REFERENCE_AXES[: mesh["dimension"]], mesh["cell"] in ("triangle", "tetra")
    extent = f"{listing(axes)} ≥ 0 and {' + '.join(axes)} ≤ 1" if simplex else f"{listing(axes)} from -1 to 1"
    yield Heading(2, "Shape functions")
    yield Paragraph(f"The reference element has {extent}.")
    rows = [
        [Formula(local), *numbers.entries(node), Formula(f"N{lowered(local)} = {own}")]
        for local, node in enumerate(nodes, 1)
        for own in [shape_function(node, mesh["order"], simplex)]
    ]
    yield TextTable(["Local node", *axes, "Shape function"], rows)
    yield Paragraph(
        f"An element is mapped from it by x = Σ Nᵢ xᵢ, summed over its nodes. The gradients of the shape functions in "
        f"{listing(AXES[: len(axes)])} are B, which is J⁻¹ times their gradients in {listing(axes)}, with"
    )
    yield Matrix("J", "", [[f"∂{own}/∂{axis}" for own in AXES[: len(axes)]] for axis in axes])


class Elements:
    """Remembers the matrices that it has shown, so that an equal one is only referred to."""

    def __init__(self, unit: tuple[str, float] | None) -> None:
        self._unit = unit
        self._shown: dict[str, list[tuple[str, Array]]] = {}

    def story(self, element: dict[str, Any]) -> Iterator[Block]:
        yield Heading(2, f"Element {element['number']}")
        yield Paragraph(f"Its nodes are {listing(element['nodes'])}. The mapping is")
        yield Equations([f"{axis} = {polynomial(own)}" for axis, own in zip(AXES, element["mapping"], strict=False)])
        yield from _straight(element["quadrature"]) if element["affine"] else _curved(element)
        if element["quadrature"]["determinant"][0] < 0:
            yield Paragraph(
                "det J is negative, as the nodes are listed the other way round. The integrals use |det J|."
            )
        mark = raised(f"({element['number']})")
        for step, symbol in SYMBOLS.items():
            terms = [term for term in element["terms"] if term["step"] == step]
            if len(terms) == 1:
                yield Paragraph(f"{_TITLES[step]}, from {_origin(terms[0])}:")
            elif terms:
                for index, term in enumerate(terms, 1):
                    yield Paragraph(f"{_TITLES[step]}, part {index}, from {_origin(term)}:")
                    yield self._matrix(symbol + lowered(index), mark, term["values"], element["nodes"])
                yield Paragraph("Their sum:")
            if terms:
                yield self._matrix(symbol, mark, element[step], element["nodes"])
        if "system" in element and element["convection"].any():
            yield Paragraph("The whole left side, A = K + H:")
            yield self._matrix("A", mark, element["system"], element["nodes"])
        if not element["load"].any():
            yield Paragraph("It has no load.")

    def _matrix(self, symbol: str, mark: str, values: Array, nodes: Array) -> Block:
        earlier = self._shown.setdefault(symbol[0], [])
        for name, other in earlier:
            if values.ndim == 2 and np.allclose(values, other, rtol=1e-12, atol=0):
                return Equations([f"{symbol}{mark} = {name}"])
        earlier.append((symbol + mark, values))
        return matrix(symbol + mark, values, nodes.tolist(), unit=self._unit)


def _points(rule: str) -> str:
    return "1 point" if set(rule.split("x")) == {"1"} else f"{rule.replace('x', '×')} points"


def _origin(term: dict[str, Any]) -> str:
    return f"{term['name']} ({_points(term['rule'])}{' on each side that has it' if term['on_boundary'] else ''})"


def _straight(at: dict[str, Any]) -> Iterator[Block]:
    determinant = f"det J = {numbers.scalar(at['determinant'][0])}"
    if at["jacobian"].shape[1] == 1:
        yield Equations([f"J = {determinant}", f"J⁻¹ = {numbers.scalar(at['inverse'].flat[0])}"])
        return
    yield matrix("J", at["jacobian"][0], factored=False)
    yield Equations([determinant])
    yield matrix("J⁻¹", at["inverse"][0], factored=False)


def _curved(element: dict[str, Any]) -> Iterator[Block]:
    jacobian, at = element["jacobian"], element.get("sample", element["quadrature"])
    places = list(product(range(len(jacobian)), repeat=2))
    marks = [lowered(f"{row + 1}{column + 1}") for row, column in places]
    yield Paragraph("J varies over the element:")
    lines = [
        f"J{mark} = ∂{AXES[column]}/∂{REFERENCE_AXES[row]} = {polynomial(jacobian[row][column])}"
        for mark, (row, column) in zip(marks, places, strict=True)
    ]
    short = len(element["determinant"]) <= _LONGEST_DETERMINANT
    yield Equations([*lines, *[f"det J = {polynomial(element['determinant'])}"] * short])
    if len(jacobian) == 2:
        yield Matrix("J⁻¹", "1/det J", [["J₂₂", "-J₁₂"], ["-J₂₁", "J₁₁"]])
    if "sample" in element:
        yield Paragraph(
            f"The matrices use {_points(element['quadrature']['rule'])}, all of which are in the JSON. Here is the "
            f"rule of {_points(at['rule'])}; the option --quadrature {at['rule']} makes the matrices use it too."
        )
    else:
        yield Paragraph(f"At the {_points(at['rule'])} of the rule:")
    count = len(at["weights"])
    where = np.column_stack([at["points"], at["weights"], at["determinant"]])
    tables: list[tuple[list[str], Array]] = [
        ([*REFERENCE_AXES[: len(jacobian)], "Weight", "det J"], where),
        ([Formula(f"J{mark}") for mark in marks], at["jacobian"].reshape(count, -1)),
        ([Formula(f"(J⁻¹){mark}") for mark in marks], at["inverse"].reshape(count, -1)),
    ]
    if len(jacobian) < 3:
        tables[1:] = [([*tables[1][0], *tables[2][0]], np.hstack([tables[1][1], tables[2][1]]))]
    for header, values in tables:
        rows = [[Formula(point), *map(numbers.decimal, row)] for point, row in enumerate(values, 1)]
        yield TextTable(["Point", *header], rows)
