"""Heat flows and the balance, from the residuals of the terms."""

from functools import cached_property

import numpy as np

from heatcases.arrays import Array, mask
from heatcases.fem.integrals import Block, Integral, nodal_sum
from heatcases.mesh.batches import Patch, patches
from heatcases.physics.terms import Contribution, Touching
from heatcases.post.flux import conducting, flux_of
from heatcases.problem.coefficients.coefficient import At
from heatcases.solvers.system import State, System


class Flows:
    """A fixed boundary's flow is the heat that its nodes must be given to stay at their temperature."""

    def __init__(self, system: System) -> None:
        self._system, self._model, self._team = system, system.model, system.team
        self._held = np.flatnonzero(system.held)
        self._rows = [self._model.accounts.index(fixed.name) for fixed in self._model.fixed]
        claims = sum((1 * mask(fixed.nodes, system.size) for fixed in self._model.fixed), np.zeros(system.size, int))
        self._shared = claims > 1
        self.meeting = self._team.any(self._shared.any())  # whether fixed boundaries share any node
        # Where two fixed boundaries cover the same facet, its heat is the later one's.
        self._sides: list[Array] = []
        taken = np.zeros(0, dtype=int)
        for fixed in reversed(self._model.fixed):
            sides = np.setdiff1d(fixed.sides, taken)
            self._sides.insert(0, sides[self._shared[self._model.mesh.side_nodes(sides)].any(axis=1)])
            taken = np.union1d(taken, fixed.sides)

    @cached_property
    def _shares(self) -> Array:
        """(boundary, fixed node): each node's heat goes to its boundaries in proportion to their facets at it."""
        mesh, shares = self._model.mesh, np.zeros((len(self._rows), len(self._held)))
        for number, (row, fixed, sides) in enumerate(zip(shares, self._model.fixed, self._sides, strict=True), 1):
            blocks = [Block(p.nodes, p.dx @ (p.table.values**2).T) for p in patches(mesh, sides, 4, sides=True)]
            # Of two sets of bare nodes, the later takes it all.
            earlier = mask(fixed.nodes, self._system.size)[self._held]
            shares[: number - 1, earlier] *= shares[: number - 1, earlier] > 1e-200
            row[earlier] = np.maximum(
                self._team.collect(nodal_sum(blocks, self._system.size))[self._held][earlier], 1e-200
            )
        return shares / shares.sum(axis=0)

    def by_account(self, supplied: Array, through_fixed: Array) -> Array:
        """Each account's total, then the sources'. A shared node is divided by `_shares`; add `exchanged` to it."""
        totals = supplied.copy()
        if self._rows:
            totals[self._rows] += self._team.add(self._shares @ through_fixed)
        return totals

    def exchanged(self, state: State) -> Array:
        """For each account, the watts gained when shared nodes are divided by the local flux. They sum to nil."""
        totals = np.zeros(len(state.supplied))
        if self.meeting:
            guesses = np.array([self._guess(own, state) for own in self._facets])
            totals[self._rows] = self._team.add(guesses.sum(axis=1) - self._shares @ guesses.sum(axis=0))
        return totals

    @cached_property
    def _facets(self) -> list[list[tuple[Contribution, Patch, Array]]]:
        """For each fixed boundary, its facets at shared nodes: by conducting term, with their inward vector areas."""
        model, mesh, facets = self._model, self._model.mesh, []
        for sides in self._sides:
            sides, own = sides[np.isin(sides, mesh.topology.outer)], []
            for term in conducting(model):
                for patch in patches(mesh, sides[np.isin(sides // mesh.facets_per_cell, term.members)], 5, sides=True):
                    own.append((term, patch, -patch.normals * patch.dx * model.section.weight(At(patch.x))))
            facets.append(own)
        return facets

    def _guess(self, facets: list[tuple[Contribution, Patch, Array]], state: State) -> Array:
        """What a boundary's own flux brings to the nodes that it shares."""
        blocks = (
            Block(
                patch.nodes,
                (flux_of(term, patch, state.temperature, state.time) * areas).sum(axis=0) @ patch.table.values.T,
            )
            for term, patch, areas in facets
        )
        return (self._team.collect(nodal_sum(blocks, self._system.size)) * self._shared)[self._held]

    def now(self, state: State, lapse: float = 0.0) -> tuple[Array, float]:
        """The flows of each account and of the sources, and the rate of storing, in watts.

        A fixed temperature's rate of change is taken over the `lapse` before now, in seconds, or after it if negative.
        """
        storing = self._storing(state, lapse) if self._system.stores else np.zeros(self._system.size)
        totals = self.by_account(state.supplied, (state.outflow + storing)[self._held]) + self.exchanged(state)
        return totals, self._team.total(storing)

    def balance_warnings(self, state: State, totals: Array) -> list[str]:
        """For a steady solution. Flows that cancel, or that are round-off themselves, say nothing about the solver."""
        gross = max(
            np.abs(totals).max(), *(self._team.total(np.abs(heat)) for heat in (self._system.load, state.outflow))
        )
        if abs(totals.sum()) <= 1e-6 * gross:
            return []
        count, piece = self._model.mesh.topology.pieces
        level = np.zeros(count)
        level[piece] = state.temperature
        if self._team.largest(state.temperature - level[piece]) <= 1e-9 * self._team.largest(level):
            return []
        return [
            f"the energy balance is out by {abs(totals.sum()) / gross:.1g} of the heat flow, so the flows are no "
            "better than that; look for a huge coefficient that stands in for a fixed temperature"
        ]

    def contacts(self, state: State) -> dict[str, float]:
        flows = {}
        for term in self._model.terms:
            if isinstance(term, Touching) and term.account is not None:
                blocks = Integral(self._model, term).actions(state.temperature, state.time)
                flows[term.account] = self._team.total(
                    np.array([values[:, : values.shape[1] // 2].sum() for _, values in blocks])
                )
        return flows

    def _storing(self, state: State, lapse: float) -> Array:
        """Capacity times ∂T/∂t at each node, with ∂T/∂t from the equation itself."""
        system, free = self._system, self._system.free
        earlier = min(state.time - lapse, np.nextafter(state.time, 0)) if lapse > 0 else state.time - lapse
        rate = (state.temperature - system.imposed(state.temperature, earlier)) / (state.time - earlier)
        capacity, team = system.matrix(state, 1.0, 0.0), self._team
        rate[free] = team.solve_capacity(capacity, free, -(state.outflow + team.collect(capacity @ rate))[free])
        return team.collect(capacity @ team.spread(rate))
