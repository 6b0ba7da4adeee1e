"""The picture of a mesh with its regions, boundaries and probes, which shows a user what was selected."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import count, product
from typing import TYPE_CHECKING, Any

import numpy as np

from heatcases.arrays import Array
from heatcases.mesh.mesh import Mesh
from heatcases.output.plots.fields import draw_mesh
from heatcases.output.plots.figures import colour, distinct_labels, legend_below, new_figure, plain
from heatcases.output.plots.views import CornerView, FlatView, View, figure_for
from heatcases.output.regions import region_numbers

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_GREY = (0.93, 0.93, 0.93)
_TOLD_BY_COLOUR = 8  # more groups than this are tagged as well
_LONGEST_TAG = 10  # letters of a name that can stand on its group without hiding it
_LONGEST_LABEL = 80  # letters of a name in the legend; as many as Abaqus allows
_TAG_LETTERS = "ABCDEFGHJKLMNPQRSTUVWXYZ"  # I and O look like numbers
_MAX_TAGS = 120
_MAX_PROBE_NAMES = 25


class _Key:
    """The colours, tags and legend labels of a list of regions or of boundaries.

    A tag is the name that a case uses. A longer name gets the next of `spare_tags`, which the legend explains.
    """

    def __init__(
        self,
        kind: str,
        names: Sequence[str],
        colours: Sequence[Sequence[float]],
        shown: Array,
        spare_tags: Iterator[str],
    ) -> None:
        self.colours = np.array([*colours, _GREY])  # -1 stands for no group
        self.tags: dict[int, str] = {}
        labels = distinct_labels([names[index] for index in shown], _LONGEST_LABEL)
        self.labels = {index: f"{kind}: {label}" for index, label in zip(shown.tolist(), labels, strict=True)}
        # A region and a boundary may have the same number, so a boundary's tag has a frame.
        self._frame = "black" if kind == "boundary" else "none"
        if len(shown) > _TOLD_BY_COLOUR:
            for index in shown[:_MAX_TAGS].tolist():
                if len(names[index]) <= _LONGEST_TAG:
                    self.tags[index] = plain(names[index], _LONGEST_LABEL)
                else:
                    self.tags[index] = next(spare_tags)
                    self.labels[index] = f"{self.tags[index]} {self.labels[index]}"

    def tag(self, ax: Axes, index: int, point: Any) -> None:
        if index in self.tags:
            box = {"facecolor": "white", "edgecolor": self._frame, "linewidth": 0.4, "alpha": 0.75, "pad": 0.9}
            ax.annotate(self.tags[index], point, ha="center", va="center", fontsize=6, bbox=box, zorder=5)


def _spare_tags(names: Iterable[str]) -> Iterator[str]:
    """[A], [B] ... [AA] and so on, without those that could be taken for one of the `names`."""
    taken = {name.strip("[] ").upper() for name in names}
    for length in count(1):
        for letters in map("".join, product(_TAG_LETTERS, repeat=length)):
            if letters not in taken:
                yield f"[{letters}]"


def groups_figure(
    mesh: Mesh,
    regions: Iterable[str] = (),
    boundaries: Iterable[str] = (),
    probes: Mapping[str, Array] | None = None,
    views: Sequence[View] | None = None,
) -> Figure:
    """`regions` and `boundaries` are a problem's, which show over the mesh's other groups. `probes` are in metres.

    `views` saves making them again: one in 2D; in 3D the two corners and then the cuts.
    """
    from matplotlib.lines import Line2D
    from matplotlib.patches import Patch

    names, numbers = region_numbers(mesh, regions)
    pale = [_GREY, *(0.6 + 0.4 * np.array(colour(i)) for i in range(len(names) - 1))]
    spare_tags = _spare_tags([*names, *mesh.boundaries, *mesh.node_sets, *(probes or {})])
    listed = [name for name in boundaries if name in mesh.boundaries]
    edges = [*(name for name in mesh.boundaries if name not in listed), *listed]
    edges = [name for name in edges if len(mesh.boundaries[name])]
    strong = [colour(i + 3) for i in range(len(edges))]
    boundary_key = _Key("boundary", edges, strong, np.arange(len(edges)), spare_tags)
    region_key = _Key("region", names, pale, np.flatnonzero(np.bincount(numbers)), spare_tags)
    sides = [mesh.boundaries[name] for name in edges]

    if mesh.dimension == 1:
        figure, ax = new_figure(size=(7, 2))
        _rod(ax, mesh, numbers, sides, region_key, boundary_key)
        _mark(ax, probes or {}, lambda points: np.array([points[:, 0] / mesh.scale, 0 * points[:, 0]]))
    elif mesh.dimension == 2:
        view = views[0] if views else FlatView(mesh)
        assert isinstance(view, FlatView)
        figure, (ax,) = figure_for([view])
        _paint(ax, view, numbers[view.raster.surface.owners], region_key)
        for index, members in enumerate(sides):
            view.sides(ax, members, color=boundary_key.colours[index], linewidth=3.5, solid_capstyle="round")
            points = view.project(mesh.nodes[mesh.side_nodes(members)[:, :2]].mean(axis=1))
            boundary_key.tag(ax, index, _middle(points))
        _mark(ax, probes or {}, view.project)
    else:
        views = views or [CornerView(mesh), CornerView(mesh, True), *(FlatView(mesh, axis) for axis in range(3))]
        figure = _solid(views, numbers, sides, region_key, boundary_key, probes or {})

    entries: list[tuple[Any, str]] = [
        (Line2D([], [], color=boundary_key.colours[index], linewidth=4), label)
        for index, label in boundary_key.labels.items()
    ]
    for index, label in region_key.labels.items():
        entries.append((Patch(facecolor=region_key.colours[index], edgecolor="0.4"), label))
    if probes:
        entries.insert(0, (Line2D([], [], linestyle="", marker="X", color="black"), "probe"))
    legend_below(figure, entries)
    return figure


def _rod(ax: Axes, mesh: Mesh, numbers: Array, sides: list[Array], regions: _Key, boundaries: _Key) -> None:
    x = mesh.nodes[:, 0] / mesh.scale
    for index in regions.labels:
        ends = np.sort(x[mesh.cells[numbers == index, :2]], axis=1)
        ends = ends[np.argsort(ends[:, 0])]
        breaks = np.flatnonzero(ends[1:, 0] > ends[:-1, 1])
        starts, stops = ends[np.r_[0, breaks + 1], 0], ends[np.r_[breaks, -1], 1]
        ax.broken_barh(list(zip(starts, stops - starts, strict=True)), (-0.2, 0.4), color=regions.colours[index])
        regions.tag(ax, index, ((starts[0] + stops[0]) / 2, -0.35 - 0.15 * (index % 4)))
    for index, members in enumerate(sides):
        at = x[mesh.side_nodes(members)[:, 0]]
        ax.vlines(at, -0.4, 0.4, color=boundaries.colours[index], linewidth=4, zorder=4)
        boundaries.tag(ax, index, (at[0], 0.6))
    draw_mesh(ax, mesh)


def _solid(
    views: Sequence[View],
    numbers: Array,
    sides: list[Array],
    regions: _Key,
    boundaries: _Key,
    probes: Mapping[str, Array],
) -> Figure:
    """Boundaries from two corners; below them, if there are several regions, those on the surface and on each cut."""
    mesh = views[0].mesh
    rows = 1 if len(regions.labels) == 1 else 3
    figure, ax = new_figure(size=(9, 3.9 if rows == 1 else 10))
    ax.remove()
    figure.set_layout_engine("constrained")
    strips = figure.add_gridspec(rows, 1, height_ratios=[4, 4, 2.5][:rows])
    grid = [strips[row].subgridspec(1, columns) for row, columns in enumerate([2, 2, 3][:rows])]
    on_side = np.full(len(mesh.cells) * mesh.facets_per_cell, -1, dtype=np.int32)
    for index, members in enumerate(sides):
        on_side[members] = index
    for column, view in enumerate(views[:2]):
        owners = view.raster.surface.owners
        panels = [
            ("Boundaries", on_side[owners], boundaries),
            ("Regions", numbers[owners // mesh.facets_per_cell], regions),
        ]
        for row, (title, groups, key) in enumerate(panels[:rows]):
            ax = figure.add_subplot(grid[row][column])
            _paint(ax, view, groups, key)
            ax.set_title(f"{title}, {view.title.lower()}", fontsize=10)
            _mark(ax, probes, view.project)
    for column, view in enumerate(views[2:] if rows > 1 else []):
        ax = figure.add_subplot(grid[2][column])
        _paint(ax, view, numbers[view.raster.surface.owners], regions)
    return figure


def _paint(ax: Axes, view: View, groups: Array, key: _Key) -> None:
    """Colour each triangle by its group, and draw the cells over them."""
    raster = view.raster
    image = raster.flat(groups, -1)
    colours = (255 * np.column_stack([key.colours, np.ones(len(key.colours))])).astype(np.uint8)[image]
    colours[~raster.inside] = 0
    ax.imshow(colours, origin="lower", extent=raster.extent, interpolation="nearest")
    x, y = raster.centres()
    for index in key.tags:
        rows, columns = np.nonzero(image == index)
        if len(rows):
            key.tag(ax, index, _middle(np.array([x[columns], y[rows]])))
    draw_mesh(ax, view.mesh, view=view)


def _middle(points: Array) -> Array:
    """The one nearest to their mean, which itself may lie outside the group."""
    return points[:, ((points - points.mean(axis=1, keepdims=True)) ** 2).sum(axis=0).argmin()]


def _mark(ax: Axes, probes: Mapping[str, Array], project: Any) -> None:
    if not probes:
        return
    points = project(np.array(list(probes.values())))
    named = len(probes) <= _MAX_PROBE_NAMES
    size = 9 if named else 4
    ax.plot(*points, "X", color="black", markeredgecolor="white", markeredgewidth=size / 12, markersize=size, zorder=6)
    box = {"facecolor": "white", "edgecolor": "none", "alpha": 0.8, "pad": 1}
    for label, point in zip(distinct_labels(list(probes)), points.T, strict=True) if named else ():
        ax.annotate(label, point, (6, 6), textcoords="offset points", fontsize=9, bbox=box, zorder=6)
