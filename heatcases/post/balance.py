"""Heat flows and the balance, from the residuals of the terms."""

from functools import cached_property

import numpy as np

from heatcases.arrays import Array, mask
from heatcases.fem.element_arrays import ElementArrays, nodal_sum
from heatcases.mesh.batches import CellBatch, cell_batches
from heatcases.physics.operator import Operator
from heatcases.post.flux import conducting, flux_of
from heatcases.problem.coefficients.coefficient import EvaluationPoints
from heatcases.solvers.equation import CAPACITY_ALONE
from heatcases.solvers.system import State, System


class Flows:
    """A fixed boundary's flow is the heat that its nodes must be given to stay at their temperature."""

    def __init__(self, system: System) -> None:
        self._system, self._model, self._comm = system, system.model, system.comm
        self._prescribed = system.space.prescribed
        self._rows = [self._model.accounts.index(fixed.name) for fixed in self._model.dirichlet]
        claims = sum((1 * mask(fixed.dofs, system.size) for fixed in self._model.dirichlet), np.zeros(system.size, int))
        self._shared = claims > 1
        self.meeting = self._comm.any(self._shared.any())  # whether fixed boundaries share any node
        # Where two fixed boundaries cover the same facet, its heat is the later one's.
        self._sides: list[Array] = []
        taken = np.zeros(0, dtype=int)
        for fixed in reversed(self._model.dirichlet):
            sides = np.setdiff1d(fixed.sides, taken)
            self._sides.insert(0, sides[self._shared[self._model.mesh.side_nodes(sides)].any(axis=1)])
            taken = np.union1d(taken, fixed.sides)

    @cached_property
    def _shares(self) -> Array:
        """(boundary, fixed node): each node's heat goes to its boundaries in proportion to their facets at it."""
        mesh, shares = self._model.mesh, np.zeros((len(self._rows), len(self._prescribed)))
        for number, (row, fixed, sides) in enumerate(zip(shares, self._model.dirichlet, self._sides, strict=True), 1):
            blocks = [
                ElementArrays(p.nodes, p.dx @ (p.tabulation.values**2).T)
                for p in cell_batches(mesh, sides, 4, sides=True)
            ]
            # Of two sets of bare nodes, the later takes it all.
            earlier = mask(fixed.dofs, self._system.size)[self._prescribed]
            shares[: number - 1, earlier] *= shares[: number - 1, earlier] > 1e-200
            row[earlier] = np.maximum(
                self._comm.scatter_add(nodal_sum(blocks, self._system.size))[self._prescribed][earlier], 1e-200
            )
        return shares / shares.sum(axis=0)

    def by_account(self, supplied: Array, through_fixed: Array) -> Array:
        """Each account's total, then the sources'. A shared node is divided by `_shares`; add `exchanged` to it."""
        totals = supplied.copy()
        if self._rows:
            totals[self._rows] += self._comm.all_reduce(self._shares @ through_fixed)
        return totals

    def exchanged(self, state: State) -> Array:
        """For each account, the watts gained when shared nodes are divided by the local flux. They sum to nil."""
        totals = np.zeros(len(state.supplied))
        if self.meeting:
            guesses = np.array([self._guess(own, state) for own in self._facets])
            totals[self._rows] = self._comm.all_reduce(guesses.sum(axis=1) - self._shares @ guesses.sum(axis=0))
        return totals

    @cached_property
    def _facets(self) -> list[list[tuple[Operator, CellBatch, Array]]]:
        """For each fixed boundary, its facets at shared nodes: by conducting term, with their inward vector areas."""
        model, mesh, facets = self._model, self._model.mesh, []
        for sides in self._sides:
            sides, own = sides[np.isin(sides, mesh.topology.outer)], []
            for term in conducting(model):
                for batch in cell_batches(
                    mesh, sides[np.isin(sides // mesh.facets_per_cell, term.members)], 5, sides=True
                ):
                    own.append(
                        (term, batch, -batch.normals * batch.dx * model.section.weight(EvaluationPoints(batch.x)))
                    )
            facets.append(own)
        return facets

    def _guess(self, facets: list[tuple[Operator, CellBatch, Array]], state: State) -> Array:
        """What a boundary's own flux brings to the nodes that it shares."""
        blocks = (
            ElementArrays(
                batch.nodes,
                (flux_of(term, batch, state.temperature, state.time) * areas).sum(axis=0) @ batch.tabulation.values.T,
            )
            for term, batch, areas in facets
        )
        return (self._comm.scatter_add(nodal_sum(blocks, self._system.size)) * self._shared)[self._prescribed]

    def now(self, state: State, lapse: float = 0.0) -> tuple[Array, float]:
        """The flows of each account and of the sources, and the rate of storing, in watts.

        A fixed temperature's rate of change is taken over the `lapse` before now, in seconds, or after it if negative.
        """
        storing = self._storing(state, lapse) if self._system.capacity else np.zeros(self._system.size)
        totals = self.by_account(
            state.supplied, self._system.space.reactions(state.residual + storing)
        ) + self.exchanged(state)
        return totals, self._comm.sum(storing)

    def balance_warnings(self, state: State, totals: Array) -> list[str]:
        """For a steady solution. Flows that cancel, or that are round-off themselves, say nothing about the solver."""
        gross = max(
            np.abs(totals).max(), *(self._comm.sum(np.abs(heat)) for heat in (self._system.load, state.residual))
        )
        if abs(totals.sum()) <= 1e-6 * gross:
            return []
        count, component = self._model.mesh.topology.components
        level = np.zeros(count)
        level[component] = state.temperature
        if self._comm.max_abs(state.temperature - level[component]) <= 1e-9 * self._comm.max_abs(level):
            return []
        return [
            f"the energy balance is out by {abs(totals.sum()) / gross:.1g} of the heat flow, so the flows are no "
            "better than that; look for a huge coefficient that stands in for a fixed temperature"
        ]

    def contacts(self, state: State) -> dict[str, float]:
        flows = {}
        for term, _ in self._model.contacts:
            actions = self._model.integral(term).actions(state.temperature, state.time)
            leaving_the_first_side = [values[:, : values.shape[1] // 2].sum() for _, values in actions]
            flows[str(term.account)] = self._comm.sum(np.array(leaving_the_first_side))
        return flows

    def _storing(self, state: State, lapse: float) -> Array:
        """Capacity times ∂T/∂t at each node, with ∂T/∂t from the equation itself."""
        system, space = self._system, self._system.space
        earlier = min(state.time - lapse, np.nextafter(state.time, 0)) if lapse > 0 else state.time - lapse
        rate = (state.temperature - system.constrained(state.temperature, earlier)) / (state.time - earlier)
        capacity, comm = system.jacobian(state, CAPACITY_ALONE), self._comm
        rhs = -space.restrict(state.residual + comm.scatter_add(capacity @ rate))
        rate += space.prolong(comm.solve_capacity(capacity, space, rhs))
        return comm.scatter_add(capacity @ comm.ghost_update(rate))
