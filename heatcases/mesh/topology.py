"""Which cells are neighbours, which cells are affine, and the sign of each cell's Jacobian."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from heatcases.arrays import Array, adjugate, mask, sorted_keys
from heatcases.mesh.cells import CellType


def chunks(count: int, size: int) -> Iterator[slice]:
    """Slices that cover `count` items, `size` items at a time."""
    return (slice(start, start + size) for start in range(0, count, size))


def offsets(nodes: Array, cells: Array) -> Array:
    """Node positions (axis, cell, node) from each cell's first node, so that a far origin costs no digits."""
    positions = np.take(nodes, cells, axis=0).transpose(2, 0, 1)
    return np.subtract(positions, positions[:, :, :1], order="C")


def joined_by(groups: Array, size: int) -> tuple[int, Array]:
    """Returns the number of connected components among `size` items, and the component of each item.

    Each row of `groups` lists items that are connected.
    """
    ends = np.repeat(groups[:, 0], groups.shape[1] - 1), groups[:, 1:].ravel()
    return connected_components(coo_array((np.ones(len(ends[0]), dtype=bool), ends), (size, size)), directed=False)


class Topology:
    """Facts that follow from the nodes and cells alone. Each is worked out when it is first needed."""

    def __init__(self, nodes: Array, cells: Array, kind: CellType) -> None:
        self._nodes, self._cells, self._kind = nodes, cells, kind

    @cached_property
    def pairs(self) -> Array:
        """The two sides of each inner facet, one row each."""
        keys = sorted_keys([self._cells[:, column].ravel() for column in self._kind.facet_corners.T])
        room = len(keys).bit_length()
        if int(keys.max()).bit_length() + room <= 64:  # sorting alone is much faster than finding the order
            packed = keys.view(np.uint64)
            packed <<= np.uint64(room)
            packed |= np.arange(len(keys), dtype=np.uint64)
            packed.sort()
            order = (packed & np.uint64(2**room - 1)).astype(np.int32)
            packed >>= np.uint64(room)
        else:
            order = np.argsort(keys).astype(np.int32)
            keys = keys[order]
        same = keys[1:] == keys[:-1]
        return np.column_stack([order[:-1][same], order[1:][same]])

    @cached_property
    def outer(self) -> Array:
        """The sides that have no neighbour."""
        return np.flatnonzero(~mask(self.pairs.ravel(), len(self._cells) * len(self._kind.facet_corners)))

    @cached_property
    def components(self) -> tuple[int, Array]:
        """The number of connected components, and the component of each node."""
        # Every component has a surface, so one surface means one component. Surfaces are far quicker to trace.
        cells, facets = np.divmod(self.outer, len(self._kind.facet_corners))
        corners = self._cells[cells[:, None], self._kind.facet_corners[facets]]
        distinct, index = np.unique(corners, return_inverse=True)
        if joined_by(index.reshape(corners.shape), len(distinct))[0] == 1:
            return 1, np.zeros(len(self._nodes), dtype=np.int32)
        return joined_by(self._cells, len(self._nodes))

    @cached_property
    def narrowest(self) -> float:
        """An estimate of the least width of any cell, in metres."""
        edges = offsets(self._nodes, self._cells[:, [0, *self._kind.axes]])[:, :, 1:].transpose(0, 2, 1)
        cofactors, determinant = adjugate(edges)
        return float((np.abs(determinant) / np.sqrt((cofactors**2).sum(axis=(0, 1)))).min())

    @cached_property
    def affine(self) -> Array:
        """For each cell, whether its Jacobian is the same everywhere."""
        kind = self._kind
        straight = np.ones(len(self._cells), dtype=bool)
        if kind.simplex and kind.order == 1:
            return straight
        roundoff = 4 * np.spacing(np.abs(self._nodes).max())
        for chunk in chunks(len(self._cells), 8192):
            local = offsets(self._nodes, self._cells[chunk])
            edges = local[:, :, kind.axes]
            bulge = np.abs(local - edges @ kind.reference.T).max(axis=(0, 2))
            straight[chunk] = bulge <= 1e-13 * np.abs(edges).max(axis=0).min(axis=1) + roundoff
        return straight

    @cached_property
    def orientation(self) -> Array:
        """The sign of det J in each cell: +1 (anticlockwise in 2D), -1, or 0 if the cell is flat or folded."""
        kind = self._kind
        signs = np.zeros(len(self._cells), dtype=np.int8)
        # Just inside the nodes, since a cell may be pinched to a point at a node and still be sound.
        samples = np.vstack([kind.centre, kind.centre + 0.99 * (kind.reference - kind.centre)])
        for chosen, points in ((self.affine, samples[:1]), (~self.affine, samples)):
            members = np.flatnonzero(chosen)
            gradients = kind.tabulate(points)[1]
            for chunk in chunks(len(members), 8192):
                local = offsets(self._nodes, self._cells[members[chunk]])
                jacobian = np.tensordot(local, gradients, 1).transpose(0, 2, 1, 3)
                determinant = adjugate(jacobian)[1]
                flat = 1e-13 * np.abs(jacobian).max(axis=0).prod(axis=0)
                signs[members[chunk]] = 1 * (determinant > flat).all(axis=1) - 1 * (determinant < -flat).all(axis=1)
        return signs
