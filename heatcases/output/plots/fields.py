"""Draw a temperature field, a heat flux or the cells of a mesh on matplotlib axes."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from heatcases.arrays import Array
from heatcases.mesh.mesh import Mesh
from heatcases.output.plots.surfaces import curves
from heatcases.output.plots.views import CornerView, FlatView, View, axis_label, changes, tidy_ticks
from heatcases.output.text import degrees

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from heatcases.post.solution import Solution

MAX_CELLS_DRAWN = 12_000  # past this, the cells' edges would fill the picture
_ARROWS = 20  # along the longer side


def temperature_label(solution: Solution) -> str:
    return f"Temperature ({degrees(solution.problem.temperature_unit)})"


def default_view(mesh: Mesh) -> View:
    return FlatView(mesh) if mesh.dimension == 2 else CornerView(mesh)


def uniform(values: Array) -> bool:
    """Whether the values differ by no more than a solver's round-off."""
    return bool(np.ptp(values) <= 1e-9 * np.abs(values).max())


def limits(values: Array) -> tuple[float, float]:
    """The range for a scale, widened where it would show nothing but round-off."""
    low, high = float(np.min(values)), float(np.max(values))
    margin = (0.01 * abs(high) or 1.0) if uniform(values) else 0.0
    return low - margin, high + margin


def draw_temperature(ax: Axes, solution: Solution) -> None:
    """A profile in 1D; in 2D the field, and in 3D the outer surface, with isotherms and a colour bar."""
    if solution.mesh.dimension == 1:
        draw_profile(ax, solution.mesh, solution.temperature, temperature_label(solution))
    else:
        paint_temperature([ax], [default_view(solution.mesh)], solution)


def draw_profile(ax: Axes, mesh: Mesh, nodal: Array, label: str) -> None:
    x = mesh.nodes[:, 0] / mesh.scale
    if len(mesh.cells) > MAX_CELLS_DRAWN:
        order = np.argsort(x, kind="stable")
        (line,) = ax.plot(x[order], nodal[order])
    else:
        (line,) = ax.plot(curves(x, mesh.cells), curves(nodal, mesh.cells), solid_capstyle="round")
    if len(x) <= 50:
        ax.plot(x, nodal, "o", color=line.get_color(), markersize=4)
    if uniform(nodal):
        ax.set_ylim(limits(nodal))
    ax.set(xlabel=axis_label(mesh, 0), ylabel=label)
    ax.ticklabel_format(axis="y", useOffset=False)
    tidy_ticks(ax, "x", x.min(), x.max())
    ax.grid(True, alpha=0.3)


def paint_temperature(axes: Sequence[Axes], views: Sequence[View], solution: Solution) -> None:
    """The field in each view, with isotherms at the ticks of one colour bar."""
    from matplotlib.ticker import MaxNLocator

    images = [view.raster.field(solution.temperature) for view in views]
    low, high = limits(solution.temperature)
    ticks = np.asarray(MaxNLocator(12, steps=[1, 2, 2.5, 5, 10]).tick_values(low, high))
    ticks = ticks[(ticks >= low - 1e-9 * (high - low)) & (ticks <= high + 1e-9 * (high - low))]
    # An isotherm exactly at a tick would trace the round-off on a face that is held at that temperature.
    levels = ticks[(ticks > low + 1e-3 * (high - low)) & (ticks < high - 1e-3 * (high - low))] + 1e-5 * (high - low)
    for ax, view, image in zip(axes, views, images, strict=True):
        shown = _show(ax, view, image, cmap="RdYlBu_r", vmin=low, vmax=high)
        if isinstance(view, CornerView):
            image = np.where(view.edges, np.nan, image)
        if np.isfinite(image).any() and not uniform(image[np.isfinite(image)]):
            x, y = view.raster.centres()
            ax.contour(x, y, image, levels, colors="0.15", linewidths=0.5, linestyles="solid", algorithm="serial")
        view.frame(ax)
    _colour_bar(shown, axes, label=temperature_label(solution), ticks=ticks)


def significant_flux(solution: Solution) -> tuple[Mesh, Array]:
    """A mesh whose materials share no nodes, and the flux at them, without the round-off of a uniform field."""
    mesh, flux = solution._flux_by_material
    return mesh, np.zeros_like(flux) if uniform(solution.temperature) else flux


