"""Plain text for the terminal: tables, and the summary of a run."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from math import ceil, floor, log10
from numbers import Integral, Real
from typing import Any
from unicodedata import combining, east_asian_width

from heatcases.output.text import degrees, printable

_MEASURES = ("Points", "Length (m)", "Area (m²)", "Volume (m³)")


def table(header: Sequence[object], rows: Iterable[Sequence[object]]) -> str:
    """Aligned columns under a rule. Floats get six digits, None is blank, and columns of numbers stand to the right."""
    rows = list(rows)
    lines = [[_entry(value) for value in row] for row in (header, *rows)]
    widths = [max(map(_width, column)) for column in zip(*lines, strict=True)]
    numeric = [any(_is_number(row[column]) for row in rows) for column in range(len(header))]
    lines.insert(1, ["-" * width for width in widths])
    return "\n".join("  ".join(map(_padded, line, widths, numeric)).rstrip() for line in lines)


def summary_text(summary: Mapping[str, Any]) -> str:
    """What `summary.json` says, for a reader. Warnings are left to the caller, since they go to standard error."""
    mesh, unit = summary["mesh"], degrees(summary["temperature_unit"])
    lines = [printable(summary["title"])] if summary["title"] else []
    lines += _size(mesh, "unknowns")
    if "time" in summary:
        lines.append(f"At t = {summary['time']:.6g} s, after {summary['steps']:,} step{'s' * (summary['steps'] != 1)}")
    lines.append("Temperature from {min:.6g} to {max:.6g} ".format(**summary["temperature"]) + unit)
    parts = ["\n".join(lines)]
    if summary["probes"]:
        parts.append(table(["Probe", f"Temperature ({unit})"], with_bars(summary, "probes").items()))
    if "peaks" in summary:
        parts.append("\n".join([table(*peak_table(summary)), *peak_remarks(summary)]))
    if "contact_flow" in summary:
        parts.append(table(["Contact", "First region to second (W)"], summary["contact_flow"].items()))
    errors = summary.get("errors")
    remark = (
        f"Error bars: from {errors['method']}." if errors else "Error bars: none were made; add --estimate for them."
    )
    remark = f"Solved on {summary['ranks']} MPI ranks, without error bars." if "ranks" in summary else remark
    if errors and "errors" in summary.get("history", {}):
        remark += " Those of each saved time are in the summary."
    if errors and "field" in errors:
        remark += f" The whole field is within ± {errors['field']:.2g} K."
    return "\n\n".join([*parts, _balance(summary), remark])


def with_bars(summary: Mapping[str, Any], key: str) -> dict[str, Any]:
    """The "probes" or the "heat_flow", as text with their error bars where there are any."""
    if "errors" not in summary:
        return dict(summary[key])
    errors = summary["errors"]
    texts = {name: plus_minus(value, errors[key][name]) for name, value in summary[key].items()}
    unresolved = errors.get("unresolved", {}).get(key, ())
    return texts | {name: f"{summary[key][name] + 0.0:.4g} (not resolved)" for name in unresolved}


def peak_table(summary: Mapping[str, Any]) -> tuple[list[str], list[list[Any]]]:
    """The header and the rows of a transient's extremes."""
    unit, peaks = degrees(summary["temperature_unit"]), summary["peaks"]
    named = [*peaks["probes"].items(), ("(whole body)", peaks["temperature"])]
    header = ["Over every step", f"Highest ({unit})", "at t (s)", f"Lowest ({unit})", "at t (s)"]
    return header, [[name, own["max"], own["max_time"], own["min"], own["min_time"]] for name, own in named]


def peak_remarks(summary: Mapping[str, Any]) -> Iterator[str]:
    """The extremes that the method made, and not the physics. Those at a saved time get a warning as well."""
    body, bounds = summary["peaks"]["temperature"], summary["temperature_bounds"]
    noticeable = 1e-3 * (body["max"] - body["min"]) + 1e-9 * abs(body["max"])
    for end, sign, side, word in (("max", 1, "above", "overshoot"), ("min", -1, "below", "undershoot")):
        if end in bounds and sign * (body[end] - bounds[end]) > noticeable:
            limit = f"{bounds[end]:.6g} {degrees(summary['temperature_unit'])}"
            yield f"Physics allows nothing {side} {limit}: the rest is the method's {word} just after a sudden change."


def plus_minus(value: float, bar: float | None) -> str:
    """The bar rounded up to two digits, and the value to the same place."""
    if bar is None:
        return f"{value + 0.0:.4g} (does not converge)"
    if bar <= 1e-8 * abs(value) or value == 0 == bar:  # exact, to round-off
        return f"{value + 0.0:.9g} ± {bar:.0e}" if bar else "0 ± 0"
    place = floor(log10(bar)) - 1
    if not -9 <= place <= 6:
        digits = max(floor(log10(abs(value))) - place + 1, 1) if abs(value) > bar else 1
        return f"{value if abs(value) > bar / 100 else 0:.{digits}g} ± {ceil(bar / 10**place) * 10.0**place:.2g}"
    decimals = max(-place, 0)
    return f"{round(value, -place) + 0.0:.{decimals}f} ± {ceil(bar / 10**place) * 10**place:.{decimals}f}"


def mesh_text(mesh: Mapping[str, Any]) -> str:
    """What a summary's "mesh" says, for a reader."""
    parts, dimension = ["\n".join(_size(mesh, "nodes"))], mesh["dimension"]
    for key, heading, size in (
        ("regions", "Region", _MEASURES[dimension]),
        ("boundaries", "Boundary", _MEASURES[dimension - 1]),
        ("node_sets", "Node set", "Nodes"),
    ):
        if mesh.get(key):
            parts.append(table([heading, size], mesh[key].items()))
    return "\n\n".join(parts if len(parts) > 1 else [*parts, "It has no named groups; pick them with 'where'."])


def _size(mesh: Mapping[str, Any], nodes: str) -> list[str]:
    word, _, unit = _MEASURES[mesh["dimension"]].lower().rstrip(")").partition(" (")
    box = " × ".join(f"{high - low:.6g}" for low, high in mesh["bounds"])
    return [
        f"{mesh['dimension']}D, {mesh['cells']:,} {'linear' if mesh['order'] == 1 else 'quadratic'} {mesh['cell']} "
        f"cell{'s' * (mesh['cells'] != 1)}, {mesh['nodes']:,} {nodes}",
        f"Size {box} m, {word} {mesh['measure']:.6g} {unit}",
    ]


def _balance(summary: Mapping[str, Any]) -> str:
    energy = summary.get("energy")
    header = ["Heat into the body", "Flow (W)"]
    accounts = [(with_bars(summary, "heat_flow"), summary["balance"])]
    if energy:
        header.append("Since t = 0 (J)")
        accounts.append((energy["heat"], energy))
    rows = [[name, *(flows.get(name) for flows, _ in accounts)] for name in summary["heat_flow"]]
    rows.append(["(sources)", *(totals["source"] for _, totals in accounts)])
    if energy:
        rows.append(["(stored)", *(totals["stored"] for _, totals in accounts)])
    rows.append(["(imbalance)", *(f"{totals['imbalance']:.2g}" for _, totals in accounts)])
    return table(header, rows)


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
