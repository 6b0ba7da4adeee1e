"""Each contender imports its libraries, and gives the function that is timed: from arrays to the largest u."""

from collections.abc import Callable
from typing import Any

import numpy as np

from benchmarks.speed.workloads import STEP, Workload
from heatcases.arrays import Array

Timed = Callable[[], tuple[int, float]]  # the unknowns, and the largest u at a corner node


def problem(work: Workload, nodes: Array, cells: Array) -> Any:
    import heatcases as hc

    time = hc.Time(end=work.steps * STEP, step=STEP, scheme="implicit", initial=0, save=1) if work.steps else None
    return hc.Problem(
        mesh=hc.Mesh.from_cells(nodes, cells, first=0, order=work.order),
        regions={"all": hc.Region(conductivity=1, heat_capacity=1, source=1)},
        boundaries={"cold": hc.Boundary(where="x == 1", temperature=0)},
        time=time,
    )


def heatcases(work: Workload, nodes: Array, cells: Array) -> Timed:
    """The public API, with every input check and the heat flows. No contender estimates its error."""
    import cvxopt.cholmod  # noqa: F401
    import pyamg  # noqa: F401

    from heatcases import solve

    def timed() -> tuple[int, float]:
        solution = solve(problem(work, nodes, cells), estimate=False)
        assert abs(solution.balance.imbalance) < 1e-8 * abs(solution.heat_flow["cold"]) and not solution.warnings
        return len(solution.temperature), solution.temperature[: len(nodes)].max()

    return timed


def scikit_fem(work: Workload, nodes: Array, cells: Array) -> Timed:
    """As its examples do it: PyAMG's defaults when steady, and one SuperLU factorisation for a transient."""
    import pyamg
    import skfem
    from scipy.sparse.linalg import splu
    from skfem.models import laplace, mass, unit_load

    def timed() -> tuple[int, float]:
        mesh = (skfem.MeshTri if work.dimension == 2 else skfem.MeshTet)(nodes.T.copy(), cells.T.copy())
        basis = skfem.Basis(mesh, skfem.ElementTriP1() if work.dimension == 2 else skfem.ElementTetP2())
        free = basis.complement_dofs(basis.get_dofs(lambda x: x[0] > 1 - 1e-9))
        stiffness, load = laplace.assemble(basis)[free][:, free], unit_load.assemble(basis)[free]
        u = np.zeros(basis.N)
        if work.steps:
            capacity = mass.assemble(basis)[free][:, free]
            solve = splu((capacity + STEP * stiffness).tocsc()).solve
            for _ in range(work.steps):
                u[free] = solve(capacity @ u[free] + STEP * load)
        else:
            u[free] = pyamg.smoothed_aggregation_solver(stiffness).solve(load, tol=1e-8, accel="cg", maxiter=500)
        return int(basis.N), u[: len(nodes)].max()

    return timed


def _ngsolve(work: Workload, nodes: Array, cells: Array, method: str) -> Timed:
    """Two threads. It is handed the fixed facets, which the others must find."""
    import netgen.meshing
    import ngsolve as ng

    on_face = nodes[cells, 0] > 1 - 1e-9
    touching = on_face.sum(axis=1) == work.dimension
    facets = cells[touching][on_face[touching]].reshape(-1, work.dimension)
    ng.SetNumThreads(2)
    ng.ngsglobals.msg_level = 0

    def timed() -> tuple[int, float]:
        with ng.TaskManager():
            raw = netgen.meshing.Mesh(dim=work.dimension)
            raw.AddPoints(np.pad(nodes, ((0, 0), (0, 3 - work.dimension))))
            raw.AddElements(work.dimension, raw.AddRegion("body", dim=work.dimension), cells, base=0)
            raw.AddElements(work.dimension - 1, raw.AddRegion("cold", dim=work.dimension - 1), facets, base=0)
            options = {"wb_withedges": False} if method == "bddc" else {}
            space = ng.H1(ng.Mesh(raw), order=work.order, dirichlet="cold", **options)
            u, v = space.TnT()
            stiffness = ng.grad(u) * ng.grad(v)
            form = ng.BilinearForm(
                (u * v + STEP * stiffness if work.steps else stiffness) * ng.dx, symmetric=method == "sparsecholesky"
            )
            if method != "sparsecholesky":
                extra = {"coarsetype": "h1amg"} if method == "bddc" else {}
                preconditioner = ng.Preconditioner(form, method, **extra)
            form.Assemble()
            load, field = ng.LinearForm(v * ng.dx).Assemble().vec, ng.GridFunction(space).vec
            if method == "sparsecholesky":
                inverse = form.mat.Inverse(space.FreeDofs(), inverse=method)
            else:
                inverse = ng.CGSolver(form.mat, preconditioner.mat, precision=1e-8, maxsteps=2000, printrates=False)
            if work.steps:
                capacity, known = ng.BilinearForm(u * v * ng.dx).Assemble().mat, field.CreateVector()
                for _ in range(work.steps):
                    known.data = capacity * field + STEP * load
                    field.data = inverse * known
            else:
                field.data = inverse * load
            return space.ndof, field.FV().NumPy()[: len(nodes)].max()

    return timed


def _ngsolve_with(method: str) -> Callable[[Workload, Array, Array], Timed]:
    return lambda work, nodes, cells: _ngsolve(work, nodes, cells, method)


CONTENDERS = {
    "heatcases": heatcases,
    "scikit-fem": scikit_fem,
    **{f"NGSolve {method}": _ngsolve_with(method) for method in ("sparsecholesky", "h1amg", "bddc")},
}
# NGSolve is run with each setting that could be its best.
ENTRIES = {
    "A": ["heatcases", "scikit-fem", "NGSolve sparsecholesky", "NGSolve h1amg"],
    "B": ["heatcases", "scikit-fem", "NGSolve bddc", "NGSolve h1amg"],
    "C": ["heatcases", "scikit-fem", "NGSolve sparsecholesky"],
    "A/10": ["heatcases"],
    "B/10": ["heatcases"],
}
