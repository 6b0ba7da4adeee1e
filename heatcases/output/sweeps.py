"""A sweep as a table, a CSV file and plots."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from heatcases.output.files.series import csv_rows
from heatcases.output.plots.figures import colour, legend_below, new_figure, plain
from heatcases.output.terminal import table
from heatcases.output.text import degrees, printable
from heatcases.post.outputs import OUTPUTS

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Rows = Sequence[Mapping[str, Any]]


class _Group(NamedTuple):
    """The results that share a plot."""

    picture: str
    quantity: str
    unit: str
    columns: dict[str, list[Any]]  # by label, the value in each run


def _groups(rows: Rows) -> list[_Group]:
    """All the temperatures together, with the body's extremes, and then each kind of heat flow."""
    solved = [row for row in rows if "error" not in row]

    def columns(key: str, word: str) -> dict[str, list[Any]]:
        names = dict.fromkeys(name for row in solved for name in row.get(key, ()))
        return {f"{word} {printable(name)}": [row.get(key, {}).get(name) for row in rows] for name in names}

    unit = solved[0]["temperature_unit"] if solved else "C"
    temperatures: dict[str, list[Any]] = {}
    flows = []
    for kind in OUTPUTS:
        if kind.is_temperature:
            temperatures |= columns(kind.key, kind.word)
        else:
            flows.append(
                _Group(kind.key.replace("_", "-"), kind.quantity, kind.unit(unit), columns(kind.key, kind.word))
            )
    return [_Group("temperature", "Temperature", unit, temperatures | columns("temperature", "temperature")), *flows]


def _grid(rows: Rows) -> tuple[list[str], list[list[Any]]]:
    groups = _groups(rows)
    header = [*rows[0]["parameters"], *(f"{name} ({group.unit})" for group in groups for name in group.columns)]
    outputs = [column for group in groups for column in group.columns.values()]
    return header, [[*row["parameters"].values(), *(column[i] for column in outputs)] for i, row in enumerate(rows)]


def sweep_text(rows: Rows) -> str:
    return table(*_grid(rows))


def sweep_csv(rows: Rows) -> bytes:
    header, lines = _grid(rows)
    return csv_rows([map(_as_text, line) for line in (header, *lines)])


def _as_text(value: object) -> object:
    """A spreadsheet would run text that starts like a formula."""
    if not isinstance(value, str):
        return value
    return f"'{printable(value)}" if value.lstrip().startswith(tuple("=+-@")) else printable(value)


def sweep_pictures(rows: Rows) -> Iterator[tuple[str, Figure]]:
    """Against the first parameter, with a curve for each combination of the others."""
    first, *others = rows[0]["parameters"]
    families: dict[str, list[int]] = {}
    for index, row in enumerate(rows):
        families.setdefault("".join(f", {name} = {row['parameters'][name]}" for name in others), []).append(index)
    x = [row["parameters"][first] for row in rows]
    numeric = not any(isinstance(value, str) for value in x)
    x = x if numeric else [plain(value) for value in x]
    for picture, quantity, unit, curves in _groups(rows):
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
        ax.set(xlabel=plain(first), ylabel=f"{quantity} ({degrees(unit)})")
        ax.grid(True, alpha=0.3)
        legend_below(figure, entries)
        yield f"sweep-{picture}", figure
