"""The calculation in the order in which a textbook tells it."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

from heatcases.teaching.explain import numbers, solving_story
from heatcases.teaching.explain.blocks import Block, Equations, Formula, Heading, Paragraph, Pattern, TextTable
from heatcases.teaching.explain.calculation.roundoff import cleaned
from heatcases.teaching.explain.element_story import SYMBOLS, Elements, reference_cell
from heatcases.teaching.explain.formulas import AXES, listing, matrix, raised

_CELLS = {"quad": "quadrilateral", "tetra": "tetrahedral", "hex": "hexahedral", "triangle": "triangular"}
_SECTIONS = {
    "area": ("Every integral is multiplied by the area of the section", "m²"),
    "thickness": ("Every integral is multiplied by the thickness", "m"),
    "perimeter": ("For a region's own convection, its place is taken by the perimeter", "m"),
    "faces": ("For a region's own convection, its place is taken by the number of faces", ""),
}


def story(data: dict[str, Any]) -> Iterator[Block]:
    unit = _unit(data)
    yield Heading(1, data["title"] or "Hand calculation")
    yield from _equation(data, unit)
    yield from _mesh(data)
    yield from reference_cell(data)
    elements = Elements(unit)
    for element in data["elements"]:
        yield from elements.story(element)
    yield from _contacts(data)
    yield Heading(2, "Assembly")
    yield from _assembly(data, unit) if data["small"] else _sparsity(data)
    yield from solving_story.fixed_temperatures(data)
    yield from solving_story.first_step(data) if "first_step" in data else solving_story.steady(data, unit)
    if "failure" in data:
        yield Paragraph(f"The calculation stops here: {data['failure']}.")
    elif "temperature" not in data:
        yield Paragraph("The model is too large to list its temperatures; heatcases run gives them.")
    for warning in data["warnings"]:
        yield Paragraph(f"Warning: {warning}")


def _unit(data: dict[str, Any]) -> tuple[str, float] | None:
    """What a course may have divided the equation by: the conductivity, with a rod's section."""
    conductivity, area = data.get("uniform_conductivity"), data["section"].get("area") or 1.0
    if not conductivity or data["time"] or numbers.fraction(conductivity * area) == 1:
        return None
    return "k" if area == 1 else "kS", conductivity * area


def _equation(data: dict[str, Any], unit: tuple[str, float] | None) -> Iterator[Block]:
    time = data["time"]
    yield Paragraph("The temperatures at the nodes, T, obey")
    yield Equations([("C dT/dt + " if time else "") + "(K + H) T = F"])
    words = [
        "K is the conductivity matrix, ∫ Bᵀ k B; H is the convection matrix, ∫ h Nᵀ N; "
        + ("C is the capacity matrix, ∫ ρc Nᵀ N; " if time else "")
        + "and F is the load: ∫ Nᵀ times each source, inward flux, and h times the ambient temperature."
    ]
    if data["own_forms"]:
        words.append("A form written in Python counts in K if its rows and columns sum to zero, and otherwise in H.")
    words.append("Lengths are in metres, and each row is in watts.")
    for name, value in data["section"].items():
        sentence, symbol = _SECTIONS[name]
        words.append(
            f"{sentence}, " + ("which varies." if value is None else f"{numbers.scalar(value)} {symbol}".strip() + ".")
        )
    if data["axisymmetric"]:
        words.append("The body is one of revolution, so every integrand has the factor 2πx, where x is the radius.")
    if time and time["lumped"]:
        words.append(
            "C is lumped: an element's rows are summed onto its diagonal, or, if that leaves a node next to nothing, "
            "its diagonal is scaled to hold the whole capacity."
        )
    if time and time["blend"]:
        words.append(
            f"So that every node has a volume, each mid-side function gives {numbers.scalar(time['blend'])} of itself "
            "to each end of its side, in the capacity, sources, convection and own forms of regions."
        )
    if time and time["varies"]:
        words.append("What varies in time is shown at t = 0, up to the first step.")
    if time and time["loads_vary"]:
        words.append("A run also adds the heat that these readings of a load miss within the step; this page does not.")
    if data["divided_loads"]:
        words.append("A load is too fine for the Gauss points in some elements, and is integrated over parts of them.")
    if unit:
        meaning = "the conductivity" if unit[0] == "k" else "the conductivity times the section"
        words.append(
            f"Some courses divide the equation by {meaning}, {unit[0]} = {numbers.scalar(unit[1])}, so common factors "
            "are also given as multiples of it."
        )
    yield Paragraph(" ".join(words))


