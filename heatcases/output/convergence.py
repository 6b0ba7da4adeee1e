"""A convergence study as tables, a CSV file and a plot."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from heatcases.output.files.series import csv_rows
from heatcases.output.plots.figures import colour, legend_below, new_figure, plain
from heatcases.output.terminal import table
from heatcases.output.text import degrees, printable
from heatcases.post.outputs import OUTPUTS

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Study = Mapping[str, Any]
_LEVEL_HEADINGS = {"unknowns": "Unknowns", "cells": "Cells", "cell_size": "Cell size (m)", "step": "Step (s)"}


def _outputs(study: Study) -> Iterator[tuple[str, str, Mapping[str, Any]]]:
    """Each one's label, unit and findings. A word of ours comes first, so that no spreadsheet sees a formula."""
    unit = study["temperature_unit"]
    kinds = [("temperature", "temperature", unit), *((kind.key, kind.word, kind.unit(unit)) for kind in OUTPUTS)]
    for key, word, own_unit in kinds:
        for name, found in study[key].items():
            yield f"{word} {printable(name)}", own_unit, found


def convergence_text(study: Study) -> str:
    levels = study["levels"]
    heading = f"Convergence in {study['over']}" + (f", at t = {study['time']:.6g} s" if "time" in study else "")
    keys = [key for key in _LEVEL_HEADINGS if key in levels[0]]
    sizes = [[number, *(level[key] for key in keys)] for number, level in enumerate(levels, 1)]
    parts = [
        "\n".join(filter(None, [printable(study["title"]), heading])),
        table(["Level", *map(_LEVEL_HEADINGS.get, keys)], sizes),
    ]
    rows = []
    labels: dict[str, list[str]] = {}  # by the reason why they have no order
    for label, unit, found in _outputs(study):
        values = [f"{value + 0.0:.9g}" for value in found["values"]]
        converges = found["order"] is not None
        verdict = [f"{found['extrapolated']:.9g}", f"{found['order']:.2f}"] if converges else [None, found["status"]]
        rows.append([f"{label} ({degrees(unit)})", *values, *verdict])
        if converges:
            rows.append(["  error", *(f"{error:.2g}" for error in found["errors"]), None, None])
        else:
            labels.setdefault(found["reason"], []).append(label)
        if "time_errors" in found:
            rows.append(["  error in time", *(f"{error:.2g}" for error in found["time_errors"]), None, None])
    parts.append(table(["Output", *(f"Level {row[0]}" for row in sizes), "Extrapolated", "Order"], rows))
    reasons = [f"{', '.join(names)}: {printable(reason)}." for reason, names in labels.items()]
    return "\n\n".join(filter(None, [*parts, "\n".join(reasons), "\n".join(map(printable, study["notes"]))]))


def convergence_csv(study: Study) -> bytes:
    """A row for each output at each level."""
    keys = [key for key in _LEVEL_HEADINGS if key in study["levels"][0]]
    verdict = ["status", "order", "extrapolated"]
    headings = [_LEVEL_HEADINGS[key].lower() for key in keys]
    rows: list[list[object]] = [["output", "unit", "level", *headings, "value", "error", *verdict]]
    for label, unit, found in _outputs(study):
        for index, level in enumerate(study["levels"]):
            here = [found["values"][index], found["errors"] and found["errors"][index]]
            rows.append([label, unit, index + 1, *map(level.get, keys), *here, *map(found.get, verdict)])
    return csv_rows(rows)


def convergence_picture(study: Study) -> Figure:
    """Errors on logarithmic axes. An output with no limit to measure from shows its changes, dotted."""
    from matplotlib.patches import Patch

    key = "cell_size" if study["over"] == "space" else "step"
    sizes = [level[key] for level in study["levels"]]
    outputs = list(_outputs(study))
    panels = ["Temperature", *(["Heat flow"] if any(unit == "W" for _, unit, _ in outputs) else [])]
    figure, axes = new_figure(1, len(panels), squeeze=False)
    entries: list[tuple[Any, str]] = []
    for label, unit, found in outputs:
        ax, name = axes[0, int(unit == "W")], plain(label, 44)
        style = {"color": colour(len(entries)), "marker": "os^vD"[len(entries) % 5], "fillstyle": "none"}
        if found["status"] == "exact":
            entries.append((Patch(visible=False), f"{name}: exact"))
        elif found["order"] is None:
            (line,) = ax.plot(sizes[1:], _heights(np.diff(found["values"])), linestyle=":", **style)
            entries.append((line, f"{name}: {found['status']}"))
        else:
            (line,) = ax.plot(sizes, _heights(found["errors"]), **style)
            entries.append((line, f"{name}: order {found['order']:.2f}"))
    for ax, title, unit in zip(axes[0], panels, "KW", strict=False):
        ax.set(title=title, xscale="log", xlim=(sizes[-1] / 1.3, sizes[0] * 1.3), xlabel=_LEVEL_HEADINGS[key])
        ax.set_xticks(sizes, [f"{size:.3g}" for size in sizes], rotation=45 * (len(sizes) > 6))
        ax.set_xticks([], minor=True)
        styles = {line.get_linestyle() for line in ax.lines}
        meanings = {"-": "Error against the extrapolated value", ":": "Dotted: change from the level before"}
        ax.set_ylabel("\n".join(f"{text} ({unit})" for line, text in meanings.items() if line in styles))
        if styles:
            ax.set_yscale("log")
            low, high = ax.get_ylim()
            # A decade at least, so that changes that do not shrink look level.
            ax.set_ylim(min(low, (low * high / 10) ** 0.5), max(high, (low * high * 10) ** 0.5))
            ax.grid(True, alpha=0.3)
        else:
            ax.set_yticks([])
            ax.text(0.5, 0.5, "Exact to round-off", ha="center", transform=ax.transAxes)
    figure.suptitle(": ".join(filter(None, [plain(study["title"], 60), f"convergence in {study['over']}"])))
    legend_below(figure, entries)
    return figure


def _heights(values: Any) -> Any:
    return np.where(np.asarray(values) == 0, np.nan, np.abs(values))
