"""A multigrid cycle: from quadratic elements to linear ones, and on by PyAMG's classical coarsening."""

import numpy as np
from scipy.sparse import coo_array, csr_array

from heatcases.arrays import Array, mask
from heatcases.mesh.mesh import Mesh
from heatcases.solvers import direct
from heatcases.solvers.direct import Solver

_COARSEST = 1500


def from_corners(mesh: Mesh, free: Array) -> csr_array | None:
    """Linear interpolation from the free corner nodes to all the free nodes, if the cells are quadratic."""
    kind, size = mesh.kind, len(mesh.nodes)
    if kind.order == 1:
        return None
    use = np.zeros(size, dtype=np.int64)
    use[mesh.cells.ravel()] = np.arange(mesh.cells.size)
    cell, local = np.divmod(use[free], mesh.cells.shape[1])
    weights = kind.linear.tabulate(kind.reference)[0].T[local]
    coarse = mask(mesh.cells[:, : kind.corners].ravel(), size) & mask(free, size)
    corners = mesh.cells[cell, : kind.corners]
    rows, slots = np.nonzero((weights != 0) & coarse[corners])
    ends = rows.astype(np.int32), (np.cumsum(coarse, dtype=np.int32) - 1)[corners[rows, slots]]
    return coo_array((weights[rows, slots], ends), (len(free), int(coarse.sum()))).tocsr()


def _coarsened(matrix: csr_array) -> csr_array:
    from pyamg.classical.interpolate import classical_interpolation
    from pyamg.classical.split import RS
    from pyamg.strength import classical_strength_of_connection

    # Only negative entries count as strong: obtuse and stretched cells give large positive ones that mislead.
    strong = classical_strength_of_connection(matrix, theta=0.25, norm="min")
    return csr_array(classical_interpolation(matrix, strong, RS(strong, second_pass=True)))


def cycle(matrix: csr_array, interpolation: csr_array | None = None) -> Solver:
    """Gauss-Seidel forwards on the way down and backwards on the way up, which keeps the cycle symmetric."""
    from pyamg.amg_core import gauss_seidel

    size = matrix.shape[0]
    if interpolation is None and size > _COARSEST:
        interpolation = _coarsened(matrix)
    if (
        interpolation is None
        or not 0 < interpolation.shape[1] < 0.9 * size
        or not np.isfinite(interpolation.data).all()
    ):
        return direct.lu(matrix) if size <= _COARSEST else direct.cholesky(matrix)
    restriction = interpolation.T.tocsr()
    coarser = cycle(restriction @ (matrix @ interpolation))
    arrays = matrix.indptr, matrix.indices, matrix.data

    def solve(known: Array) -> Array:
        guess = np.zeros(size)
        gauss_seidel(*arrays, guess, known, 0, size, 1)
        guess += interpolation @ coarser(restriction @ (known - matrix @ guess))
        gauss_seidel(*arrays, guess, known, size - 1, -1, -1)
        return guess

    return solve
