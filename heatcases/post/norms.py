"""How far a solution is from a known one."""

from collections.abc import Callable
from typing import Any

import numpy as np

from heatcases.arrays import Array
from heatcases.mesh.batches import cell_batches
from heatcases.post.solution import Solution


def error_norms(
    solution: Solution, exact: Callable[[Array], Any], gradient: Callable[[Array], Any]
) -> tuple[float, float]:
    """The L² norms of the error and of its gradient. Both functions take positions (axis, ...) in metres."""
    mesh, value, slope = solution.mesh, 0.0, 0.0
    for batch in cell_batches(mesh, np.arange(len(mesh.cells)), 2 * mesh.order + 5):
        value += float(((batch.value(solution.temperature) - exact(batch.x)) ** 2 * batch.dx).sum())
        slope += float(((batch.gradient(solution.temperature) - np.asarray(gradient(batch.x))) ** 2 * batch.dx).sum())
    return value**0.5, slope**0.5
