"""Errors and their fitted slopes, which the studies plot and the checks test."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from heatcases.cases.exact import Exact
from heatcases.post.norms import error_norms
from heatcases.post.solution import Solution

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def slope(counts: ArrayLike, errors: ArrayLike) -> float:
    """Of the least-squares line through the errors on logarithmic axes."""
    return float(np.polyfit(np.log(counts), np.log(errors), 1)[0])


def nodal_error(solution: Solution, exact: Exact, datum: float = 0.0) -> float:
    """The root sum of squares over the nodes, relative to that of the exact values less `datum`."""
    values = exact.value(solution.mesh.nodes.T)
    return float(np.linalg.norm(solution.temperature - values) / np.linalg.norm(values - datum))


def norm_errors(solutions: Sequence[Solution], exact: Exact) -> dict[str, Sequence[float]]:
    l2, h1 = zip(*(error_norms(solution, exact.value, exact.gradient) for solution in solutions), strict=True)
    return {"L2": l2, "H1": h1}


def draw_slopes(ax: Axes, counts: Sequence[int], errors: Mapping[str, Sequence[float]], **labels: str) -> None:
    """Each series on logarithmic axes, with its fitted slope in the legend."""
    for (name, values), marker in zip(errors.items(), "os^vD", strict=False):
        ax.loglog(counts, values, f"{marker}-", fillstyle="none", label=f"{name}: slope {slope(counts, values):.3f}")
    ax.set_xticks(counts, map(str, counts))
    ax.set_xticks([], minor=True)
    ax.set(**labels)
    ax.grid(True, alpha=0.3)
    ax.legend()
