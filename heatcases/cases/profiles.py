"""The picture that the two one-dimensional cases share."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from heatcases.cases.exact import Exact
from heatcases.post.solution import Solution

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def draw_against_exact(above: Axes, below: Axes, solution: Solution, exact: Exact, label: str) -> float:
    """The profile over the exact one, and their difference beneath. Returns the largest difference at a node."""
    nodes = solution.mesh.nodes[:, 0]
    x = np.linspace(nodes.min(), nodes.max(), 601)
    found, wanted = solution.at(x[:, None]), exact.value(x[None])
    at_nodes = solution.temperature - exact.value(nodes[None])
    (line,) = above.plot(x, found, label=label)
    above.plot(x, wanted, "k--", linewidth=0.8, label="_" * (len(above.get_legend_handles_labels()[0]) > 1) + "exact")
    below.plot(x, found - wanted, color=line.get_color())
    if len(nodes) <= 50:
        above.plot(nodes, solution.temperature, "o", color=line.get_color(), markersize=4)
        below.plot(nodes, at_nodes, "o", color=line.get_color(), markersize=4)
    above.set(ylabel="Temperature (°C)")
    below.set(xlabel="x (m)", ylabel="Computed less exact (K)")
    above.grid(True, alpha=0.3)
    below.grid(True, alpha=0.3)
    above.legend()
    return float(np.abs(at_nodes).max())
