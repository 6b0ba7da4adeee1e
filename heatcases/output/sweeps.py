"""A sweep as a table, a CSV file and plots."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from heatcases.output.files.series import csv_rows
from heatcases.output.plots.figures import colour, legend_below, new_figure, plain
from heatcases.output.terminal import table
from heatcases.output.text import degrees, printable

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Rows = Sequence[Mapping[str, Any]]


def _columns(rows: Rows) -> tuple[dict[str, list[Any]], dict[str, list[Any]], str]:
    """The temperatures and the heat flows, each by its label, and the temperature's unit."""
    solved = [row for row in rows if "error" not in row]

    def columns(key: str, word: str) -> dict[str, list[Any]]:
        names = dict.fromkeys(name for row in solved for name in row[key])
        return {f"{word} {printable(name)}": [row.get(key, {}).get(name) for row in rows] for name in names}

    unit = solved[0]["temperature_unit"] if solved else "C"
    return columns("probes", "probe") | columns("temperature", "temperature"), columns("heat_flow", "heat_flow"), unit


def _grid(rows: Rows) -> tuple[list[str], list[list[Any]]]:
    temperatures, flows, unit = _columns(rows)
    header = [
        *rows[0]["parameters"],
        *(f"{name} ({unit})" for name in temperatures),
        *(f"{name} (W)" for name in flows),
    ]
    outputs = [*temperatures.values(), *flows.values()]
    return header, [[*row["parameters"].values(), *(column[i] for column in outputs)] for i, row in enumerate(rows)]


def sweep_text(rows: Rows) -> str:
    return table(*_grid(rows))


def sweep_csv(rows: Rows) -> bytes:
    header, lines = _grid(rows)
    return csv_rows([map(_as_text, line) for line in (header, *lines)])


def _as_text(value: object) -> object:
    """A spreadsheet would run text that starts like a formula."""
    return "'" * value.lstrip().startswith(tuple("=+-@")) + printable(value) if isinstance(value, str) else value


def sweep_pictures(rows: Rows) -> Iterator[tuple[str, Figure]]:
    """Against the first parameter, with a curve for each combination of the others."""
    first, *others = rows[0]["parameters"]
    temperatures, flows, unit = _columns(rows)
    families: dict[str, list[int]] = {}
    for index, row in enumerate(rows):
        families.setdefault("".join(f", {name} = {row['parameters'][name]}" for name in others), []).append(index)
    x = [row["parameters"][first] for row in rows]
    numeric = not any(isinstance(value, str) for value in x)
    x = x if numeric else [plain(value) for value in x]
    for name, curves, label in (
        ("sweep-temperature", temperatures, f"Temperature ({degrees(unit)})"),
        ("sweep-heat-flow", flows, "Heat flow into the body (W)"),
    ):
        if not curves:
            continue
        figure, ax = new_figure()
        entries: list[tuple[Any, str]] = []
        for column, values in curves.items():
            for family, members in families.items():
                members = sorted(members, key=x.__getitem__) if numeric else members
                heights = [float("nan") if values[i] is None else values[i] for i in members]
                (line,) = ax.plot([x[i] for i in members], heights, "o-", color=colour(len(entries)))
                entries.append((line, plain(column + family, 60)))
        if numeric and 0 < 50 * min(x) < max(x):
            ax.set_xscale("log")
        ax.set(xlabel=plain(first), ylabel=label)
        ax.grid(True, alpha=0.3)
        legend_below(figure, entries)
        yield name, figure
