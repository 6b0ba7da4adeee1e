"""Ways of looking at a mesh: flat, for a 2D body or a cut, and from a corner, for a solid."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from heatcases.arrays import Array
from heatcases.mesh.mesh import Mesh
from heatcases.output.plots import surfaces
from heatcases.output.plots.figures import new_figure, plain
from heatcases.output.plots.raster import Raster

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_SLENDER = 8  # a body longer than this many widths is drawn wider than it is
_STRETCHED = 4  # namely this many widths long


def axis_label(mesh: Mesh, axis: int, stretch: float = 1.0) -> str:
    return f"{'xyz'[axis]} ({plain(mesh.unit)})" + (f",\nstretched {stretch:,.0f} times" if stretch > 1 else "")


def tidy_ticks(ax: Axes, which: Any, low: float, high: float) -> None:
    """Map coordinates in full, and few enough of them to fit."""
    if max(abs(low), abs(high)) > 100 * (high - low):
        ax.ticklabel_format(axis=which, style="plain", useOffset=False)
        ax.locator_params(axis=which, nbins=3)
    else:
        ax.ticklabel_format(axis=which, scilimits=(-3, 5))


def _stretches(sizes: Array) -> Array:
    return np.where(sizes * _SLENDER < sizes.max(), np.round(sizes.max() / _STRETCHED / sizes), 1.0)


def _pixels(width: float, height: float, longest: int) -> tuple[int, int]:
    return int(longest * height / max(width, height)) + 2, int(longest * width / max(width, height)) + 2


def changes(image: Array) -> Array:
    """The pixels that differ from the one to their right or above."""
    return (np.diff(image, axis=0, append=image[-1:]) != 0) | (np.diff(image, axis=1, append=image[:, -1:]) != 0)


class FlatView:
    """A 2D mesh, or the cut across an axis through the middle of a 3D one. Its coordinates are in the mesh's unit."""

    def __init__(self, mesh: Mesh, across: int | None = None) -> None:
        self.mesh, self.title = mesh, ""
        self.axes = [axis for axis in range(mesh.dimension) if axis != across]
        surface = surfaces.whole(mesh) if across is None else self._cut(across)
        x, y = (surface.sample(mesh.nodes[:, axis] / mesh.scale) for axis in self.axes)
        sizes = np.array([np.ptp(x), np.ptp(y)])
        self.stretch = _stretches(sizes)
        self.width, self.height = sizes * self.stretch
        self.raster = Raster(surface, x, y, _pixels(self.width, self.height, 640 if across is None else 480))

    def _cut(self, across: int) -> surfaces.Surface:
        mesh, along = self.mesh, self.mesh.nodes[:, across]
        digits = 1 - int(np.floor(np.log10(np.ptp(along) / mesh.scale)))
        position = round((along.min() + along.max()) / 2 / mesh.scale, digits) * mesh.scale
        surface = surfaces.cut(mesh, across, position)
        if not len(surface.triangles) or min(np.ptp(surface.sample(mesh.nodes[:, a])) for a in self.axes) == 0:
            centres = along[mesh.cells].mean(axis=1)  # the middle lies between separate pieces
            position = centres[np.abs(centres - position).argmin()]
            surface = surfaces.cut(mesh, across, position)
        shown = round(position / mesh.scale, digits + 2) + 0.0
        self.title = f"{'xyz'[across]} = {shown:.12g} {plain(mesh.unit)}"
        return surface

    def project(self, points: Array) -> Array:
        """Rows of points in metres, as (x, y) on the axes."""
        return points[:, self.axes].T / self.mesh.scale

    def sides(self, ax: Axes, sides: Array, **style: Any) -> Any:
        """Draw sides of a 2D mesh as one line."""
        lines = self.mesh.side_nodes(sides)
        return ax.plot(*(surfaces.curves(axis, lines) / self.mesh.scale for axis in self.mesh.nodes.T), **style)[0]

    def frame(self, ax: Axes) -> None:
        """Draw the body's outline and the axes around it."""
        if self.mesh.dimension == 2:
            self.sides(ax, self.mesh.topology.outer, color="0.15", linewidth=0.8)
        left, right, bottom, top = self.raster.extent
        dx, dy = 0.025 * max(self.width, self.height) / self.stretch
        labels = [axis_label(self.mesh, axis, stretch) for axis, stretch in zip(self.axes, self.stretch, strict=True)]
        ax.set(xlim=(left - dx, right + dx), ylim=(bottom - dy, top + dy), xlabel=labels[0], ylabel=labels[1])
        ax.set_aspect(self.stretch[1] / self.stretch[0])
        tidy_ticks(ax, "x", left, right)
        tidy_ticks(ax, "y", bottom, top)
        if self.title:
            ax.set_title(self.title, fontsize=10)


