"""Parts that touch or overlap but share no nodes. No heat passes between them, which is rarely what was meant."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from heatcases.arrays import Array, row_keys
from heatcases.mesh.base import BaseMesh
from heatcases.mesh.batches import cell_batches
from heatcases.mesh.locate import locate
from heatcases.mesh.topology import joined_by


class _Sides(NamedTuple):
    centres: Array
    normals: Array
    radii: Array
    depths: Array  # from each side to the centre of its cell


def _describe(mesh: BaseMesh, sides: Array) -> _Sides:
    centres, normals = np.zeros((2, len(sides), mesh.dimension))
    depths = np.zeros(len(sides))
    for batch in cell_batches(mesh, sides, 1, sides=True):
        centres[batch.rows], normals[batch.rows] = batch.x[:, :, 0].T, batch.normals[:, :, 0].T
        inward = mesh.nodes[batch.nodes].mean(axis=1) - centres[batch.rows]
        depths[batch.rows] = np.abs((inward * normals[batch.rows]).sum(axis=1))
    radii = np.linalg.norm(mesh.nodes[mesh.side_nodes(sides)] - centres[:, None], axis=2).max(axis=1)
    return _Sides(centres, normals, radii, depths)


def facing_sides(mesh: BaseMesh, sides: Array) -> Array:
    """Returns the pairs among these outer sides that lie against each other, one row each."""
    if len(sides) < 2:
        return np.zeros((0, 2), dtype=int)
    centres, normals, radii, depths = _describe(mesh, sides)
    near = KDTree(centres).query(centres, min(5, len(sides)))[1]
    own, other = np.repeat(np.arange(len(sides)), near.shape[1]), near.ravel()
    opposed = (normals[own] * normals[other]).sum(axis=1) < -0.9
    own, other = own[opposed], other[opposed]
    offset = centres[other] - centres[own]
    gap = (offset * normals[own]).sum(axis=1)
    aside = np.linalg.norm(offset - gap[:, None] * normals[own], axis=1)
    depth = np.minimum(depths[own], depths[other])
    against = (-0.5 * depth < gap) & (gap < 2e-3 * depth + mesh.roundoff)
    against &= aside <= 0.9 * np.maximum(radii[own], radii[other])
    pairs = np.column_stack([sides[own[against]], sides[other[against]]])
    # Two faces with an edge in common lie side by side.
    first, second = (mesh.side_nodes(column)[:, : mesh.kind.facet_type.corners] for column in pairs.T)
    return pairs[(first[:, :, None] == second[:, None]).sum(axis=(1, 2)) < 2]


def touching_notes(mesh: BaseMesh, contacts: Array | None = None) -> list[str]:
    """Returns warnings about parts that are not joined. `contacts` holds the pairs of sides that a contact joins."""
    contacts = np.zeros((0, 2), dtype=int) if contacts is None else contacts
    notes = _unjoined(mesh, np.setdiff1d(mesh.topology.outer, contacts))
    count, component = mesh.topology.components
    count = joined_by(component[mesh.cells[contacts // mesh.facets_per_cell, 0]], count)[0]
    if count > 1 and not notes:
        notes = [f"the mesh is in {count} separate pieces, which exchange no heat; if they should touch, close the gap"]
    return notes + _pinched(mesh)


def _pinched(mesh: BaseMesh) -> list[str]:
    """Parts that meet in a point, or in 3D along an edge. Around such a node, the surface is not one sheet."""
    corners = mesh.side_nodes(mesh.topology.outer)[:, : mesh.kind.facet_type.corners]
    if mesh.dimension < 3:
        pinched = np.flatnonzero(np.bincount(corners.ravel()) > 2)
    else:
        uses = np.arange(corners.size).reshape(corners.shape)
        edges = np.column_stack([uses.ravel(), np.roll(uses, 1, axis=1).ravel()])
        edges = np.take_along_axis(edges, corners.ravel()[edges].argsort(axis=1), axis=1)
        keys = row_keys(corners.ravel()[edges])
        order = np.argsort(keys)
        edges, same = edges[order], np.flatnonzero(np.diff(keys[order]) == 0)
        count, sheet = joined_by(np.column_stack([edges[same].ravel(), edges[same + 1].ravel()]), corners.size)
        node = np.zeros(count, dtype=int)
        node[sheet] = corners.ravel()
        crowded = corners.ravel()[edges[same[1:][np.diff(same) == 1], 0]]
        pinched = np.union1d(np.flatnonzero(np.bincount(node) > 1), crowded)
    return [
        f"parts of the mesh meet in a point or along an edge, at {mesh.position(mesh.nodes[node])}; the heat that "
        "passes there depends on the size of the cells, so part them or give the joint a width"
        for node in pinched[:1]
    ]


def _unjoined(mesh: BaseMesh, outer: Array) -> list[str]:
    cells = facing_sides(mesh, outer) // mesh.facets_per_cell
    if not len(cells) and mesh.topology.components[0] > 1 and len(outer):
        # One part may lie inside another, with no surfaces against each other.
        sample = outer[:: 1 + len(outer) // 2000]
        centres, normals, _, depths = _describe(mesh, sample)
        found = locate(mesh, centres + 1e-3 * depths[:, None] * normals, reach=0.0)
        cells = np.column_stack([sample // mesh.facets_per_cell, found.cells])[(found.cells >= 0) & (found.gaps < 1e-9)]
        cells = cells[mesh.topology.components[1][mesh.cells[cells, 0]] @ [1, -1] != 0]
    if not len(cells):
        return []
    first, second = (_name(mesh, cell) for cell in cells[0])
    return [
        f"parts of the mesh touch or overlap but share no nodes, so no heat passes between them: {first} and {second}, "
        f"near {mesh.position(mesh.nodes[mesh.cells[cells[0, 0]]].mean(axis=0))}; "
        "mesh them together, or if their facets match, add a contact"
    ]


def _name(mesh: BaseMesh, cell: int) -> str:
    names = [name for name, cells in mesh.regions.items() if len(cells) < len(mesh.cells) and cell in cells]
    return f"cell {mesh.cell_numbers[cell]}" + (f" of {names[0]!r}" if names else "")
