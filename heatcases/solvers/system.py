"""The discrete heat equation: d(stored)/dt + outflow = 0 at every node whose temperature is free."""

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, diags_array, vstack

from heatcases.arrays import Array, mask
from heatcases.fem.assembly import Pattern, assemble, by_differences
from heatcases.fem.integrals import ElementArrays, Integral, moves_heat_only, nodal_sum
from heatcases.model.model import Model
from heatcases.physics.kirchhoff import Potential, along_potentials, has_potential
from heatcases.physics.operator import Load, Operator, UserForm, variables_of
from heatcases.physics.timed_load import TimedLoad
from heatcases.problem.coefficients.coefficient import EvaluationPoints
from heatcases.solvers.parallel.communicator import SERIAL, Communicator
from heatcases.solvers.stored_heat import CapacityOperator


class State(NamedTuple):
    temperature: Array
    time: float
    residual: Array  # W that the terms take from each node
    supplied: Array  # W that the terms of each account bring in; the sources come last
    stored: Array  # J at each node; empty in a steady problem


class _Varying(NamedTuple):
    integral: Integral
    matrix: bool
    load: Callable[[Array, float], Array] | None  # from the temperatures and the time to W at the nodes
    account: int


class System:
    """What depends on neither time nor temperature is assembled once, here."""

    def __init__(self, model: Model, comm: Communicator = SERIAL) -> None:
        self.model, self.comm = model, comm
        with comm.shared_errors():
            self._assemble()

    def _assemble(self) -> None:
        model = self.model
        self.size = size = len(model.mesh.nodes)
        self.held = mask(np.concatenate([np.zeros(0, dtype=int), *(fixed.nodes for fixed in model.dirichlet)]), size)
        self.free = np.flatnonzero((~self.held | (model.penalty > 0)) & self.comm.owned(size))
        self.capacity = CapacityOperator(model, self.comm) if model.schedule is not None else None
        self.linear = not any("T" in term.variables for term in model.terms) and (
            not self.capacity or self.capacity.linear
        )
        self.exchange, self.load = csr_array((size, size)), np.zeros(size)
        self.varying: list[_Varying] = []
        self.timed_loads: list[TimedLoad] = []  # those of `varying` that are loads alone, and depend on time
        self._loads = np.zeros(len(model.accounts) + 1)
        self._drains = [csr_array((1, size)) for _ in self._loads]
        self._patterns: dict[tuple[bool, bool, bool], Pattern] = {}
        conducting = [term for term in model.terms if term.conserves and _constant(term.matrix_coefficients)]
        self.conduction = assemble((block for term in conducting for block in Integral(model, term).matrices()), size)
        for term in model.terms:
            if term not in conducting and not has_potential(term):
                self._add(term)
        self._potentials = [Potential(model, term) for term in model.terms if has_potential(term)]
        self._drain = vstack(self._drains, format="csr")

    def _add(self, term: Operator) -> None:
        integral = Integral(self.model, term)
        account = -1 if term.account is None or term.conserves else self.model.accounts.index(term.account)
        if _constant(term.matrix_coefficients):
            blocks = list(integral.matrices())
            matrix = assemble(blocks, self.size)
            if isinstance(term, UserForm) and all(map(moves_heat_only, blocks)):
                self.conduction += matrix
            else:
                self.exchange += matrix
                self._drains[account] += csr_array(matrix.sum(axis=0)[None])
        if _constant(term.load_coefficients):
            load = nodal_sum(integral.loads(), self.size)
            self.load += load
            self._loads[account] += load.sum()
        matrix_varies, load_varies = (
            coefficients is not None and not _constant(coefficients)
            for coefficients in (term.matrix_coefficients, term.load_coefficients)
        )
        if isinstance(term, Load | UserForm) and load_varies and "t" in term.variables:
            self.timed_loads.append(TimedLoad(integral, account))
            self.varying.append(_Varying(integral, False, self.timed_loads[-1], account))
        elif matrix_varies or load_varies:
            self.varying.append(
                _Varying(integral, matrix_varies, integral.nodal_loads if load_varies else None, account)
            )

    @cached_property
    def constant_matrix(self) -> bool:
        return self.linear and not any(part.matrix for part in self.varying)

    @cached_property
    def delicate(self) -> bool:
        """Whether conduction so outweighs capacity that its round-off would show, and solutions must be refined."""
        if self.capacity is None or self.model.schedule is None or not self.linear:
            return True
        return self.comm.any(
            (self.model.schedule.end * self.conduction.diagonal() > 1e7 * self.capacity.constant.diagonal()).any()
        )

    @cached_property
    def has_fronts(self) -> bool:
        """Whether capacity or conductivity changes with temperature, perhaps sharply."""
        conducting = any(term.conserves and "T" in term.variables for term in self.model.terms)
        return conducting or (self.capacity is not None and not self.capacity.linear)

    @cached_property
    def depends_on_time(self) -> bool:
        fixed = any("t" in fixed.temperature.variables for fixed in self.model.dirichlet)
        return fixed or any("t" in term.variables for term in self.model.terms)

    def imposed(self, temperature: Array, time: float) -> Array:
        """A copy, with the fixed temperatures of this time."""
        temperature, nodes = temperature.copy(), self.model.mesh.nodes
        with self.comm.shared_errors():
            for fixed in self.model.dirichlet:
                if len(fixed.nodes):
                    temperature[fixed.nodes] = fixed.temperature(EvaluationPoints(nodes[fixed.nodes].T, time))
        return temperature

    def evaluate(self, temperature: Array, time: float) -> State:
        comm, delicate = self.comm, self.delicate
        with comm.shared_errors():
            residual, supplied = self._residual(temperature, time, delicate)
            stored = self.capacity.heat(temperature) if self.capacity else None
        heat = np.zeros(0) if stored is None else comm.scatter_add(stored)
        return State(temperature, time, comm.scatter_add(residual), comm.all_reduce(supplied), heat)

    def _residual(self, temperature: Array, time: float, delicate: bool) -> tuple[Array, Array]:
        residual = by_differences(self.conduction, temperature) if delicate else self.conduction @ temperature
        residual -= self.load
        supplied = self._loads.copy()
        if self.exchange.nnz:
            residual += self.exchange @ temperature
            supplied -= self._drain @ temperature
        for potential in self._potentials:
            residual += potential.residual(temperature)
        for integral, matrix_varies, load, account in self.varying:
            taken = nodal_sum(integral.actions(temperature, time) if matrix_varies else (), self.size)
            if load is not None:
                taken -= load(temperature, time)
            residual += taken
            supplied[account] -= 0.0 if integral.term.conserves else taken.sum()
        return residual, supplied

    def bent(self, temperature: Array, step: Array, diagonal: Array, weight: float) -> Array | None:
        """Newton's step, corrected node by node for a sharp change of capacity or conductivity; else None."""
        if self.capacity is not None and self.capacity.melts:
            return self.capacity.through_melting(temperature, step, diagonal)
        parts = [
            (potential, weight * self.comm.scatter_add(potential.own_diagonal())) for potential in self._potentials
        ]
        return along_potentials(parts, temperature, step, diagonal) if parts and weight else None

    def peak(self, values: Array) -> tuple[float, int, str]:
        """The greatest of these nodal values in the whole communicator, with its node's number and position."""
        mesh, node = self.model.mesh, int(values.argmax())
        return max(
            self.comm.all_gather((float(values[node]), int(mesh.node_numbers[node]), mesh.position(mesh.nodes[node])))
        )

    def emphasis(self, temperature: Array) -> Array | float:
        """Weights for the free nodes under which the residual is, as nearly as may be, the gradient of an energy."""
        if not self._potentials:
            return 1.0
        weights = np.ones(self.size)
        for potential in self._potentials:
            potential.emphasise(temperature, weights)
        return weights[self.free]

    def matrix(self, state: State, inertia: float, weight: float, exact: bool = True) -> csr_array:
        """The derivative of inertia * stored + weight * outflow with respect to the temperatures.

        In a communicator it is this process's share, from its own cells.
        """
        constants, blocks = [], list[tuple[float, ElementArrays]]()
        if weight:
            constants += [(weight, self.conduction), (weight, self.exchange)]
            constants += [(weight, part.derivative(state.temperature, exact)) for part in self._potentials]
            blocks += [(weight, block) for block in self._derivatives(state, exact)]
        if inertia:
            assert self.capacity is not None
            constants.append((inertia, self.capacity.constant))
            blocks += [(inertia, block) for block in self.capacity.capacities(state.temperature)]
        if self.model.penalty:
            constants.append(
                (self.model.penalty, diags_array(1.0 * (self.held & self.comm.owned(self.size)), format="csr"))
            )
        if not blocks:
            first, *others = (matrix if factor == 1 else factor * matrix for factor, matrix in constants)
            return sum((matrix for matrix in others if matrix.nnz), first)
        key = (bool(inertia), bool(weight), exact)
        if key not in self._patterns:
            self._patterns[key] = Pattern([m for _, m in constants], [block.nodes for _, block in blocks], self.size)
        values = [factor * matrix.data for factor, matrix in constants]
        return self._patterns[key].fill(values + [factor * block.values for factor, block in blocks])

    def drain(self, state: State, inertia: float, weight: float) -> Array:
        """The column sums of `matrix`, without the round-off of conduction, whose columns sum to nothing.

        They are the heat that the body as a whole stores or loses for each kelvin by which a node warms.
        """
        drain, blocks = weight * self.exchange.sum(axis=0), list[tuple[float, ElementArrays]]()
        for part in self.varying:
            if not part.integral.term.conserves:
                own = part.integral.derivatives(state.temperature, state.time, part.matrix, True)
                blocks += [(weight, block) for block in own]
        if inertia:
            assert self.capacity is not None
            drain = drain + inertia * self.capacity.constant.sum(axis=0)
            blocks += [(inertia, block) for block in self.capacity.capacities(state.temperature)]
        sums = (ElementArrays(block.nodes, factor * block.values.sum(axis=1)) for factor, block in blocks)
        return self.comm.scatter_add(drain + nodal_sum(sums, self.size))

    def _derivatives(self, state: State, exact: bool) -> Iterator[ElementArrays]:
        for part in self.varying:
            yield from part.integral.derivatives(state.temperature, state.time, part.matrix, exact)


def _constant(coefficients: tuple | None) -> bool:
    return coefficients is not None and not variables_of(coefficients) & {"t", "T"}
