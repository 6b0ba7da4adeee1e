"""Searches for an order of rows, columns or nodes in which a matrix is the user's."""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_bipartite_matching

from heatcases.arrays import Array
from heatcases.teaching.grading.ranges import ONE, Factor, Ranges

_MAX_ROWS = 400


def reorderings(theirs: Ranges, base: Array, numbers: Array) -> Iterator[tuple[str, str, Array]]:
    """The kind of each that may fit, its words, and the base in that order."""
    everything, wanted = theirs.sorted(None), np.sort(base, axis=None)
    factor = everything.factor(wanted) if everything.misses(wanted).any() else ONE
    if factor is None or factor.value < 0 or (base.ndim == 2 and len(base) > _MAX_ROWS):
        return
    if base.ndim == 1:
        order = np.arange(len(base))
        moved = np.flatnonzero(theirs.misses(base, factor))
        order[moved[np.argsort(theirs.values[moved])]] = moved[np.argsort(base[moved])]
        yield "node order", f"The values are in another node order: {_spelt(order, numbers)}.", base[order]
        return
    rows, ordered = theirs.sorted(1), np.sort(base, axis=1)
    alike = _pairs(rows, ordered, factor)
    if (found := _renumbering(theirs, base, factor, alike)) is not None:
        yield "node order", f"The nodes are in another order: {_spelt(found, numbers)}.", base[np.ix_(found, found)]
    for axis, noun in enumerate(("rows", "columns")):
        turned = Ranges(theirs.values.T, theirs.low.T, theirs.high.T, "") if axis else theirs
        order = maximum_bipartite_matching(csr_array(_pairs(turned, base.T if axis else base, factor)), "column")
        if (order >= 0).all():
            yield "shuffled", f"The {noun} alone are shuffled: {_spelt(order, numbers)}.", base.take(order, axis)
    if alike.diagonal().all():
        shuffled = np.take_along_axis(ordered, theirs.values.argsort(axis=1).argsort(axis=1), 1)
        wrong = ", ".join(map(str, numbers[theirs.misses(base, factor).any(axis=1)][:12]))
        yield (
            "shuffled",
            f"The rows are shuffled within themselves: at node {wrong}, the right values stand in the wrong columns.",
            shuffled,
        )


def _pairs(theirs: Ranges, base: Array, factor: Factor) -> Array:
    """Whether each of their rows could be each of the base's."""
    rows = (Ranges(*parts, "") for parts in zip(theirs.values, theirs.low, theirs.high, strict=True))
    return np.array([~row.misses(base, factor).any(axis=1) for row in rows])


def _renumbering(theirs: Ranges, base: Array, factor: Factor, alike: Array) -> Array | None:
    """Depth first: each choice of a node narrows the choices for the others. It gives up after a while."""

    def agree(their_index: tuple[Array | int, ...], entries: Array) -> Array:
        values, low, high = (part[their_index][:, None] for part in (theirs.values, theirs.low, theirs.high))
        return ~Ranges(values, low, high, "").misses(entries, factor)

    every = np.arange(len(base))
    trail = [(alike & agree((every, every), base.diagonal()), np.zeros(len(base), dtype=bool))]
    for _ in range(200 + 4 * len(base)):
        if not trail:
            break
        possible, settled = trail.pop()
        counts = possible.sum(axis=1)
        if not counts.all():
            continue
        if settled.all():
            return possible.argmax(axis=1)
        row = int(np.where(settled, len(base) + 1, counts).argmin())
        node = row if possible[row, row] else int(possible[row].argmax())
        chosen = possible & agree((row, every), base[node]) & agree((every, row), base[:, node])
        chosen[row], chosen[:, node], possible[row, node] = False, False, False
        chosen[row, node] = True
        trail += ([(possible, settled)] if possible[row].any() else []) + [(chosen, settled | (every == row))]
    return None


def _spelt(order: Array, numbers: Array) -> str:
    moved = np.flatnonzero(order != np.arange(len(order)))
    if len(moved) == 2:
        return "nodes {} and {} have changed places".format(*numbers[moved])

    def listed(some: Array) -> str:
        return ", ".join(map(str, some[:16])) + (", ..." if len(some) > 16 else "")

    return f"yours run {listed(numbers[order])}, and ours {listed(numbers)}"
