"""A mesh's sizes and groups, as they stand in a summary."""

from typing import Any

import numpy as np

from heatcases.mesh.base import BaseMesh
from heatcases.mesh.batches import measures


def summarise(mesh: BaseMesh) -> dict[str, Any]:
    """See `Mesh.summary`."""
    sizes = measures(mesh, np.arange(len(mesh.cells)))
    summary = {
        "dimension": mesh.dimension,
        "cell": mesh.kind.shape,
        "order": mesh.order,
        "nodes": len(mesh.nodes),
        "cells": len(mesh.cells),
        "measure": float(sizes.sum()),
        "bounds": [[float(axis.min()), float(axis.max())] for axis in mesh.nodes.T],
        "regions": {name: float(sizes[cells].sum()) for name, cells in mesh.regions.items()},
        "boundaries": {name: float(measures(mesh, sides, sides=True).sum()) for name, sides in mesh.boundaries.items()},
    }
    if mesh.node_sets:
        summary["node_sets"] = {name: len(nodes) for name, nodes in mesh.node_sets.items()}
    return summary
