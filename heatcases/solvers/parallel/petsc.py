"""A communicator of MPI ranks. PETSc moves the shared values and solves; nothing else in heatcases imports it."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import cloudpickle
import numpy as np
import petsc4py
from mpi4py import MPI
from scipy.sparse import csr_array

from heatcases.arrays import Array
from heatcases.errors import InputError, SolveError
from heatcases.fem.space import Space
from heatcases.model.model import Model
from heatcases.solvers.linear import choice
from heatcases.solvers.linear.direct import Solver
from heatcases.solvers.parallel.communicator import MASS_ITERATIONS, MASS_TOLERANCE, Communicator
from heatcases.solvers.parallel.partition import partition
from heatcases.solvers.parallel.parts import Part, part_of

petsc4py.init([])  # PETSC_OPTIONS is read, and our own command line is not
from petsc4py import PETSc  # noqa: E402

_Petsc: Any = PETSc  # its stubs leave out much of what is used here
# GAMG's squared graph would take most of the time, and of the memory, on quadratic tetrahedra.
_DEFAULTS = {"ksp_type": "cg", "pc_type": "gamg", "pc_gamg_threshold": 0.01, "pc_gamg_aggressive_square_graph": 0}
# A model of up to this many nodes is solved tightly, so that it takes the very steps that one process would.
_SMALL, _TIGHT = 100_000, 1e-11
# PETSc's tolerance is on the preconditioned residual, so it gets this margin, unless Newton's method mends the rest.
_PRECONDITIONED_MARGIN, _LOOSE = 100, 1e-6
_MAX_ITERATIONS = 2000
_SYMMETRY = 1e-12  # of a product with the matrix: if one with the transpose differs by less, the matrix is symmetric


class MpiCommunicator(Communicator):
    distributed = True

    def __init__(self) -> None:
        self.world = MPI.COMM_WORLD
        self.rank, self.size = self.world.rank, self.world.size
        self._held_by: list[Array] = []  # on the first rank, each rank's nodes in the whole mesh

    def distribute(self, model: Model | None) -> Part:
        with self.shared_errors():
            if model is not None:
                if model.schedule is not None and model.schedule.scheme == "explicit":
                    raise InputError("time.scheme: explicit is not available under MPI; use another, or one process")
                if model.ties:
                    raise InputError(f"{model.ties[0].name}: is not available under MPI; use one process")
                ranks = partition(model.mesh, self.size)
                owners = np.zeros(len(model.mesh.nodes), dtype=np.int32)
                owners[model.mesh.cells] = ranks[:, None]
        parcel, self._held_by = None, []
        for rank in reversed(range(self.size)):
            with self.shared_errors():
                if model is not None:
                    part = part_of(model, np.flatnonzero(ranks == rank))
                    self._held_by.insert(0, part.nodes)
                    parcel = part, owners[part.nodes] == rank, len(owners)
                    packed = cloudpickle.dumps(parcel) if rank else b""  # it holds functions
            if rank and self.rank == 0:
                self.world.send(len(packed), rank)
                self.world.Send(packed, rank)
            elif rank and self.rank == rank:
                self.world.Recv(received := bytearray(self.world.recv(source=0)), 0)
                parcel = cloudpickle.loads(received)
        assert parcel is not None
        part, self._owned, self.nodes = parcel
        self._connect(part.nodes)
        return part

    def _connect(self, nodes: Array) -> None:
        """Nodes that another rank owns are tied to it through a vector in the whole mesh's numbering."""
        self._ghosts = np.flatnonzero(~self._owned)
        self._own = np.flatnonzero(self._owned)
        self._vector = _Petsc.Vec().createMPI((len(self._own), self.nodes), comm=self.world)
        numbers = np.arange(*self._vector.getOwnershipRange())
        numbering = _Petsc.AO().createMemoryScalable(_indices(nodes[self._own]), _indices(numbers), comm=self.world)
        wanted = _Petsc.IS().createGeneral(numbering.app2petsc(_indices(nodes[self._ghosts])), comm=MPI.COMM_SELF)
        numbering.destroy()
        self._copies = _Petsc.Vec().createSeq(len(self._ghosts), comm=MPI.COMM_SELF)
        self._scatter = _Petsc.Scatter().create(self._vector, wanted, self._copies, None)

    def owned(self, size: int) -> Array:
        return self._owned

    def scatter_add(self, heat: Array) -> Array:
        self._vector.array[:], self._copies.array[:] = heat[self._own], heat[self._ghosts]
        self._scatter.scatter(self._copies, self._vector, addv=True, mode=True)
        result = np.zeros_like(heat)
        result[self._own] = self._vector.array_r
        return result

    def ghost_update(self, temperature: Array) -> Array:
        self._vector.array[:] = temperature[self._own]
        self._scatter.scatter(self._vector, self._copies)
        temperature[self._ghosts] = self._copies.array_r
        return temperature

    def gather(self, part: Part, values: Array) -> Array:
        pieces = self.world.gather(values)
        if pieces is None:
            return values
        result = np.empty(self.nodes)
        for nodes, piece in zip(self._held_by, pieces, strict=True):
            result[nodes] = piece
        return result

    def all_gather(self, value: Any) -> list[Any]:
        return self.world.allgather(value)

    def all_reduce(self, value: Any) -> Any:
        total = np.array(value, dtype=float)
        self.world.Allreduce(MPI.IN_PLACE, total)
        return total[()]

    def max(self, value: float) -> float:
        # MPI's maximum may drop a NaN, which would hide a failure.
        pair = np.array(
            [np.nan_to_num(value, nan=-np.inf, posinf=np.inf, neginf=-np.inf), np.isnan(value)], dtype=float
        )
        self.world.Allreduce(MPI.IN_PLACE, pair, MPI.MAX)
        return np.nan if pair[1] else float(pair[0])

    @contextmanager
    def shared_errors(self) -> Iterator[None]:
        own: Exception | None = None
        try:
            yield
        except Exception as error:
            own = error
        if self.any(own is not None):
            sent = self.all_gather(own and cloudpickle.dumps(own))
            first = next(rank for rank, error in enumerate(sent) if error)
            raise own if own is not None and first == self.rank else cloudpickle.loads(sent[first])

    def _matrix(self, matrix: csr_array, free: Array) -> Any:
        """Each rank's own rows, with what other ranks' cells add to them. Fixed nodes have no row or column."""
        _Petsc.garbage_cleanup(self.world)
        numbers = np.full(matrix.shape[0], -1.0)
        numbers[free] = (self.world.exscan(len(free)) or 0) + np.arange(len(free))
        numbers = _indices(self.ghost_update(numbers))
        count = int(self.all_reduce(len(free)))
        sizes = [(len(free), count)] * 2

        def rows_of(nodes: Array) -> csr_array:
            rows = matrix[nodes]
            columns = numbers[rows.indices]
            rows.data[columns < 0] = 0.0
            rows = csr_array((rows.data, np.maximum(columns, 0, out=columns), rows.indptr), (len(nodes), count))
            rows.eliminate_zeros()
            rows.sort_indices()
            return rows

        # Only the few rows at the cuts go through PETSc's general assembly, whose maps outweigh a matrix.
        ghosts = self._ghosts[numbers[self._ghosts] >= 0]
        foreign, sent = rows_of(ghosts).tocoo(), _Petsc.Mat().create(self.world)
        sent.setSizes(sizes)
        sent.setType("aij")
        sent.setPreallocationCOO(numbers[ghosts][foreign.row], _indices(foreign.col))
        sent.setValuesCOO(foreign.data)
        own = rows_of(free) + csr_array(sent.getValuesCSR()[::-1], (len(free), count))
        sent.destroy()
        return _Petsc.Mat().createAIJ(
            sizes, csr=(_indices(own.indptr), _indices(own.indices), own.data), comm=self.world
        )

    def solver(
        self, matrix: csr_array, space: Space, options: choice.SolverOptions, cache: choice.PreconditionerCache | None
    ) -> Solver:
        if not self.any(len(space.free)):
            return np.copy
        tolerance = options.tolerance if self.nodes > _SMALL else _TIGHT
        if _TIGHT < tolerance < _LOOSE:
            tolerance /= _PRECONDITIONED_MARGIN
        return _Krylov(self._matrix(matrix, space.free), tolerance, cache or choice.PreconditionerCache())

    def solve_capacity(self, matrix: csr_array, space: Space, rhs: Array) -> Array:
        if not self.any(len(space.free)):
            return rhs
        krylov = _Petsc.KSP().create(self.world)
        krylov.setOperators(self._matrix(matrix, space.free))
        krylov.setType("cg")
        krylov.getPC().setType("jacobi")
        return _solve(krylov, rhs, MASS_TOLERANCE, MASS_ITERATIONS)


