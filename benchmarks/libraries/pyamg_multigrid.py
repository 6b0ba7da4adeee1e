"""PyAMG's public interface, with the arguments and the results of `solvers.linear.multigrid`."""

from scipy.sparse import csr_array

from heatcases.fem.assembly import product
from heatcases.solvers.linear import multigrid
from heatcases.solvers.linear.direct import Solver
from heatcases.solvers.linear.multigrid import STRENGTH_THRESHOLD


def classical_interpolation(matrix: csr_array, dimension: int) -> csr_array:
    """The coarsening alone, for our own cycle. These functions call the same kernels as we do."""
    from pyamg.classical import interpolate, split
    from pyamg.strength import classical_strength_of_connection

    strong = classical_strength_of_connection(matrix, theta=STRENGTH_THRESHOLD, norm="min")
    # The second pass halves the iterations in 2D, but in 3D it fills the coarse matrices.
    is_coarse = split.RS(strong, second_pass=dimension < 3)
    return interpolate.classical_interpolation(matrix, strong, is_coarse)


def cycle(matrix: csr_array, dimension: int, interpolation: csr_array | None = None) -> Solver:
    """The whole of PyAMG's V-cycle, with a level for the quadratic elements above PyAMG's own levels."""
    from pyamg import MultilevelSolver, ruge_stuben_solver
    from pyamg.relaxation.smoothing import change_smoothers

    levels = []
    if interpolation is not None:
        quadratic = MultilevelSolver.Level()
        quadratic.A, quadratic.P, quadratic.R = matrix, interpolation, interpolation.T.tocsr()
        levels.append(quadratic)
        matrix = product(quadratic.R, product(matrix, interpolation))
    levels += ruge_stuben_solver(
        matrix,
        strength=("classical", {"theta": STRENGTH_THRESHOLD, "norm": "min"}),
        CF=("RS", {"second_pass": dimension < 3}),
        max_coarse=multigrid._COARSEST,
    ).levels
    solver = MultilevelSolver(levels, coarse_solver="splu")
    change_smoothers(solver, ("gauss_seidel", {"sweep": "forward"}), ("gauss_seidel", {"sweep": "backward"}))
    return solver.aspreconditioner().matvec