def _mesh(data: dict[str, Any]) -> Iterator[Block]:
    mesh, count = data["mesh"], len(data["reference"]["nodes"])
    cells = f"{mesh['cells']:,} {_CELLS.get(mesh['cell'], 'line')} element{'s' if mesh['cells'] > 1 else ''}"
    yield Heading(2, "Nodes and connectivity")
    yield Paragraph(
        f"There are {mesh['nodes']:,} nodes, and {cells} of {count} nodes."
        + (
            " That is too many to show, so here is one element; the option --element picks another."
            if not data["small"]
            else ""
        )
    )
    used = {node for row in data["connectivity"] for node in row["nodes"]}
    coordinates = cleaned(data["coordinates"], abs(data["coordinates"]).max(axis=0))
    rows = [
        [Formula(node), *map(numbers.decimal, position)]
        for node, position in zip(data["nodes"], coordinates, strict=True)
        if node in used
    ]
    yield TextTable(["Node", *AXES[: mesh["dimension"]]], rows)
    if copies := [f"{copy['node']} beside {copy['of']}" for copy in data["copies"] if copy["node"] in used]:
        yield Paragraph(f"A contact has two temperatures at each point, so it adds nodes: {listing(copies)}.")
    yield Paragraph("The nodes of each element, under their local numbers:")
    rows = [[*map(Formula, [row["element"], *row["nodes"]])] for row in data["connectivity"]]
    yield TextTable(["Element", *map(str, range(1, count + 1))], rows)


def _contacts(data: dict[str, Any]) -> Iterator[Block]:
    if data["contacts"]:
        yield Heading(2, "Contacts")
        yield Paragraph(
            "A contact joins the facing sides of two elements, and belongs to neither. It adds its conductance times "
            "∫ Nᵀ N to H on each side, and takes the same away between the sides."
        )
    for contact in data["contacts"]:
        yield Paragraph(f"From contacts.{contact['name']}, on nodes {listing(contact['nodes'])}:")
        yield matrix("H", contact["values"], contact["nodes"])


def _assembly(data: dict[str, Any], unit: tuple[str, float] | None) -> Iterator[Block]:
    ((busiest, _),) = Counter(node for row in data["connectivity"] for node in row["nodes"]).most_common(1)
    shares = [
        f"K⁽{raised(row['element'])}⁾[{local}, {local}]"
        for row in data["connectivity"]
        for local, node in enumerate(row["nodes"], 1)
        if node == busiest
    ]
    yield Paragraph("Each entry of an element is added in at the row and the column of its nodes. For example,")
    yield Equations([f"K[{busiest}, {busiest}] = {' + '.join(shares)}"])
    for step, symbol in SYMBOLS.items():
        if step in data:
            yield (
                matrix(symbol, data[step], data["nodes"], unit=unit)
                if data[step].any()
                else Equations([f"{symbol} = 0"])
            )
    if not data["time"]:
        yield Paragraph("The system is A T = F, with A = K + H" + (":" if data["convection"].any() else " = K."))
        if data["convection"].any():
            yield matrix("A", data["system"], data["nodes"], unit=unit)


def _sparsity(data: dict[str, Any]) -> Iterator[Block]:
    sparsity, size = data["sparsity"], data["mesh"]["nodes"]
    block = sparsity["block"]
    yield Paragraph(
        f"The global matrices are {size:,} × {size:,}. The elements fill {sparsity['entries']:,} places in them "
        f"({100 * sparsity['entries'] / size**2:.3g}%), at most {sparsity['half_bandwidth']:,} from the diagonal. "
        f"Each mark is a block of {block:,} × {block:,} that holds some."
    )
    yield Pattern(sparsity["pattern"].tolist())