def _indices(values: Array) -> Array:
    return values.astype(_Petsc.IntType, copy=False)


def _solve(krylov: Any, rhs: Array, tolerance: float, iteration_limit: int, user_options: bool = False) -> Array:
    answer, right = krylov.getOperators()[0].createVecs()
    right.array[:] = rhs
    krylov.setTolerances(rtol=tolerance, atol=0.0, max_it=iteration_limit)
    try:
        if user_options:  # the user's have the last word
            krylov.setFromOptions()
        krylov.solve(right, answer)
    except _Petsc.Error as error:
        words = [line.partition("] ")[2] for line in str(error).splitlines() if "] " in line and " at /" not in line]
        raise SolveError(f"PETSc failed: {' '.join(words) or error.ierr}; check PETSC_OPTIONS") from None
    if (code := krylov.getConvergedReason()) < 0:
        (reason, *_) = [name for name, value in vars(_Petsc.KSP.ConvergedReason).items() if value == code] or [code]
        raise SolveError(
            f"PETSc's {krylov.getType()} with {krylov.getPC().getType()} stopped after {krylov.getIterationNumber()} "
            f"iterations ({reason}); choose another solver, or more iterations, with PETSC_OPTIONS"
        )
    return answer.array_r.copy()


class _Krylov(choice.Iterative):
    """CG with GAMG, or GMRES if the matrix is not symmetric. An earlier multigrid serves while it does well."""

    def __init__(self, matrix: Any, tolerance: float, cache: choice.PreconditionerCache) -> None:
        self._matrix, self._tolerance, self._cache = matrix, tolerance, cache
        self._krylov: Any = None
        probe, image = matrix.createVecs()
        probe.setRandom()
        matrix.mult(probe, image)
        size, mirrored = image.norm(), image.duplicate()
        matrix.multTranspose(probe, mirrored)
        self._symmetric = (image - mirrored).norm() <= _SYMMETRY * size

    def _made(self) -> Any:
        options, krylov = _Petsc.Options(), _Petsc.KSP().create(self._matrix.getComm())
        defaults = _DEFAULTS | ({} if self._symmetric else {"ksp_type": "gmres"})
        added = [name for name in defaults if not options.hasName(name)]
        for name in added:
            options[name] = defaults[name]
        try:
            krylov.setOperators(self._matrix)
            krylov.setFromOptions()
        except _Petsc.Error:
            raise InputError("PETSC_OPTIONS: names a solver or a setting that this PETSc does not have") from None
        finally:
            for name in added:
                del options[name]
        return krylov

    def __call__(self, rhs: Array, tolerance: float = 0.0) -> Array:
        cache, tolerance = self._cache, tolerance if tolerance and self._tolerance > _TIGHT else self._tolerance
        earlier: Any = cache.preconditioner
        if self._krylov is None and earlier is not None and (earlier.getType() != "cg" or self._symmetric):
            earlier.setOperators(self._matrix, earlier.getOperators()[1])
            try:
                return _solve(earlier, rhs, tolerance, cache.iteration_limit)
            except SolveError:
                pass
        first = self._krylov is None
        self._krylov = self._made() if first else self._krylov
        self._krylov.setOperators(self._matrix, self._matrix)
        answer = _solve(self._krylov, rhs, tolerance, _MAX_ITERATIONS, user_options=True)
        if first and self._krylov.getType() != "preonly":
            cache.preconditioner, cache.iteration_limit = self._krylov, 2 + 3 * self._krylov.getIterationNumber() // 2
        return answer
