"""Heat flows and the balance, from the residuals of the terms."""

from functools import cached_property

import numpy as np

from heatcases.arrays import Array, mask
from heatcases.mesh.patches import patches
from heatcases.model.terms import Conduction, Touching
from heatcases.solvers.elements import at_points
from heatcases.solvers.integrals import Block, Integral, nodal_sum
from heatcases.solvers.system import State, System


class Flows:
    """A fixed boundary's flow is the heat that its nodes must be given to stay at their temperature."""

    def __init__(self, system: System) -> None:
        self._system, self._model, self._team = system, system.model, system.team
        self._held = np.flatnonzero(system.held)
        self._rows = [self._model.accounts.index(fixed.name) for fixed in self._model.fixed]
        claims = sum((1 * mask(fixed.nodes, system.size) for fixed in self._model.fixed), np.zeros(system.size, int))
        self._shared = claims > 1
        self._meeting = self._team.any(self._shared.any())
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

    def by_account(self, supplied: Array, through_fixed: Array, state: State | None = None) -> Array:
        """Each account's total, then the sources'. With a state, shared nodes are divided by the local flux."""
        totals = supplied.copy()
        if self._rows:
            guesses = self._guesses(state) if state is not None and self._meeting else np.zeros((len(self._rows), 1))
            totals[self._rows] += self._team.add(
                guesses.sum(axis=1) + self._shares @ (through_fixed - guesses.sum(axis=0))
            )
        return totals

    def _guesses(self, state: State) -> Array:
        """What each boundary's own flux brings to the nodes that it shares. The total stays that of the residual."""
        model, mesh = self._model, self._model.mesh
        guesses = []
        for sides in self._sides:
            blocks = []
            for term in model.terms:
                if isinstance(term, Conduction):
                    own = sides[np.isin(sides // mesh.facets_per_cell, term.members)]
                    for patch in patches(mesh, own[np.isin(own, mesh.topology.outer)], 5, sides=True):
                        at = at_points(patch, term, state.temperature, state.time)
                        inward = -(term.flux(at, patch.gradient(state.temperature)) * patch.normals).sum(axis=0)
                        blocks.append(
                            Block(patch.nodes, inward * patch.dx * model.section.weight(at) @ patch.table.values.T)
                        )
            guesses.append((self._team.collect(nodal_sum(blocks, self._system.size)) * self._shared)[self._held])
        return np.array(guesses)

    def now(self, state: State) -> tuple[Array, float]:
        """The flows of each account and of the sources, and the rate of storing, in watts."""
        storing = self._storing(state) if self._system.stores else np.zeros(self._system.size)
        return self.by_account(state.supplied, (state.outflow + storing)[self._held], state), self._team.total(storing)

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

    def _storing(self, state: State) -> Array:
        """Capacity times ∂T/∂t at each node, with ∂T/∂t from the equation itself."""
        system, free = self._system, self._system.free
        assert self._model.schedule is not None
        lapse = 1e-8 * self._model.schedule.end * (1 if state.time > 2e-8 * self._model.schedule.end else -1)
        rate = (state.temperature - system.imposed(state.temperature, state.time - lapse)) / lapse
        capacity, team = system.matrix(state, 1.0, 0.0), self._team
        rate[free] = team.solve_capacity(capacity, free, -(state.outflow + team.collect(capacity @ rate))[free])
        return team.collect(capacity @ team.spread(rate))
