"""The semi-discrete heat equation, dE(T)/dt + R(T, t) = 0, assembled from a model's operators."""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple, TypeAlias

import numpy as np
from scipy.sparse import csr_array, diags_array, vstack

from heatcases.arrays import Array
from heatcases.fem.assembly import SparsityPattern, assemble, by_differences
from heatcases.fem.element_arrays import ElementArrays, nodal_sum
from heatcases.fem.space import Space
from heatcases.model.model import Model
from heatcases.physics.operator import DiscreteOperator
from heatcases.solvers.equation import Equation
from heatcases.solvers.parallel.communicator import SERIAL, Communicator
from heatcases.solvers.stored_heat import StoredHeat

SOURCES = -1  # the account of the terms that have no name; it comes after those of `Model.accounts`
# Conduction over the whole run, against a node's capacity. Past this, the round-off of one solve a step would show.
_STIFF = 1e7

_JacobianPart: TypeAlias = ElementArrays | csr_array


class State(NamedTuple):
    """The nodal temperatures at one time, with all that the equation makes of them."""

    temperature: Array
    time: float  # s
    residual: Array  # R: the heat that leaves each node, in W
    supplied: Array  # the heat that the terms of each account bring in, in W
    stored: Array  # E: the heat at each node, in J; empty in a steady problem


