"""Local refinement of lines, triangles and tetrahedra, by cutting edges in two, the longest first."""

import numpy as np

from heatcases.arrays import Array, row_keys
from heatcases.mesh.base import AnyMesh
from heatcases.mesh.cells import cell_type
from heatcases.mesh.refinement.uniform import subdivide


def bisected(mesh: AnyMesh, marked: Array) -> AnyMesh:
    """Cuts every edge of the marked cells, and as many others as keep the cells joined and well shaped."""
    kind, quadratic = mesh.kind, cell_type(mesh.kind.shape, 2)
    ends = np.sort(mesh.cells[:, kind.edges].reshape(-1, 2), axis=1)
    _, first, edge = np.unique(row_keys(ends), return_index=True, return_inverse=True)
    lengths = np.linalg.norm(mesh.nodes[ends[first, 0]] - mesh.nodes[ends[first, 1]], axis=1)
    # All cells take their edges in one order, so two of them cut the face between them alike.
    rank = np.argsort(np.argsort(lengths, kind="stable"))[edge].reshape(len(mesh.cells), -1)
    cut, longest = np.zeros(len(first), dtype=bool), rank.max(axis=1)
    cut[rank[marked]] = True
    while len(needed := longest[cut[rank].max(axis=1) & ~cut[longest]]):
        cut[needed] = True
    lattice = mesh.cells if kind.order == 2 else np.hstack([mesh.cells, len(mesh.nodes) - 1 + np.cumsum(cut)[rank]])
    # Children are rows of their parent's quadratic nodes. An edge that is not the parent's own has the last index.
    own_edge = np.full((len(quadratic.reference),) * 2, len(kind.edges))
    own_edge[kind.edges[:, 0], kind.edges[:, 1]] = own_edge[kind.edges[:, 1], kind.edges[:, 0]] = range(len(kind.edges))
    priority = np.pad(np.where(cut[rank], rank, -1), ((0, 0), (0, 1)), constant_values=-1)
    parents, local = np.arange(len(mesh.cells)), np.tile(np.arange(kind.corners), (len(mesh.cells), 1))
    while True:
        edges = own_edge[local[:, kind.edges[:, 0]], local[:, kind.edges[:, 1]]]
        waiting = priority[parents[:, None], edges]
        rows = np.flatnonzero(waiting.max(axis=1) >= 0)
        if not len(rows):
            break
        chosen = waiting[rows].argmax(axis=1)
        middle, halves = kind.corners + edges[rows, chosen], local[rows]
        local[rows, kind.edges[chosen, 0]] = halves[np.arange(len(rows)), kind.edges[chosen, 1]] = middle
        parents, local = np.append(parents, parents[rows]), np.vstack([local, halves])
    order = np.argsort(parents, kind="stable")
    parents, local = parents[order], local[order]
    return subdivide(mesh, kind, parents, lattice[parents[:, None], local], quadratic.reference[local])


def into_simplices(mesh: AnyMesh) -> tuple[AnyMesh, Array]:
    """Splits quads or hexahedra into triangles or tetrahedra, and also returns the parent of each new cell.

    Every new cell has its parent's lowest-numbered corner, so that neighbours split their common face alike.
    """
    kind = mesh.kind
    corners = mesh.cells[:, : kind.corners]
    apex = corners.argmin(axis=1)
    parents, facets = np.nonzero((kind.facet_corners != apex[:, None, None]).all(axis=2))
    bases = kind.facet_corners[facets]
    if mesh.dimension == 3:
        turn = corners[parents[:, None], bases].argmin(axis=1)[:, None, None] + [[0, 1, 2], [0, 2, 3]]
        bases, parents = np.take_along_axis(bases[:, None], turn % 4, axis=2).reshape(-1, 3), np.repeat(parents, 2)
    local = np.column_stack([apex[parents], bases])
    simplex = cell_type("triangle" if mesh.dimension == 2 else "tetra", kind.order)
    return subdivide(mesh, simplex, parents, corners[parents[:, None], local], kind.reference[local]), parents
