"""The pictures of a solution, for the output folder and the report."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from heatcases.analysis.solution import Solution
from heatcases.model.terms import Touching
from heatcases.output import fields
from heatcases.output.figures import colour, legend_below, new_figure, plain
from heatcases.output.groups import groups_figure
from heatcases.output.views import CornerView, FlatView, View, figure_for

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Picture(NamedTuple):
    name: str  # the stem of its file
    caption: str
    figure: Figure


def picture_names(dimension: int, transient: bool) -> list[str]:
    """Those that `pictures` may yield."""
    histories = ["history-probes", "history-heat-flow"]
    return ["temperature", "heat-flux", "mesh", *["temperature-cuts"] * (dimension == 3), *histories * transient]


def pictures(solution: Solution) -> Iterator[Picture]:
    """Each picture that suits the solution, made as it is asked for."""
    mesh, problem = solution.mesh, solution.problem
    when = "" if solution.time is None else f" at t = {solution.time:.6g} s"

    def titled(name: str, heading: str, detail: str, figure: Figure) -> Picture:
        figure.suptitle(f"{plain(problem.title, 64)}\n{heading}" if problem.title else heading, fontsize=11)
        return Picture(name, f"{heading}{detail}.", figure)

    views: list[View] = []
    if mesh.dimension == 1:
        figure, ax = new_figure()
        fields.draw_temperature(ax, solution)
        yield titled("temperature", f"Temperature{when}", "", figure)
        figure, ax = new_figure()
        fields.draw_profile(ax, mesh, fields.significant_flux(solution)[:, 0], "Heat flux (W/m²)")
        yield titled("heat-flux", f"Heat flux{when}", ", positive along x and averaged at the nodes", figure)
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
        figure, axes = figure_for(flat)
        fields.paint_flux(axes, flat, solution)
        heading = f"Heat flux{' on three cuts' * solid}{when}"
        yield titled("heat-flux", heading, ": colour shows its size, and arrows its direction", figure)

    probes = {name: point * mesh.scale for name, point in solution._model.probes.items()}
    contacts = {
        f"{term.account} (contact)": term.members for term in solution._model.terms if isinstance(term, Touching)
    }
    drawn = mesh.relabelled(boundaries={**mesh.boundaries, **contacts})
    figure = groups_figure(drawn, problem.regions, [*problem.boundaries, *contacts], probes, views)
    yield titled("mesh", f"Mesh of {len(mesh.cells):,} cells", ", with its regions, boundaries and probes", figure)

    history = solution.history
    if history is not None and history.probes:
        figure = _history(history.time, history.probes, fields.temperature_label(solution))
        yield titled("history-probes", "Temperature at the probes", ", at the saved times", figure)
    if history is not None and history.heat_flow:
        # A temperature fixed at t = 0 draws a flow without limit, which would flatten the rest of the plot.
        flows = history.heat_flow
        sizes = [max(abs(values[part]) for values in flows.values()) for part in (0, 1)]
        start = int(sizes[0] > 5 * sizes[1] and len(history.time) > 2)
        curves = {name: values[start:] for name, values in flows.items()}
        figure = _history(history.time[start:], curves, "Heat flow into the body (W)")
        yield titled("history-heat-flow", "Heat flow through the boundaries", ", at the saved times", figure)


def _history(time: Sequence[float], curves: Mapping[str, Sequence[float]], label: str) -> Figure:
    figure, ax = new_figure()
    entries = []
    for index, (name, values) in enumerate(curves.items()):
        style: dict[str, Any] = {"color": colour(index), "linestyle": ["-", "--", "-.", ":"][index // 20 % 4]}
        (line,) = ax.plot(time, values, marker="." if len(time) <= 60 else "", **style)
        entries.append((line, plain(name)))
    ax.set(xlabel="Time (s)", ylabel=label)
    ax.ticklabel_format(axis="y", useOffset=False)
    ax.grid(True, alpha=0.3)
    legend_below(figure, entries)
    return figure