def paint_flux(axes: Sequence[Axes], views: Sequence[FlatView], flux: Array) -> None:
    """The size of a flux at the nodes of the views' mesh in colour, and its direction as arrows of one length."""
    images = [[view.raster.field(component) for component in flux.T] for view in views]
    sizes = [np.sqrt(sum(component**2 for component in image)) for image in images]
    seen = np.concatenate([[0.0], *(size[view.raster.inside] for size, view in zip(sizes, views, strict=True))])
    # The peak at a singular corner would leave the rest of the body one colour.
    peak, usual = seen.max(), np.quantile(seen, 0.995)
    top = usual if peak > 1.5 * usual > 0 else peak or 1.0
    for ax, view, image, size in zip(axes, views, images, sizes, strict=True):
        shown = _show(ax, view, size, cmap="YlGnBu", vmin=0, vmax=top)
        step = max(view.raster.shape) // _ARROWS
        grid = np.s_[step // 2 :: step, step // 2 :: step]
        x, y = (values[grid] for values in np.meshgrid(*view.raster.centres()))
        u, v = (image[axis][grid] * stretch for axis, stretch in zip(view.axes, view.stretch, strict=True))
        flowing = np.hypot(*(image[axis][grid] for axis in view.axes)) > 1e-4 * top
        if flowing.any():
            u, v = np.array([u[flowing], v[flowing]]) / np.hypot(u, v)[flowing]
            length = 0.75 / _ARROWS * max(view.height / view.width, 1)
            style: dict[str, Any] = {"pivot": "middle", "color": "white", "edgecolor": "0.1", "linewidth": 0.5}
            ax.quiver(x[flowing], y[flowing], u, v, scale=1 / length, scale_units="width", width=length / 7, **style)
        view.frame(ax)
    _colour_bar(shown, axes, label="Heat flux (W/m²)", extend="max" if top < peak else "neither")


def draw_mesh(ax: Axes, mesh: Mesh, numbers: bool = False, view: View | None = None) -> None:
    """The cells' edges. With `numbers`, the user's node numbers, and the cell numbers in circles."""
    if mesh.dimension == 1:
        x = mesh.nodes[:, 0] / mesh.scale
        if len(mesh.cells) <= 300:
            ends = x[mesh.cells[:, :2]].ravel()
            ax.plot(ends, 0 * ends, "|", color="0.15", markersize=14, zorder=3)
        ax.set(xlabel=axis_label(mesh, 0), ylim=(-1, 1), yticks=[])
        ax.plot([x.min(), x.max()], [0, 0], color="0.15", linewidth=0.5, zorder=1)
        tidy_ticks(ax, "x", x.min(), x.max())
        points = np.array([x, 0 * x])
    else:
        view = view or default_view(mesh)
        _draw_edges(ax, view)
        view.frame(ax)
        points = view.project(mesh.nodes) if numbers else np.empty((2, 0))
    if numbers:
        ax.plot(*points, "o", color="0.15", markersize=3.5, zorder=3)
        backing = {"facecolor": "white", "edgecolor": "none", "alpha": 0.85, "pad": 0.6}
        for number, point in zip(mesh.node_numbers, points.T, strict=True):
            ax.annotate(str(number), point, (3, 3), textcoords="offset points", fontsize=9, bbox=backing)
        centres = points[:, mesh.cells] @ mesh.kind.tabulate(mesh.kind.centre[None])[0][:, 0]
        ring = {"boxstyle": "circle", "facecolor": "white", "edgecolor": "tab:blue"}
        # Below the centre, where a quadratic cell may have a node.
        for number, point in zip(mesh.cell_numbers, centres.T, strict=True):
            offset = (0, 0) if mesh.kind.simplex and mesh.dimension > 1 else (0, -14)
            style: dict[str, Any] = {"ha": "center", "va": "center", "color": "tab:blue", "fontsize": 8, "bbox": ring}
            ax.annotate(str(number), point, offset, textcoords="offset points", **style)


def _draw_edges(ax: Axes, view: View) -> None:
    mesh = view.mesh
    if isinstance(view, FlatView) and mesh.dimension == 2:
        if len(mesh.cells) <= MAX_CELLS_DRAWN:
            width = 0.7 if len(mesh.cells) < 500 else 0.25
            view.sides(ax, mesh.topology.pairs[:, 0], color="0.3", linewidth=width)
        return
    edges = changes(view.raster.flat(view.raster.surface.owners, -1)) & view.raster.inside
    if edges.sum() < 0.4 * view.raster.inside.sum():
        image = np.zeros((*edges.shape, 4), dtype=np.uint8)
        image[edges, 3] = 90
        ax.imshow(image, origin="lower", extent=view.raster.extent, zorder=1)


def _show(ax: Axes, view: View, image: Array, **options: Any) -> Any:
    return ax.imshow(image, origin="lower", extent=view.raster.extent, interpolation="nearest", **options)


def _colour_bar(shown: Any, axes: Sequence[Axes], **options: Any) -> None:
    bar = axes[0].figure.colorbar(shown, ax=list(axes), **options)
    bar.ax.ticklabel_format(useOffset=False)
