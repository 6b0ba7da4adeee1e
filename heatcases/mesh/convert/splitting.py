"""Complete quadratic cells, and split any cell into simplices.

A cell is split by joining its lowest-numbered corner to the facets that lack it, and a face in the same way, so
neighbours agree. Each new edge is a diagonal whose middle is a node of the complete quadratic cell.
"""

from dataclasses import dataclass
from functools import reduce
from itertools import combinations

import numpy as np

from heatcases.arrays import Array, find_rows, mask, row_keys
from heatcases.mesh.cells import cell_type
from heatcases.mesh.convert.element_types import ElementShape


@dataclass(frozen=True)
class Cells:
    shape: ElementShape
    rows: Array  # node indices
    places: Array  # among all the cells that the user listed


def repeats(corners: Array) -> Array:
    """Whether each row has a node twice."""
    return reduce(np.logical_or, (first == second for first, second in combinations(corners.T, 2)))


def completed(parts: list[Cells], positions: Array) -> tuple[list[Cells], Array]:
    """Complete quadratic cells of the same shape as these. A node that a neighbour has already is shared."""
    if all(part.rows.shape[1] == len(part.shape.supports) for part in parts):
        return parts, positions
    parts = [Cells(part.shape, _padded(part), part.places) for part in parts]
    for size in (2, 4, 8):
        slots = [
            (part, node) for part in parts for node, support in enumerate(part.shape.supports) if len(support) == size
        ]
        if any(part.rows[:, node].min() < 0 for part, node in slots):
            positions = _fill(slots, positions)
    return parts, positions


def _padded(part: Cells) -> Array:
    return np.pad(part.rows, [(0, 0), (0, len(part.shape.supports) - part.rows.shape[1])], constant_values=-1)


def _fill(slots: list[tuple[Cells, int]], positions: Array) -> Array:
    """Put nodes into these columns wherever they hold -1, and give the longer list of positions."""
    supports = np.vstack([part.rows[:, part.shape.supports[node]] for part, node in slots])
    given = np.concatenate([part.rows[:, node] for part, node in slots])
    distinct, key = np.unique(row_keys(np.sort(supports, axis=1)), return_inverse=True)
    shared = np.full(len(distinct), -1)
    shared[key[given >= 0]] = given[given >= 0]
    old, count = len(positions), int((shared < 0).sum())
    shared[shared < 0] = old + np.arange(count)
    positions = np.pad(positions, [(0, count), (0, 0)])
    filled = np.where(given >= 0, given, shared[key])
    ends = np.cumsum([len(part.rows) for part, _ in slots])
    for (part, node), column in zip(slots, np.split(filled, ends[:-1]), strict=True):
        part.rows[:, node] = column
        rows, support = part.rows[column >= old], part.shape.supports[node]
        # Blending the surrounding nodes gives just what the linear or serendipity shape functions give here.
        around = [other for other in part.shape.within(support) if other != node]
        weights = -((-0.5) ** np.log2([len(support) / len(part.shape.supports[other]) for other in around]))
        origin = positions[rows[:, support[0]]]
        positions[rows[:, node]] = origin + weights @ (positions[rows[:, around]] - origin[:, None])
    return positions


def triangles(faces: Array) -> tuple[Array, Array]:
    """The triangles of rows of 3 or 4 corners, less those with no area, and the row that each comes from."""
    rows = np.arange(len(faces))
    if faces.shape[1] == 4:
        halves = np.array([[(0, 1, 2), (0, 2, 3)], [(0, 1, 3), (1, 2, 3)]])[faces.argmin(axis=1) % 2]
        faces, rows = faces[rows[:, None, None], halves].reshape(-1, 3), np.repeat(rows, 2)
    sound = ~repeats(faces)
    return faces[sound], rows[sound]


def mismatch(parts: list[Cells]) -> tuple[int, int] | None:
    """The places of two solids where a four-sided face meets a triangle, so that splitting could leave a crack."""
    faces: dict[int, list[Array]] = {3: [], 4: []}  # corners, then the cell's place
    for part in parts:
        for facet in part.shape.facets:
            rows = np.column_stack([part.rows[:, facet], part.places])
            if len(facet) == 4:
                collapsed = repeats(rows[:, :4])
                halves, own = triangles(rows[collapsed, :4])
                faces[3].append(np.column_stack([halves, part.places[collapsed][own]]))
                rows = rows[~collapsed]
            faces[len(facet)].append(rows)
    if not faces[4]:
        return None
    threes, fours = np.vstack(faces[3]), np.vstack(faces[4])
    count = max(int(part.rows.max()) for part in parts) + 1
    threes = threes[mask(fours[:, :4], count)[threes[:, :3]].all(axis=1)]
    fours = fours[mask(threes[:, :3], count)[fours[:, :4]].sum(axis=1) >= 3]
    found = find_rows(fours[:, list(combinations(range(4), 3))].reshape(-1, 3), threes[:, :3])
    met = np.flatnonzero(found >= 0)
    return (fours[met[0] // 4, 4], threes[found[met[0]], 3]) if len(met) else None


def split(part: Cells) -> Cells:
    """Simplices of the same order. A cell that has no size, or that is twisted onto itself, gives none."""
    shape, corners = part.shape, part.rows[:, : part.shape.corners]
    if shape.simplex:
        return part
    if shape.dimension == 2:
        children, parents = triangles(corners)
        faces = [tuple(range(4))]
    else:
        apex, cones, faces = corners.min(axis=1), [], shape.facets
        for facet in faces:
            opposite = np.flatnonzero((corners[:, facet] != apex[:, None]).all(axis=1))
            bases, rows = triangles(corners[opposite][:, facet])
            cones.append((np.column_stack([apex[opposite[rows]], bases]), opposite[rows]))
        children, parents = map(np.concatenate, zip(*cones, strict=True))
    for face in (corners[:, face] for face in faces if len(face) == 4):
        twisted = (face[:, :2] == face[:, 2:]).sum(axis=1) == 1
        twisted &= (face != np.roll(face, 1, axis=1)).all(axis=1)
        children, parents = children[~twisted[parents]], parents[~twisted[parents]]
    if part.rows.shape[1] > shape.corners:
        children = np.hstack([children, _middles(shape, part.rows, parents, children)])
    return Cells(shape, children, part.places[parents])


def _middles(shape: ElementShape, rows: Array, parents: Array, children: Array) -> Array:
    """The parent's node in the middle of each edge of each child."""

    def key(first: Array, second: Array) -> Array:
        return np.minimum(first, second).astype(np.int64) << 32 | np.maximum(first, second)

    edges = cell_type("triangle" if shape.dimension == 2 else "tetra", 1).edges
    wanted = key(children[:, edges[:, 0]], children[:, edges[:, 1]])
    middles = np.full(wanted.shape, -1)
    # In a collapsed cell a diagonal can be an edge too. The edge comes last here, so it holds.
    between = {
        pair: node
        for node, support in reversed(list(enumerate(shape.supports)))
        for pair in combinations(sorted(support), 2)
    }
    for (first, second), node in sorted(between.items(), key=lambda item: -item[1]):
        match = wanted == key(rows[:, first], rows[:, second])[parents, None]
        np.copyto(middles, rows[parents, node, None], where=match)
    return middles
