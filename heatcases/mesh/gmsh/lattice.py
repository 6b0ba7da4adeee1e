"""Graded grids for drawings of rectangles or boxes alone. Their cells stay square-cornered however thin a layer is."""

from collections.abc import Sequence
from dataclasses import replace
from math import prod

import numpy as np

from heatcases.arrays import Array
from heatcases.errors import InputError
from heatcases.limits import check_nodes
from heatcases.mesh.base import BaseMesh
from heatcases.mesh.cells import CellType
from heatcases.mesh.generate.grid import grid
from heatcases.mesh.generate.shape import Shape
from heatcases.mesh.gmsh.settings import THINNEST, material_bounds, shape_key
from heatcases.mesh.gmsh.sizes import BUDGET, GROWTH, fitted
from heatcases.mesh.gmsh.solids import Brick
from heatcases.mesh.refinement.uniform import with_order, without_unused_nodes

_ALONG = (1 - np.cos(np.linspace(0, np.pi, 257))) / 2  # crowded at the ends, where the size changes fastest


def lattice(
    shapes: Sequence[Shape], bricks: Sequence[Brick], size: float | None, kind: CellType, key: str
) -> tuple[BaseMesh, frozenset[int]]:
    """A mesh in the shapes' unit whose groups are named by the shapes' indices, and the holes that cut something."""
    bounds = material_bounds(shapes, bricks)
    extent = float(np.ptp(bounds, axis=0).max())
    corners = np.array([brick.bounds for brick in bricks])  # (shape, low or high, axis)
    planes = [_distinct(np.clip(corners[..., axis], *bounds[:, axis]), extent) for axis in range(kind.dimension)]

    def steps(general: float, own: Sequence[float | None]) -> list[list[Array]]:
        growth = GROWTH[kind.dimension]
        return [_steps(at, corners[..., axis], shapes, own, general, growth) for axis, at in enumerate(planes)]

    def count(along: list[list[Array]]) -> float:
        return prod(1 + kind.order * sum(_cells(span) for span in spans) for spans in along)

    own = [shape.size for shape in shapes]
    if size is None:
        size = fitted(lambda trial: count(steps(trial, [None] * len(own))), BUDGET[kind.dimension], extent)
        detail = [float(np.ptp(brick.bounds, axis=0).max()) / 4 for brick in bricks]
        own = [given or (small if small < size else None) for given, small in zip(own, detail, strict=True)]
    along = steps(size, own)
    check_nodes(count(along), key)
    lines = [_line(at, spans) for at, spans in zip(planes, along, strict=True)]

    # The grid is made on the lines' indices, where every comparison is exact.
    counts = [len(line) - 1 for line in lines]
    whole = grid(*[(0, number) for number in counts], cells=counts, cell=kind.shape, order=1)
    index = np.rint(whole.nodes).astype(int)
    boxes = np.stack([np.abs(corners[..., axis, None] - line).argmin(axis=2) for axis, line in enumerate(lines)], 2)
    centres, owner, cutting = index[whole.cells].mean(axis=1), np.full(len(whole.cells), -1), set()
    for number, (shape, (low, high)) in enumerate(zip(shapes, boxes, strict=True)):
        inside = ((low < centres) & (centres < high)).all(axis=1)
        if shape.hole and (owner[inside] >= 0).any():
            cutting.add(number)
        owner[inside] = -1 if shape.hole else number
    if owner.max() < 0:
        raise InputError(f"{shape_key(max(cutting))}: this hole leaves nothing; check its size and its place")
    positions = np.column_stack([line[own] for line, own in zip(lines, index.T, strict=True)])
    mesh, owner = BaseMesh(positions, whole.cells[owner >= 0], whole.kind), owner[owner >= 0]
    outer = mesh.topology.outer
    centres, holder = index[mesh.side_nodes(outer)].mean(axis=1), np.full(len(outer), -1)
    for number, (low, high) in enumerate(boxes):
        touching = ((low <= centres) & (centres <= high)).all(axis=1) & ((centres == low) | (centres == high)).any(1)
        # A hole that lies clear of the body was clipped onto its surface.
        if (np.maximum(corners[number, 0] - bounds[1], bounds[0] - corners[number, 1]) <= _merged(extent)).all():
            holder[touching] = number
    mesh = mesh.relabelled(
        regions={str(number): np.flatnonzero(owner == number) for number in np.unique(owner)},
        boundaries={str(number): outer[holder == number] for number in np.unique(holder)},
    )
    return with_order(replace(without_unused_nodes(mesh), node_labels=None), kind.order), frozenset(cutting)


def blocks(bricks: Sequence[Brick]) -> int:
    """The fewest cells that a grid through all the bricks' planes can have."""
    return prod(len(np.unique(values)) - 1 for values in np.vstack([brick.bounds for brick in bricks]).T)


def _merged(extent: float) -> float:
    return THINNEST / 10 * extent


def _distinct(values: Array, extent: float) -> Array:
    values = np.unique(values)
    return values[np.diff(values, prepend=-np.inf) > _merged(extent)]


def _steps(
    planes: Array, ends: Array, shapes: Sequence[Shape], own: Sequence[float | None], general: float, growth: float
) -> list[Array]:
    """For each span between two planes, the number of cells up to each of the points `_ALONG` it."""
    sizes = np.array([given or general for given in own])
    holes = np.array([shape.hole for shape in shapes])
    # A hole's size holds on its walls, and so also across it: they run along the other axes.
    used = ~holes | np.array([given is not None for given in own])
    result = []
    for low, high in zip(planes, planes[1:], strict=False):
        points = low + (high - low) * _ALONG
        distance = np.maximum(np.maximum(ends[used, :1] - points, points - ends[used, 1:]), 0)
        density = 1 / (sizes[used, None] + growth * distance).min(axis=0)
        result.append(np.append(0, np.cumsum((high - low) * np.diff(_ALONG) * (density[1:] + density[:-1]) / 2)))
    return result


def _cells(steps: Array) -> float:
    return max(float(np.ceil(steps[-1] - 1e-6)), 1.0)


def _line(planes: Array, spans: list[Array]) -> Array:
    parts = [
        low + (high - low) * np.interp(np.linspace(0, steps[-1], int(_cells(steps)) + 1)[:-1], steps, _ALONG)
        for low, high, steps in zip(planes, planes[1:], spans, strict=False)
    ]
    return np.concatenate([*parts, planes[-1:]])
