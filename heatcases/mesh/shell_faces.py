"""The two faces of a shell's cells, of which a surface in a mesh file may hold only one.

A *face* is written `2 * cell + POSITIVE` or `2 * cell + NEGATIVE`, by the direction of the cell's normal in the file.
"""

import numpy as np

from heatcases.arrays import Array, mask
from heatcases.mesh.base import BaseMesh

POSITIVE, NEGATIVE = 0, 1
BOTH = (POSITIVE, NEGATIVE)


def is_one_sided(mesh: BaseMesh, region: str) -> bool:
    """Whether the region holds only one face of some of its cells."""
    return region in mesh._shell_faces


def faces_held(mesh: BaseMesh, region: str) -> Array:
    """A mask with a row for each of the region's cells: whether the region holds its positive and its negative face."""
    cells = mesh.regions[region]
    if not is_one_sided(mesh, region):
        return np.ones((len(cells), len(BOTH)), dtype=bool)
    return _as_mask(mesh, region)[cells]


def inherited_faces(mesh: BaseMesh, parents: Array) -> dict[str, Array]:
    """The faces of the one-sided regions on new cells. `parents` gives the cell of `mesh` in which each one lies."""
    return {region: np.flatnonzero(_as_mask(mesh, region)[parents]) for region in mesh._shell_faces}


def _as_mask(mesh: BaseMesh, region: str) -> Array:
    return mask(mesh._shell_faces[region], len(BOTH) * len(mesh.cells)).reshape(-1, len(BOTH))
