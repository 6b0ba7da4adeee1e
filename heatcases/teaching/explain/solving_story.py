"""From the fixed temperatures to the solution, or to the end of a transient's first step."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from heatcases.arrays import Array
from heatcases.output.text import degrees
from heatcases.teaching.explain import numbers
from heatcases.teaching.explain.blocks import Block, Equations, Formula, Heading, Paragraph, TextTable
from heatcases.teaching.explain.calculation.roundoff import cleaned
from heatcases.teaching.explain.formulas import listing, lowered, matrix

Unit = tuple[str, float] | None


def fixed_temperatures(data: dict[str, Any]) -> Iterator[Block]:
    yield Heading(2, "Fixed temperatures")
    if not data["fixed"]:
        yield Paragraph("There are none.")
    elif data["small"]:
        rows = sorted(
            (node, value, fixed["boundary"])
            for fixed in data["fixed"]
            for node, value in zip(fixed["nodes"], fixed["temperature"], strict=True)
        )
        values = cleaned(np.array([value for _, value, _ in rows]))
        cells = [[Formula(row[0]), numbers.decimal(value), row[2]] for row, value in zip(rows, values, strict=True)]
        yield TextTable(["Node", f"T ({degrees(data['temperature_unit'])})", "Boundary"], cells)
    else:
        yield TextTable(
            ["Boundary", "Nodes"], [[fixed["boundary"], Formula(fixed["count"])] for fixed in data["fixed"]]
        )


def steady(data: dict[str, Any], unit: Unit) -> Iterator[Block]:
    if "reduced" in data:
        yield Heading(2, "Reduced system")
        yield from _reduced(data, "F", data["penalty"], unit)
    if "temperature" in data:
        yield Heading(2, "Solution")
        yield _temperatures(data, {"T": data["temperature"]})
        for key, header in (
            ("probes", ["Probe", f"T ({degrees(data['temperature_unit'])})"]),
            ("heat_flow", ["Through", "Heat into the body (W)"]),
        ):
            if data[key]:
                values = map(numbers.decimal, cleaned(np.array([*data[key].values()])))
                yield TextTable(header, [*zip(data[key], values, strict=True)])


def first_step(data: dict[str, Any]) -> Iterator[Block]:
    step, time = data["first_step"], data["time"]
    stages, left = step["stages"], "(K + H)" if np.any(data.get("convection", 1)) else "K"
    yield Heading(2, "First step")
    yield Paragraph(
        f"The scheme is {time['scheme']}, with θ = {numbers.scalar(stages[-1]['weights'][-1])} and "
        f"Δt = {numbers.decimal(step['step'])} s{'' if time['fixed_step'] else ', which the solver chose'}. "
        "It starts from T₀, in which the fixed temperatures already hold."
        + " Each K, H and F below is taken at the time of the temperatures that it goes with."
        * time["varies"]
    )
    for number, stage in enumerate(stages if data["small"] else (), 1):
        *earlier, own = stage["weights"]
        right = ["C T₀/Δt", *(["θ F"] if own else [])]
        for index, weight in enumerate(earlier):
            times = "" if weight == 1 else f"{numbers.scalar(weight)} "
            if weight:
                right.append(f"{times}(F - {left} T{lowered(index)})")
        if len(stages) > 1:
            yield Heading(3, f"Stage {number}")
        yield Paragraph(f"The temperatures at t = {numbers.decimal(stage['time'])} s solve")
        yield Equations(
            [f"A T{lowered(number)} = b", "A = C/Δt" + (f" + θ {left}" if own else ""), f"b = {' + '.join(right)}"]
        )
        again = number > 1 and np.array_equal(stage["system"], stages[0]["system"])
        if not np.array_equal(stage["load"], data["load"]):
            yield matrix(f"F(t{lowered(number)})", stage["load"], data["nodes"])
        yield (
            Paragraph("A and its factors are those of stage 1.")
            if again
            else matrix("A", stage["system"], data["nodes"])
        )
        yield matrix("b", stage["right-side"], data["nodes"])
        yield from _reduced(stage, "b", 0.0, None, again)
    columns = [step["initial"], *(stage["temperature"] for stage in stages)]
    yield Paragraph(f"The step ends with T{lowered(len(stages))}.")
    yield _temperatures(data, {f"T{lowered(index)}": column for index, column in enumerate(columns)})


def _reduced(system: dict[str, Any], right: str, penalty: float, unit: Unit, again: bool = False) -> Iterator[Block]:
    nodes = system["unknowns"]
    if not len(nodes):
        yield Paragraph("Every temperature is fixed, so there is nothing to solve.")
        return
    if penalty:
        yield Paragraph(
            f"No node is removed. At each fixed node the penalty, {numbers.decimal(penalty)}, is added to the diagonal "
            "of A, and the penalty times the fixed temperature to F. That gives Aᵣ T = Fᵣ."
        )
    else:
        yield Paragraph(
            f"The unknowns are at nodes {listing(nodes)}. The rows of fixed nodes are dropped, and their columns, "
            f"times their temperatures, are taken from {right}. That leaves Aᵣ Tᵣ = {right}ᵣ."
        )
    if not again:
        yield matrix("Aᵣ", system["reduced"], nodes, unit=unit)
    yield matrix(f"{right}ᵣ", system["reduced-load"], nodes, unit=unit)
    if lu := system.get("lu"):
        order = "" if np.array_equal(lu["rows"], nodes) else f", with the rows in the order {listing(lu['rows'])}"
        yield Paragraph(f"Elimination gives Aᵣ = L U{order}. Solve L y = {right}ᵣ forwards, then U Tᵣ = y backwards.")
        for symbol, key in [("L", "lower"), ("U", "upper"), ("y", "forward")][2 * again :]:
            yield matrix(symbol, lu[key], factored=False)._replace(columns=[str(node) for node in nodes])


def _temperatures(data: dict[str, Any], columns: dict[str, Array]) -> TextTable:
    header, cells = ["Node"], [[Formula(node) for node in data["nodes"]]]
    for name, values in columns.items():
        header.append(f"{name} ({degrees(data['temperature_unit'])})")
        cells.append([numbers.decimal(value) for value in cleaned(values)])
        # A solution is in fractions as a whole or not at all. Asking for all of them also keeps chance matches out.
        if any("/" in own for own in numbers.entries(cleaned(values))):
            header.append("As a fraction")
            cells.append(numbers.entries(cleaned(values)))
    return TextTable(header, [*zip(*cells, strict=True)])
