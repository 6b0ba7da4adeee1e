"""Tells round-off from small numbers, by the size of what was added up to give them."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from heatcases.arrays import Array
from heatcases.fem.assembly import assemble
from heatcases.fem.element_arrays import ElementArrays, nodal_sum

NOISE = 1e-13


def cleaned(values: Array, scale: Any = None) -> Array:
    """Zero wherever a value is lost against `scale`, which is by default the largest of them."""
    scale = np.abs(values).max(initial=0) if scale is None else scale
    return np.where(np.abs(values) <= NOISE * scale, 0.0, values)


def added(blocks: Iterable[ElementArrays], size: int, vector: bool = False) -> Array:
    """The dense sum. Each entry is judged against its own elements, so an insulator survives beside a metal."""
    blocks = list(blocks)
    scales = [
        ElementArrays(nodes, np.array([np.full(own.shape, np.abs(own).max()) for own in values]))
        for nodes, values in blocks
    ]
    if vector:
        return cleaned(nodal_sum(blocks, size), nodal_sum(scales, size))
    return cleaned(assemble(blocks, size).toarray(), assemble(scales, size).toarray())
