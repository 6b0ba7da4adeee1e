"""Meshes of every cell type, distorted, and their scikit-fem twins."""

from dataclasses import replace

import numpy as np

from heatcases import Mesh
from heatcases.mesh.cells import CELL_TYPES

KINDS = [name for name in CELL_TYPES if name != "vertex"]


def unit_box(name, cells=2):
    kind = CELL_TYPES[name]
    return Mesh.grid(*[(0, 1)] * kind.dimension, cells=cells, cell=kind.shape, order=kind.order)


def distorted(name, cells=3, seed=0):
    """The unit box with every node moved, within the faces that it lies on. Quadratic cells come out curved."""
    mesh = unit_box(name, cells)
    shift = np.random.default_rng(seed).uniform(-1, 1, mesh.nodes.shape) * (0.15, 0.04)[mesh.order - 1] / cells
    return replace(mesh, nodes=mesh.nodes + shift * ((mesh.nodes > 1e-9) & (mesh.nodes < 1 - 1e-9)))


def shuffled(mesh, seed=0):
    """The same mesh with nodes and cells in another order and half of its cells inside out."""
    random = np.random.default_rng(seed)
    order = random.permutation(len(mesh.nodes))
    cells = np.argsort(order)[mesh.cells][random.permutation(len(mesh.cells))]
    flipped = random.random(len(cells)) < 0.5
    cells[flipped] = cells[flipped][:, mesh.kind.mirror]
    return replace(mesh, nodes=mesh.nodes[order], cells=cells)
