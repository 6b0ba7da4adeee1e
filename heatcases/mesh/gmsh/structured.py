"""Meshes from gmsh, numbered as a textbook would.

gmsh spaces nodes by numerical integration, which is good to 1e-12 at best. Each is moved onto its exact position.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import prod
from pathlib import Path
from time import perf_counter

import numpy as np

from heatcases.arrays import Array, find_rows, mask
from heatcases.errors import InputError, SolveError
from heatcases.limits import check_nodes
from heatcases.mesh.base import BaseMesh
from heatcases.mesh.gmsh.convert import as_mesh
from heatcases.mesh.gmsh.process import run

_JOBS = "heatcases.mesh.gmsh.jobs"


def grid(
    spans: Sequence[tuple[float, float]],
    cells: Sequence[int],
    *,
    cell: str = "quad",
    order: int = 1,
    region: str,
    sides: Sequence[str] = ("left", "right", "bottom", "top"),
    key: str = "mesh.grid",
) -> BaseMesh:
    """An interval or a rectangle. Nodes and cells go row by row from the origin; corners turn anticlockwise from
    the lower left; triangles are cut along the rising diagonal. `key` names the setting that gives the size.
    """
    started = perf_counter()
    counts = [order * count + 1 for count in cells]
    check_nodes(prod(counts), key)
    common = {"order": order, "region": region, "sides": sides[: 2 * len(cells)]}
    if len(cells) == 1:
        mesh = as_mesh(run(f"{_JOBS}.structured:interval", cells=cells[0], **common))
    else:
        mesh = as_mesh(run(f"{_JOBS}.structured:rectangle", cells=cells, quads=cell == "quad", **common))
    lattice = np.rint(order * mesh.nodes).astype(int)
    index = np.ravel_multi_index(tuple(lattice.T), counts, order="F")
    axes = [np.linspace(*span, count) for span, count in zip(spans, counts, strict=True)]
    nodes = np.column_stack([axis.ravel("F") for axis in np.meshgrid(*axes, indexing="ij")])
    rows = _lowest_corner_first(index[mesh.cells], mesh.kind.corners)
    rows = rows[np.lexsort((rows[:, 1], rows[:, 0]))]
    return replace(_renumbered(mesh, index, nodes, rows), seconds=perf_counter() - started)


def macro_cells(
    nodes: Array,
    cells: Sequence[Sequence[int]],
    *,
    region: str,
    boundaries: Mapping[str, Sequence[tuple[int, int]]],
    arcs: Sequence[tuple[int, int]],
) -> BaseMesh:
    """Six-node triangles or nine-node quads with these nodes and this connectivity, numbered from 1.

    gmsh is given the corners and the `arcs` about the origin. It must find the other nodes where `nodes` has them.
    """
    started = perf_counter()
    size = np.abs(nodes).max()
    corners = [row[: len(row) // 2] for row in cells]
    points = {number: (nodes[number - 1] / size).tolist() for row in corners for number in row}
    job = f"{_JOBS}.structured:macro_cells"
    mesh = as_mesh(run(job, points=points, cells=corners, region=region, boundaries=boundaries, arcs=arcs))
    distances = np.linalg.norm(mesh.nodes[:, None] - nodes / size, axis=2)
    if distances.min(axis=1).max() > 1e-6:
        raise InputError(
            "nodes: gmsh did not put the nodes at their stated positions; put each node that is not a corner in the "
            "middle of its edge or cell, and name the curved boundaries in arcs"
        )
    renumbered = _renumbered(mesh, distances.argmin(axis=1), nodes, np.array(cells) - 1)
    return replace(renumbered, seconds=perf_counter() - started)


def write_msh(mesh: BaseMesh, path: Path) -> None:
    """For a mesh of one region, in one or two dimensions. Cells keep their numbers, and the facets follow."""
    (region,) = mesh.regions
    groups = [(region, mesh.kind.name, mesh.cells)]
    groups += [(name, mesh.kind.facet_type.name, mesh.side_nodes(sides)) for name, sides in mesh.boundaries.items()]
    positions = np.pad(mesh.nodes, ((0, 0), (0, 3 - mesh.dimension)))
    run(f"{_JOBS}.write:write", path=str(path.resolve()), positions=positions, groups=groups)


def _lowest_corner_first(rows: Array, corners: int) -> Array:
    if corners == 2:
        return rows
    turned = (rows[:, :corners].argmin(axis=1)[:, None] + np.arange(corners)) % corners
    # The nodes on the edges turn with the corners, and a centre stays last.
    rings = [np.take_along_axis(ring, turned, axis=1) for ring in (rows[:, :corners], rows[:, corners:]) if ring.size]
    return np.hstack([*rings, rows[:, 2 * corners :]])


def _renumbered(mesh: BaseMesh, index: Array, nodes: Array, cells: Array) -> BaseMesh:
    """`mesh` with its node i as node `index[i]`, and with its cells listed as in `cells`."""
    position = find_rows(index[mesh.cells], cells)
    if (
        len(index) != len(nodes)
        or not mask(index, len(nodes)).all()
        or len(position) != len(cells)
        or position.min() < 0
    ):
        raise SolveError("gmsh did not make the structured mesh that was asked for")
    result = BaseMesh(nodes, cells, mesh.kind)
    corners = mesh.kind.facet_type.corners
    return result.relabelled(
        regions={name: np.sort(position[own]) for name, own in mesh.regions.items()},
        boundaries={
            name: np.sort(result.find_sides(index[mesh.side_nodes(sides)[:, :corners]]))
            for name, sides in mesh.boundaries.items()
        },
    )
