"""The pictures of a solution, for the output folder and the report."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from heatcases.output.plots import fields
from heatcases.output.plots.figures import colour, distinct_labels, legend_below, new_figure, plain
from heatcases.output.plots.groups import groups_figure
from heatcases.output.plots.views import CornerView, FlatView, View, figure_for
from heatcases.output.summary import value_heading
from heatcases.post.evidence import History
from heatcases.post.outputs import OUTPUTS
from heatcases.post.outputs.output import Output
from heatcases.post.solution import Solution

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_DOTS = 120  # more saved times than this would hide the line


class Picture(NamedTuple):
    name: str  # the stem of its file
    caption: str
    figure: Figure


def picture_names(dimension: int, transient: bool) -> list[str]:
    """Those that `pictures` may yield."""
    names = ["temperature", "heat-flux", "mesh"]
    if dimension == 3:
        names.append("temperature-cuts")
    if transient:
        names += map(_history_name, OUTPUTS)
    return names


def pictures(solution: Solution) -> Iterator[Picture]:
    """Each picture that suits the solution, made as it is asked for."""
    mesh, problem = solution.mesh, solution.problem
    when = "" if solution.time is None else f" at t = {solution.time:.6g} s"

    def titled(name: str, heading: str, detail: str, figure: Figure) -> Picture:
        figure.suptitle(f"{plain(problem.title, 64)}\n{heading}" if problem.title else heading, fontsize=11)
        return Picture(name, f"{heading}{detail}.", figure)

    views: list[View] = []
    split, flux = fields.significant_flux(solution)
    if mesh.dimension == 1:
        figure, ax = new_figure()
        fields.draw_temperature(ax, solution)
        yield titled("temperature", f"Temperature{when}", "", figure)
        figure, ax = new_figure()
        fields.draw_profile(ax, split, flux[:, 0], "Heat flux (W/m²)")
        yield titled(
            "heat-flux", f"Heat flux{when}", ", positive along x and averaged at the nodes within each material", figure
        )
    else:
        solid = mesh.dimension == 3
        flat = [FlatView(mesh, axis) for axis in range(3)] if solid else [FlatView(mesh)]
        corners = [CornerView(mesh), CornerView(mesh, opposite=True)] if solid else []
        views = [*corners, *flat]
        panels: list[tuple[str, str, Sequence[View]]] = [("temperature", "", flat)]
        if solid:
            panels = [("temperature", " on the surface", corners), ("temperature-cuts", " on three cuts", flat)]
        for name, where, shown in panels:
            figure, axes = figure_for(shown)
            fields.paint_temperature(axes, shown, solution)
            yield titled(name, f"Temperature{where}{when}", ", with isotherms at the colour bar's ticks", figure)
        if split is not mesh:
            flat = [FlatView(split, axis) for axis in range(3)] if solid else [FlatView(split)]
        figure, axes = figure_for(flat)
        fields.paint_flux(axes, flat, flux)
        heading = f"Heat flux{' on three cuts' if solid else ''}{when}"
        yield titled("heat-flux", heading, ": colour shows its size, and arrows its direction", figure)

    probes = {name: point * mesh.scale for name, point in solution._model.probes.items()}
    contacts = {f"{term.account} (contact)": term.members for term, _ in solution._model.contacts}
    drawn = mesh.relabelled(boundaries={**mesh.boundaries, **contacts})
    figure = groups_figure(drawn, problem.regions, [*problem.boundaries, *contacts], probes, views)
    yield titled("mesh", f"Mesh of {len(mesh.cells):,} cells", ", with its regions, boundaries and probes", figure)

    trace, history = solution.trace, solution.history
    if trace is None or history is None:
        return
    at_every_step = ", at every step, with dots at the saved times"
    for kind in OUTPUTS:
        if curves := getattr(trace, kind.key):
            figure = _history(trace, history, kind.key, value_heading(kind, problem.temperature_unit))
            if not kind.is_temperature:
                _leave_out_the_start(figure.axes[0], trace.time, curves, history.time[1])
            yield titled(_history_name(kind), kind.title, at_every_step, figure)


def _history_name(kind: type[Output]) -> str:
    return f"history-{kind.key.replace('_', '-')}"


def _history(trace: History, saved: History, kind: str, label: str) -> Figure:
    """`kind` is the key of an output. The saved times have their error bars, if there are any."""
    figure, ax = new_figure()
    entries = []
    curves = getattr(trace, kind)
    labels = distinct_labels(list(curves))
    for index, (name, values) in enumerate(curves.items()):
        style: dict[str, Any] = {"color": colour(index), "linestyle": ["-", "--", "-.", ":"][index // 20 % 4]}
        (line,) = ax.plot(trace.time, values, linewidth=1.2, **style)
        entries.append((line, labels[index]))
        if len(saved.time) <= _MOST_DOTS:
            bars = None if saved.errors is None else np.array(saved.errors[kind][name], dtype=float)
            ax.errorbar(saved.time, getattr(saved, kind)[name], bars, fmt=".", color=colour(index), elinewidth=0.8)
    if _spans_decades(saved.time):
        ax.set_xscale("log", nonpositive="mask")
        ax.set_xlim(saved.time[1] / 2, saved.time[-1] * 2)
    ax.set(xlabel="Time (s)", ylabel=label)
    ax.ticklabel_format(axis="y", useOffset=False)
    ax.grid(True, alpha=0.3)
    legend_below(figure, entries)
    return figure


def _spans_decades(times: Sequence[float]) -> bool:
    """Whether most saved times would crowd into the first hundredth of a linear axis."""
    return len(times) > 4 and float(np.median(times[1:])) < times[-1] / 100


def _leave_out_the_start(
    ax: Axes, times: Sequence[float], curves: Mapping[str, Sequence[float]], first_saved: float
) -> None:
    """A temperature fixed at t = 0 draws a flow without limit, which would flatten the rest of the plot."""
    flows = np.array(list(curves.values()))
    later = flows[:, np.array(times) >= first_saved / 10]
    if np.abs(flows[:, 0]).max() > 5 * np.abs(later).max() > 0:
        low, high = min(later.min(), 0.0), max(later.max(), 0.0)
        ax.set_ylim(low - 0.05 * (high - low), high + 0.05 * (high - low))