class System:
    """R = K T + H T − F + V(T, t). What depends on neither time nor temperature is assembled once, here.

    Attributes:
        conduction: K, the constant terms that only move heat about, in W/K.
        robin: H, the other constant matrices, such as those of Robin conditions, in W/K.
        load: F, the constant loads, in W.
        varying: The operators that make up V.
        capacity: E(T) and the mass matrix, or None in a steady problem.

    Under MPI, each rank has the system of its own cells. Its matrices are that rank's share of the whole.
    """

    def __init__(self, model: Model, comm: Communicator = SERIAL) -> None:
        self.model, self.comm = model, comm
        with comm.shared_errors():
            constraints = (*model.dirichlet, *model.ties)
            self.space = Space(model.mesh, constraints, model.penalty, comm.owned(len(model.mesh.nodes)))
            self.size = self.space.size
            self.capacity = None if model.schedule is None else StoredHeat(model, comm)
            self.operators = [term.discretise(model.assembler) for term in model.terms]
            self._assemble_constant_parts()
        self.varying = [operator for operator in self.operators if operator.varies]
        self.potentials = [operator.potential for operator in self.varying if operator.potential is not None]
        self._varying_accounts = [self.account_of(operator) for operator in self.varying]
        self._patterns: dict[tuple[bool, bool, bool], SparsityPattern] = {}

    def _assemble_constant_parts(self) -> None:
        size, accounts = self.size, len(self.model.accounts) + 1
        conserving = (operator for operator in self.operators if operator.conserves)
        self.conduction = assemble((own for operator in conserving for own in operator.constant_matrices()), size)
        self.robin, self.load = csr_array((size, size)), np.zeros(size)
        # For each account, the sum of its load and the column sums of its matrix give the heat that it brings in.
        self._load_sums, column_sums = np.zeros(accounts), [csr_array((1, size)) for _ in range(accounts)]
        for operator in self.operators:
            if operator.has_constant_matrix and not operator.conserves:
                matrix = assemble(operator.constant_matrices(), size)
                self.robin += matrix
                column_sums[self.account_of(operator)] += csr_array(matrix.sum(axis=0)[None])
            if (load := operator.constant_load()) is not None:
                self.load += load
                self._load_sums[self.account_of(operator)] += load.sum()
        self._column_sums = vstack(column_sums, format="csr")

    def account_of(self, operator: DiscreteOperator) -> int:
        """The operator's place in `State.supplied`."""
        name = operator.operator.account
        return SOURCES if name is None or operator.conserves else self.model.accounts.index(name)

    @cached_property
    def linear(self) -> bool:
        linear_capacity = self.capacity is None or self.capacity.linear
        return linear_capacity and not any("T" in term.variables for term in self.model.terms)

    @cached_property
    def has_constant_jacobian(self) -> bool:
        return self.linear and not any(operator.matrix_varies for operator in self.varying)

    @cached_property
    def depends_on_time(self) -> bool:
        return self.space.depends_on_time or any("t" in term.variables for term in self.model.terms)

    @cached_property
    def has_fronts(self) -> bool:
        """Whether capacity or conductivity changes with temperature, perhaps sharply."""
        conducting = any(term.conserves and "T" in term.variables for term in self.model.terms)
        return conducting or (self.capacity is not None and not self.capacity.linear)

    @cached_property
    def needs_iteration(self) -> bool:
        """False only for a linear transient in which one solve a stage is enough, with no iterative refinement."""
        if self.capacity is None or self.model.schedule is None or not self.linear:
            return True
        conducted = self.model.schedule.end * self.conduction.diagonal()
        return self.comm.any((conducted > _STIFF * self.capacity.mass_matrix.diagonal()).any())

    def constrained(self, temperature: Array, time: float) -> Array:
        """`Space.constrained`, on all ranks together."""
        with self.comm.shared_errors():
            return self.space.constrained(temperature, time)

    def evaluate(self, temperature: Array, time: float) -> State:
        """The state at these nodal temperatures, and this time in seconds."""
        comm, to_round_off = self.comm, self.needs_iteration
        with comm.shared_errors():
            residual, supplied = self._residual(temperature, time, to_round_off)
            stored = None if self.capacity is None else self.capacity.heat(temperature)
        heat = np.zeros(0) if stored is None else comm.scatter_add(stored)
        return State(temperature, time, comm.scatter_add(residual), comm.all_reduce(supplied), heat)

    def updated(self, state: State, correction: Array) -> State:
        """The state after the unknowns change by `correction`, in kelvin."""
        return self.evaluate(self.comm.ghost_update(state.temperature + self.space.prolong(correction)), state.time)

    def _residual(self, temperature: Array, time: float, to_round_off: bool) -> tuple[Array, Array]:
        residual = by_differences(self.conduction, temperature) if to_round_off else self.conduction @ temperature
        residual -= self.load
        supplied = self._load_sums.copy()
        if self.robin.nnz:
            residual += self.robin @ temperature
            supplied -= self._column_sums @ temperature
        for operator, account in zip(self.varying, self._varying_accounts, strict=True):
            own = operator.residual(temperature, time)
            residual += own
            if not operator.conserves:
                supplied[account] -= own.sum()
        return residual, supplied

    def residual(self, state: State, equation: Equation) -> Array:
        """G(T), at the unknowns."""
        residual = equation.theta_dt * state.residual - equation.rhs
        if equation.is_transient:
            residual += equation.mass_coefficient * state.stored
        if self.space.penalty:
            residual += self.space.penalty * (state.temperature - self.constrained(state.temperature, state.time))
        return self.space.restrict(residual)

    def jacobian(self, state: State, equation: Equation, exact: bool = True) -> csr_array:
        """dG/dT = m dE/dT + θΔt dR/dT, on all the DOFs. Unless `exact`, the operators give symmetric stand-ins."""
        parts = self._jacobian_parts(state, equation, self.varying, exact)
        if equation.theta_dt:
            parts.insert(0, (equation.theta_dt, self.conduction))
        if self.space.penalty:
            penalised = self.space.is_prescribed & self.space.owned
            parts.append((self.space.penalty, diags_array(1.0 * penalised, format="csr")))
        matrices = [(factor, part) for factor, part in parts if not isinstance(part, ElementArrays)]
        elements = [(factor, part) for factor, part in parts if isinstance(part, ElementArrays)]
        if not elements:
            scaled: list[csr_array] = [matrix if factor == 1 else factor * matrix for factor, matrix in matrices]
            return sum((matrix for matrix in scaled[1:] if matrix.nnz), scaled[0])
        key = (equation.is_transient, bool(equation.theta_dt), exact)
        if key not in self._patterns:
            self._patterns[key] = SparsityPattern(
                [own for _, own in matrices], [own.dofs for _, own in elements], self.size
            )
        values = [factor * own.data for factor, own in matrices] + [factor * own.values for factor, own in elements]
        return self._patterns[key].fill(values)

    def _jacobian_parts(
        self, state: State, equation: Equation, varying: list[DiscreteOperator], exact: bool
    ) -> list[tuple[float, _JacobianPart]]:
        """Factors and matrices whose products add up to the Jacobian, without K and with these varying operators."""
        parts: list[tuple[float, _JacobianPart]] = []
        if equation.theta_dt:
            own = (part for operator in varying for part in operator.jacobian(state.temperature, state.time, exact))
            parts += [(equation.theta_dt, part) for part in (self.robin, *own)]
        if equation.is_transient:
            assert self.capacity is not None
            parts += [(equation.mass_coefficient, part) for part in self.capacity.jacobian(state.temperature)]
        return parts

    def dense_jacobians(self, state: State) -> list[Callable[[Array], Array]]:
        """The products with the parts of dR/dT that are too dense for `jacobian`, on all the DOFs."""
        products = (operator.dense_jacobian(state.temperature, state.time) for operator in self.varying)
        return [product for product in products if product is not None]

    def symmetric_jacobian(self, state: State, equation: Equation) -> csr_array:
        """A symmetric matrix near the Jacobian, on the unknowns."""
        matrix = self.space.reduce(self.jacobian(state, equation, exact=False))
        return ((matrix + matrix.T) / 2).tocsr()

    def jacobian_column_sums(self, state: State, equation: Equation) -> Array:
        """The heat that the body as a whole stores or loses, for each kelvin by which one node warms.

        Conduction's columns sum to zero, so it is left out, and its round-off with it.
        """
        exchanging = [operator for operator in self.varying if not operator.conserves]
        parts = self._jacobian_parts(state, equation, exchanging, exact=True)
        sums = (factor * _column_sums(part, self.size) for factor, part in parts)
        return self.comm.scatter_add(sum(sums, np.zeros(self.size)))

    def supply_gradient(self, state: State, weights: Array) -> Array:
        """The derivative of `weights @ state.supplied` by the nodal temperatures, in W/K."""
        gradient = -(weights @ self._column_sums)
        for operator, account in zip(self.varying, self._varying_accounts, strict=True):
            if not operator.conserves:
                for part in operator.jacobian(state.temperature, state.time, exact=True):
                    gradient -= weights[account] * _column_sums(part, self.size)
        return gradient

    def peak(self, values: Array) -> tuple[float, int, str]:
        """The greatest of these nodal values on any rank, with its node's number and position."""
        dof = int(values.argmax())
        return max(self.comm.all_gather((float(values[dof]), *self.space.describe(dof))))


def _column_sums(part: _JacobianPart, size: int) -> Array:
    if isinstance(part, ElementArrays):
        return nodal_sum([ElementArrays(part.dofs, part.values.sum(axis=1))], size)
    return part.sum(axis=0)
