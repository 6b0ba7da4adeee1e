"""Flat triangles and short segments that stand in for curved cells, their sides, and a cut through them."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from itertools import permutations, product

import numpy as np

from heatcases.arrays import Array
from heatcases.mesh.cells import CellType, cell_type
from heatcases.mesh.mesh import Mesh

_TRIANGLES = 60_000  # about as many as it pays to cut a coarse mesh into

# With a tetrahedron's corners sorted by their height over a plane and 1, 2 or 3 of them below it,
# the edges on which each triangle of the cut has its corners.
_CUT_EDGES = {
    1: [[(0, 1), (0, 2), (0, 3)]],
    2: [[(0, 2), (0, 3), (1, 3)], [(0, 2), (1, 3), (1, 2)]],
    3: [[(0, 3), (1, 3), (2, 3)]],
}


@dataclass(frozen=True)
class Surface:
    triangles: Array  # rows of three points
    owners: Array  # the cell or side that each triangle lies in
    sample: Callable[[Array], Array]  # from values at the mesh's nodes to values at the points


def whole(mesh: Mesh) -> Surface:
    """The cells of a 2D mesh."""
    return _subdivided(mesh.kind, mesh.cells, np.arange(len(mesh.cells)))


def skin(mesh: Mesh, sides: Array) -> Surface:
    """These sides of a 3D mesh."""
    return _subdivided(mesh.kind.facet_type, mesh.side_nodes(sides), sides)


def cut(mesh: Mesh, axis: int, position: float) -> Surface:
    """Where the plane across `axis` at `position`, in metres, passes through a 3D mesh."""
    height = mesh.nodes[:, axis] - position
    above = (height > 0)[mesh.cells]
    cells = np.flatnonzero(above.any(axis=1) & ~above.all(axis=1))
    pieces = _subdivided(mesh.kind, mesh.cells[cells], cells)
    heights = pieces.sample(height)
    below = (heights[pieces.triangles] <= 0).sum(axis=1)
    edges, owners = [], []
    for count, triangles in _CUT_EDGES.items():
        corners = pieces.triangles[below == count]
        corners = np.take_along_axis(corners, np.argsort(heights[corners], axis=1), axis=1)
        edges.append(corners[:, triangles].reshape(-1, 2))
        owners.append(np.repeat(pieces.owners[below == count], len(triangles)))
    low, high = np.concatenate(edges).T
    along = heights[low] / (heights[low] - heights[high])

    def sample(nodal: Array) -> Array:
        values = pieces.sample(nodal)
        return values[low] + along * (values[high] - values[low])

    return Surface(np.arange(len(low)).reshape(-1, 3), np.concatenate(owners), sample)


def curves(nodal: Array, lines: Array) -> Array:
    """Values along lines of two or three nodes each, with a NaN after every line so that one path draws them all."""
    kind = cell_type("line", lines.shape[1] - 1)
    points = 2 if kind.order == 1 else int(np.clip(20_000 // max(len(lines), 1), 3, 33))
    values = nodal[lines] @ kind.tabulate(np.linspace(0, 1, points)[:, None])[0]
    return np.column_stack([values, np.full(len(lines), np.nan)]).ravel()


def _subdivided(kind: CellType, cells: Array, owners: Array) -> Surface:
    """Cells as simplices of their own dimension."""
    if kind.simplex and kind.order == 1:
        return Surface(cells, owners, lambda nodal: nodal)
    divisions = int(np.clip((_TRIANGLES / 2 / max(len(cells), 1)) ** (1 / kind.dimension), kind.order, 32))
    points, simplices = _lattice(kind, divisions)
    owners = np.repeat(owners, len(simplices))
    if divisions == kind.order:  # the lattice's points are the nodes themselves
        nodes = kind.tabulate(points)[0].argmax(axis=0)
        return Surface(cells[:, nodes[simplices]].reshape(-1, kind.dimension + 1), owners, lambda nodal: nodal)
    shapes = kind.tabulate(points)[0]
    simplices = (len(points) * np.arange(len(cells))[:, None, None] + simplices).reshape(-1, kind.dimension + 1)
    return Surface(simplices, owners, lambda nodal: (nodal[cells] @ shapes).ravel())


@cache
def _lattice(kind: CellType, divisions: int) -> tuple[Array, Array]:
    """Evenly spaced reference points and the simplices between them, by Kuhn's triangulation of the cube."""
    size = kind.dimension
    steps = np.eye(size + 1, size, -1, dtype=int)
    walks = np.array([steps[:, order].cumsum(axis=0) for order in permutations(range(size))])
    corners = (np.array(list(product(range(divisions), repeat=size)))[:, None, None] + walks).reshape(
        -1, size + 1, size
    )
    if kind.simplex:  # the part of the cube where x >= y >= z, sheared onto the unit simplex
        corners = -np.diff(corners, append=0)
        corners = corners[(corners >= 0).all(axis=(1, 2))]
    points, simplices = np.unique(corners.reshape(-1, size), axis=0, return_inverse=True)
    return points / divisions, simplices.reshape(-1, size + 1)
