"""Plain text for the terminal: tables, and the description of a mesh."""

from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral, Real
from typing import Any
from unicodedata import combining, east_asian_width

from heatcases.output.text import printable

_MEASURES = ("Points", "Length (m)", "Area (m²)", "Volume (m³)")


def table(header: Sequence[object], rows: Iterable[Sequence[object]]) -> str:
    """Aligned columns under a rule. Floats get six digits, None is blank, and columns of numbers stand to the right."""
    rows = list(rows)
    lines = [[_entry(value) for value in row] for row in (header, *rows)]
    widths = [max(map(_width, column)) for column in zip(*lines, strict=True)]
    numeric = [any(_is_number(row[column]) for row in rows) for column in range(len(header))]
    lines.insert(1, ["-" * width for width in widths])
    return "\n".join("  ".join(map(_padded, line, widths, numeric)).rstrip() for line in lines)


def mesh_text(mesh: Mapping[str, Any]) -> str:
    """What a summary's "mesh" says, for a reader."""
    parts, dimension = ["\n".join(size_lines(mesh, "nodes"))], mesh["dimension"]
    for key, heading, size in (
        ("regions", "Region", _MEASURES[dimension]),
        ("boundaries", "Boundary", _MEASURES[dimension - 1]),
        ("node_sets", "Node set", "Nodes"),
    ):
        if mesh.get(key):
            parts.append(table([heading, size], mesh[key].items()))
    return "\n\n".join(parts if len(parts) > 1 else [*parts, "It has no named groups; pick them with 'where'."])


def size_lines(mesh: Mapping[str, Any], nodes: str) -> list[str]:
    """Two lines on the mesh of a summary. `nodes` is the word for its nodes."""
    word, _, unit = _MEASURES[mesh["dimension"]].lower().rstrip(")").partition(" (")
    box = " × ".join(f"{high - low:.6g}" for low, high in mesh["bounds"])
    return [
        f"{mesh['dimension']}D, {mesh['cells']:,} {'linear' if mesh['order'] == 1 else 'quadratic'} {mesh['cell']} "
        f"cell{'s' if mesh['cells'] != 1 else ''}, {mesh['nodes']:,} {nodes}",
        f"Size {box} m, {word} {mesh['measure']:.6g} {unit}",
    ]


def _entry(value: object) -> str:
    if isinstance(value, Real) and not isinstance(value, Integral):
        return f"{float(value) + 0.0:.6g}"  # adding zero turns -0 into 0
    return "" if value is None else printable(value)


def _is_number(value: object) -> bool:
    try:
        float(str(value).partition("±")[0])
    except ValueError:
        return False
    return True


def _width(text: str) -> int:
    return sum(0 if combining(letter) else 2 if east_asian_width(letter) in "WF" else 1 for letter in text)


def _padded(text: str, width: int, right: bool) -> str:
    padding = " " * (width - _width(text))
    return padding + text if right else text + padding
