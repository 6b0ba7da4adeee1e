"""A multigrid cycle: from quadratic elements to linear ones, and on by PyAMG's classical coarsening."""

import numpy as np
from scipy.sparse import coo_array, csr_array

from heatcases.arrays import Array, mask
from heatcases.fem.assembly import product, product_with
from heatcases.mesh.mesh import Mesh
from heatcases.solvers.linear import direct
from heatcases.solvers.linear.direct import Solver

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


def _coarsened(matrix: csr_array, dimension: int) -> csr_array:
    """Ruge and Stüben's interpolation, by PyAMG's kernels. Its wrappers would copy the matrix many times."""
    from pyamg import amg_core

    size, arrays = matrix.shape[0], (matrix.indptr, matrix.indices, matrix.data)
    # Only negative entries count as strong: obtuse and stretched cells give large positive ones that mislead.
    strong = csr_array(matrix.shape)
    strong.indptr, strong.indices, strong.data = links = [np.zeros_like(array) for array in arrays]
    amg_core.classical_strength_of_connection_min(size, 0.3, *arrays, *links)
    np.minimum(strong.data, 0.0, out=strong.data)
    strong.eliminate_zeros()
    reverse = csr_array((np.ones(strong.nnz, dtype=bool), strong.indices, strong.indptr), matrix.shape).tocsc()
    coarse, graph = np.zeros(size, dtype=np.int32), (strong.indptr, strong.indices)
    amg_core.rs_cf_splitting(size, *graph, reverse.indptr, reverse.indices, np.zeros_like(coarse), coarse)
    del reverse
    # The second pass halves the iterations in 2D, but in 3D it fills the coarse matrices.
    if dimension < 3:
        amg_core.rs_cf_splitting_pass2(size, *graph, coarse)
    else:
        amg_core.remove_strong_FF_connections(size, *graph, strong.data, coarse)
        strong.eliminate_zeros()
        graph = strong.indptr, strong.indices
    starts = np.zeros_like(matrix.indptr)
    amg_core.rs_classical_interpolation_pass1(size, *graph, coarse, starts)
    columns, weights = np.zeros(starts[-1], dtype=np.int32), np.zeros(starts[-1])
    amg_core.rs_classical_interpolation_pass2(
        size, *arrays, *graph, strong.data, coarse, starts, columns, weights, True
    )
    return csr_array((weights, columns, starts), (size, int(coarse.sum())))


def cycle(matrix: csr_array, dimension: int, interpolation: csr_array | None = None) -> Solver:
    """Gauss-Seidel forwards on the way down and backwards on the way up, which keeps the cycle symmetric."""
    from pyamg.amg_core import gauss_seidel

    size = matrix.shape[0]
    if interpolation is None and size > _COARSEST:
        interpolation = _coarsened(matrix, dimension)
    if (
        interpolation is None
        or not 0 < interpolation.shape[1] < 0.9 * size
        or not np.isfinite(interpolation.data).all()
    ):
        return direct.lu(matrix) if size <= _COARSEST else direct.cholesky(matrix)
    restriction = interpolation.T.tocsr()
    coarser = cycle(product(restriction, product(matrix, interpolation)), dimension)
    apply, restrict, interpolate = map(product_with, (matrix, restriction, interpolation))
    arrays = matrix.indptr, matrix.indices, matrix.data

    def solve(rhs: Array) -> Array:
        guess = np.zeros(size)
        gauss_seidel(*arrays, guess, rhs, 0, size, 1)
        guess += interpolate(coarser(restrict(rhs - apply(guess))))
        gauss_seidel(*arrays, guess, rhs, size - 1, -1, -1)
        return guess

    return solve
