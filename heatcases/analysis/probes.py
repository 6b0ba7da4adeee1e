"""Temperatures at points."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from heatcases.errors import InputError
from heatcases.mesh.locate import locate
from heatcases.mesh.mesh import Mesh


def interpolation(mesh: Mesh, points: ArrayLike, names: Sequence[str] = ()) -> tuple[csr_array, list[str]]:
    """The matrix that takes nodal values to values at `points`, which are in the mesh's unit; and any warnings."""
    given = np.asarray(points, dtype=float)
    if not given.size:
        return csr_array((0, len(mesh.nodes))), []
    given = given.reshape(-1, 1) if mesh.dimension == 1 and given.ndim < 2 else np.atleast_2d(given)
    if given.shape[1:] != (mesh.dimension,) or not np.isfinite(given).all():
        raise InputError(f"points: must be rows of {mesh.dimension} finite coordinates")
    metres = given * mesh.scale
    found = locate(mesh, metres)

    def label(row: int) -> str:
        return f"{f'probes.{names[row]}' if names else 'points'}: {mesh.position(metres[row])}"

    for row in np.flatnonzero(found.cells < 0)[:1].tolist():
        nearest = mesh.nodes[np.linalg.norm(mesh.nodes - metres[row], axis=1).argmin()]
        raise InputError(
            f"{label(row)} is outside the body; move it inside (the nearest node is {mesh.position(nearest)})"
        )
    warnings = [
        f"{label(row)} lies just off the mesh's curved surface, and was read on that surface"
        for row in np.flatnonzero(found.gaps > 0.01).tolist()
    ]
    values = mesh.kind.tabulate(found.reference)[0].T
    starts = values.shape[1] * np.arange(len(given) + 1)
    return csr_array((values.ravel(), mesh.cells[found.cells].ravel(), starts), (len(given), len(mesh.nodes))), warnings
