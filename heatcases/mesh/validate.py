"""Refuses meshes that would give a wrong answer in silence. scikit-fem's `is_valid` passes folded ones."""

from functools import partial

import numpy as np

from heatcases.arrays import Array
from heatcases.errors import InputError
from heatcases.mesh.base import BaseMesh
from heatcases.threads import shared


def validate(mesh: BaseMesh) -> None:
    topology = mesh.topology
    if len(mesh.cells) > 50_000:
        shared(partial(getattr, topology), ["pairs", "orientation"])
    if not topology.orientation.all():
        bad = np.flatnonzero(topology.orientation == 0)
        others = f", and so are {len(bad) - 1} others" if len(bad) > 1 else ""
        raise InputError(
            f"{_cell(mesh, bad[0])} is folded or flat{others}; list a cell's corners in order around it, "
            "keep its other nodes near the middle of their edges, or mesh more finely there"
        )
    pairs = topology.pairs
    crowded = np.flatnonzero(pairs[1:, 0] == pairs[:-1, 1])
    facing = _facing(mesh)
    clashes = crowded if len(crowded) else np.flatnonzero(facing[pairs[:, 0]] == facing[pairs[:, 1]])
    for first, second in pairs[clashes[:1]] // mesh.facets_per_cell:
        raise InputError(
            f"{_cell(mesh, first)} overlaps cell {mesh.cell_numbers[second]}, so the mesh is folded over itself or "
            "holds a cell twice; check the nodes' coordinates and the cells' corners"
        )
    if mesh.order == 2 and mesh.dimension > 1:
        # Equal sets of nodes have equal sums; the numbers are scrambled so that unequal ones do not.
        marks = np.random.default_rng(0).integers(2**58, size=len(mesh.nodes))[mesh.cells]
        sums = sum(marks[:, nodes] for nodes in mesh.kind.facet_nodes.T)
        sums = np.ravel(sums)
        for first, second in pairs[np.flatnonzero(sums[pairs[:, 0]] != sums[pairs[:, 1]])[:1]] // mesh.facets_per_cell:
            raise InputError(
                f"{_cell(mesh, first)} shares corners with cell {mesh.cell_numbers[second]} but not the nodes between "
                "them; merge those nodes, or check the order of each cell's nodes"
            )


def _cell(mesh: BaseMesh, cell: int) -> str:
    corners = mesh.cells[cell, : mesh.kind.corners]
    numbers = ", ".join(map(str, mesh.node_numbers[corners]))
    return (
        f"cell {mesh.cell_numbers[cell]} (corners {numbers}), near {mesh.position(mesh.nodes[corners].mean(axis=0))},"
    )


def _facing(mesh: BaseMesh) -> Array:
    """For each side, the direction in which its corners turn, seen from outside its cell.

    The two sides of a facet have opposite directions, unless their cells overlap.
    """
    turns = np.empty((len(mesh.cells), mesh.facets_per_cell), dtype=bool)
    for facet, corners in enumerate(mesh.kind.facet_corners):
        nodes = [mesh.cells[:, corner] for corner in corners]
        if len(nodes) == 1:
            turns[:, facet] = facet
        elif len(nodes) == 2:
            turns[:, facet] = nodes[0] < nodes[1]
        elif len(nodes) == 3:
            turns[:, facet] = (nodes[0] < nodes[1]) ^ (nodes[1] < nodes[2]) ^ (nodes[2] < nodes[0])
        else:
            lowest = np.argmin(nodes, axis=0)
            turns[:, facet] = np.choose((lowest + 1) % 4, nodes) < np.choose((lowest - 1) % 4, nodes)
    return (turns ^ (mesh.topology.orientation < 0)[:, None]).ravel()