class CornerView:
    """The outside of a 3D mesh in parallel projection, z upwards: from above and in front, or from opposite."""

    def __init__(self, mesh: Mesh, opposite: bool = False) -> None:
        self.mesh = mesh
        self.title = "From behind and below" if opposite else "From in front and above"
        self._low, self._high = (np.array([end(axis) for axis in mesh.nodes.T]) for end in (np.min, np.max))
        self._stretch = _stretches(self._high - self._low)
        eye = np.array([0.5, -0.75, 0.45]) * (-1 if opposite else 1)
        right = np.cross([0, 0, 1], eye)
        camera = np.array([right, np.cross(eye, right), eye])
        self._camera = camera / np.linalg.norm(camera, axis=1, keepdims=True)
        surface = surfaces.skin(mesh, mesh.topology.outer)
        self._nodes = self._seen(mesh.nodes)
        self._points = np.array([surface.sample(axis) for axis in self._nodes])
        x, y, depth = self._points
        self.raster = Raster(surface, x, y, _pixels(np.ptp(x), np.ptp(y), 560), depth)

    def _seen(self, points: Array) -> Array:
        sizes = (self._high - self._low) * self._stretch
        return self._camera @ ((points - self._low) * (self._stretch / sizes.max())).T

    def project(self, points: Array) -> Array:
        return self._seen(points)[:2]

    @cached_property
    def _normals(self) -> Array:
        """An image of unit normals, turned to the eye."""
        first, second, third = self._points.T[self.raster.surface.triangles.T]
        normals = np.cross(second - first, third - first)
        normals /= np.copysign(np.linalg.norm(normals, axis=1) + 1e-300, normals[:, 2])[:, None]
        return self.raster.flat(normals, 0.0)

    @cached_property
    def edges(self) -> Array:
        """The pixels on the silhouette, on a crease, or where one part passes in front of another."""
        depth = np.nan_to_num(self.raster.field(self._nodes[2]), nan=-9.0)
        found = np.zeros(self.raster.shape, dtype=bool)
        for axis in (0, 1):
            turn = (self._normals * np.roll(self._normals, 1, axis)).sum(axis=2)
            found |= (turn < 0.8) | ~np.roll(self.raster.inside, -1, axis)
            found |= np.abs(depth - np.roll(depth, 1, axis)) > 0.03
        return found & self.raster.inside

    def frame(self, ax: Axes) -> None:
        """Shade the image, and measure the body along three edges of its bounding box."""
        shadow = np.zeros((*self.raster.shape, 4), dtype=np.float32)
        shadow[..., 3] = 0.3 * self.raster.inside * (1 - np.clip(self._normals @ [-0.3, 0.5, 0.81], 0, 1))
        shadow[self.edges, 3] = 0.7
        ax.imshow(shadow, origin="lower", extent=self.raster.extent, zorder=1)
        box = self.project(np.array([np.where(corner, self._high, self._low) for corner in np.ndindex(2, 2, 2)]))
        for axis in range(3):
            self._measure(ax, axis, box)
        (left, bottom), (right, top) = box.min(axis=1) - 0.2, box.max(axis=1) + 0.05
        ax.set(xlim=(left, right + 0.1), ylim=(bottom, top), aspect=1)
        ax.set_axis_off()
        ax.set_title(self.title, fontsize=10)

    def _measure(self, ax: Axes, axis: int, box: Array) -> None:
        """An arrow beside the lowest edge of the box along x or y, or the leftmost one along z."""
        starts, ends = np.moveaxis(box.reshape(2, 2, 2, 2), axis + 1, 0).reshape(2, 2, 4)
        along = ends[:, 0] - starts[:, 0]
        out = np.array([-1.0, 0.0]) if axis == 2 else np.array([along[1], -along[0]]) * np.sign(along[0])
        out /= np.linalg.norm(out)
        start = starts[:, (out @ starts).argmax()] + 0.04 * out
        ax.annotate("", start + along, start, arrowprops={"arrowstyle": "->", "color": "0.3"}, annotation_clip=False)
        low, high = self._low[axis] / self.mesh.scale, self._high[axis] / self.mesh.scale
        digits = 3 - int(np.floor(np.log10(high - low)))
        span = f"{round(low, digits) + 0.0:.12g} to {round(high, digits) + 0.0:.12g}"
        label = axis_label(self.mesh, axis, self._stretch[axis]).replace(")", f") {span}", 1)
        angle = np.degrees(np.arctan2(out[0], -out[1])) if axis < 2 else 90
        x, y = start + along / 2 + 0.02 * out
        place = "top" if axis < 2 else "bottom"
        ax.text(x, y, label, rotation=angle, rotation_mode="anchor", ha="center", va=place, fontsize=8)


View = FlatView | CornerView


def figure_for(views: Sequence[View]) -> tuple[Figure, list[Axes]]:
    """A figure with a row of axes for the views, about as tall as they need."""
    widths = [view.raster.shape[1] / view.raster.shape[0] for view in views]  # for a height of one
    height = min({1: 5.4, 2: 8.4}.get(len(views), 9.0) / sum(widths), 4.6)
    size = (max(1.3 + 0.8 * len(views) + height * sum(widths), 6.0), max(height, 1.4) + 1.2)
    figure, axes = new_figure(1, len(views), size=size, squeeze=False, width_ratios=widths)
    return figure, list(axes[0])
