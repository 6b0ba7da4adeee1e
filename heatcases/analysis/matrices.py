"""The engine's own matrices and vectors, under the names that a textbook gives them."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array, diags_array

from heatcases.arrays import Array
from heatcases.errors import InputError, suggest
from heatcases.mesh.patches import Patch, Table
from heatcases.model.build import build_model, check_complete
from heatcases.model.problem import Problem
from heatcases.model.terms import Contribution, OwnForm
from heatcases.solvers.integrals import Block, Integral, lumped, moves_heat_only, nodal_sum
from heatcases.solvers.newton import Newton
from heatcases.solvers.sparse import assemble
from heatcases.solvers.stability import stable_step
from heatcases.solvers.steady import solve_steady
from heatcases.solvers.system import System

ELEMENT_STEPS = ("conductivity", "convection", "capacity", "load", "system")
STEPS = (*ELEMENT_STEPS, "reduced", "reduced-load", "temperature")


class Matrices:
    """Rows and columns follow the mesh's nodes, or one element's own. Values that vary are taken at t = 0."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.model = problem, build_model(problem)
        self.mesh, self.size = self.model.mesh, len(self.model.mesh.nodes)
        for term in (*self.model.terms, *self.model.stores):
            if "T" in term.variables:
                raise InputError("the problem is nonlinear, so it has no one set of matrices: something depends on T")

    @cached_property
    def system(self) -> System:
        return System(self.model)

    @property
    def free(self) -> Array:
        return np.flatnonzero(~self.system.held)

    @property
    def fixed(self) -> Array:
        return np.flatnonzero(self.system.held)

    def cell(self, element: int) -> int:
        """The index of the cell that has this number."""
        numbers = self.mesh.cell_numbers
        for index in np.flatnonzero(numbers == element)[:1]:
            return int(index)
        raise InputError(f"element: there is no element {element}; they run from {numbers.min()} to {numbers.max()}")

    def jacobian(self, element: int, points: Array) -> Array:
        """(point, axis, reference axis), at points of the unit reference cell."""
        points = np.asarray(points, dtype=float).reshape(-1, self.mesh.dimension)
        patch = Patch(
            self.mesh, np.array([self.cell(element)]), Table(self.mesh.kind, points, np.ones(len(points))), False
        )
        return patch.jacobian[:, :, 0].transpose(2, 0, 1)

    def stable_step(self) -> float:
        assert self.system.stores is not None
        return stable_step(Newton(self.system), self.system.evaluate(self.system.stores.initial(), 0.0))

    def of(self, step: str, element: int | None = None) -> Array:
        """One of `STEPS`, as a dense array."""
        if step not in STEPS:
            raise InputError(f"{step!r} is not a step of the calculation; {suggest(step, STEPS)}")
        if element is None:
            result = self.whole(step)
            return result.toarray() if isinstance(result, csr_array) else result
        cell = self.cell(element)
        if step == "temperature":
            return self.of(step)[self.mesh.cells[cell]]
        if step not in ELEMENT_STEPS:
            raise InputError(f"{step} belongs to the whole model, not to an element")
        nodes = self.mesh.cells[cell]
        blocks = self.blocks(step, cell)
        return (
            nodal_sum(blocks, self.size)[nodes]
            if step == "load"
            else assemble(blocks, self.size)[nodes][:, nodes].toarray()
        )

    def whole(self, step: str) -> csr_array | Array:
        if step == "load":
            return nodal_sum(self.blocks(step), self.size)
        if step in ELEMENT_STEPS:
            return assemble(self.blocks(step), self.size)
        if step == "temperature":
            check_complete(self.model)
            return solve_steady(Newton(System(replace(self.model, schedule=None)))).temperature
        matrix, known = self.whole("system"), self.system.imposed(np.zeros(self.size), 0.0)
        if self.model.penalty:
            penalty = self.model.penalty * self.system.held
            return (
                matrix + diags_array(penalty, format="csr")
                if step == "reduced"
                else self.whole("load") + penalty * known
            )
        return (
            matrix[self.free][:, self.free] if step == "reduced" else (self.whole("load") - matrix @ known)[self.free]
        )

    def terms(self, step: str) -> list[Contribution]:
        if step == "capacity":
            return list(self.model.stores)
        if step == "load":
            return [term for term in self.model.terms if term.load_fields is not None]
        terms = [term for term in self.model.terms if term.matrix_fields is not None]
        return [term for term in terms if step in ("system", self._role(term))]

    def _role(self, term: Contribution) -> str:
        if isinstance(term, OwnForm) and all(map(moves_heat_only, Integral(self.model, term).matrices())):
            return "conductivity"
        return term.role

    def blocks(self, step: str, cell: int | None = None, terms: list[Contribution] | None = None) -> Iterator[Block]:
        """Element matrices or vectors; those of a boundary go with the cell that it borders."""
        for term in self.terms(step) if terms is None else terms:
            if cell is not None:
                own = term.members // (self.mesh.facets_per_cell if term.on_sides else 1) == cell
                term = term.restricted(own)
            integral = Integral(self.model, term)
            for block in integral.loads() if step == "load" else integral.matrices():
                if step == "capacity" and self.model.schedule is not None and self.model.schedule.lumped:
                    block = Block(block.nodes, lumped(block).values[:, None] * np.eye(block.nodes.shape[1]))
                yield block
