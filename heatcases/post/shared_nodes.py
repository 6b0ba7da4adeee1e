"""Divides the reaction at each Dirichlet DOF among the boundaries that meet there.

A reaction is the heat that a node must be given to keep its prescribed temperature. Where two such boundaries share a
node, each takes what its own local flux brings there. The rest of the reaction is divided by their facets' sizes, so
the total stays exact.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from heatcases.arrays import Array, mask
from heatcases.fem.element_arrays import ElementArrays, nodal_sum
from heatcases.fem.integrals import at_points
from heatcases.mesh.batches import CellBatch, cell_batches
from heatcases.physics.operator import Operator
from heatcases.post.flux import conducting, flux_of
from heatcases.problem.coefficients.coefficient import EvaluationPoints
from heatcases.solvers.system import State, System

_SIZE_DEGREE, _FLUX_DEGREE = 4, 5  # of the quadrature rules on the facets
_BARE = 1e-200  # the size that stands in for a node that is on no facet of its boundary
_TEMPERATURE_STEP = 1e-4  # K, for the central difference of a flux


class _Facets(NamedTuple):
    term: Operator  # that carries the flux in their cells
    batch: CellBatch
    inward_areas: Array  # (axis, facet, point): the inward normal times each quadrature point's area


class SharedNodes:
    def __init__(self, system: System) -> None:
        self._system, self._model, self._comm = system, system.model, system.comm
        conditions = self._model.dirichlet
        claims = sum((1 * mask(condition.dofs, system.size) for condition in conditions), np.zeros(system.size, int))
        self._is_shared = claims > 1
        self.exist = self._comm.any(self._is_shared.any())
        # Each condition's sides at shared nodes. A side that two conditions cover counts for the one listed later.
        self._sides: list[Array] = []
        taken = np.zeros(0, dtype=int)
        for condition in reversed(conditions):
            sides = np.setdiff1d(condition.sides, taken)
            self._sides.insert(0, sides[self._is_shared[self._model.mesh.side_nodes(sides)].any(axis=1)])
            taken = np.union1d(taken, condition.sides)

    @cached_property
    def shares(self) -> Array:
        """(Dirichlet condition, Dirichlet DOF): the share of each reaction, by the size of the facets at its node."""
        size, prescribed, conditions = self._system.size, self._system.space.prescribed, self._model.dirichlet
        shares = np.zeros((len(conditions), len(prescribed)))
        for row, (condition, sides) in enumerate(zip(conditions, self._sides, strict=True)):
            sizes = (
                ElementArrays(batch.nodes, batch.dx @ (batch.tabulation.values**2).T)
                for batch in cell_batches(self._model.mesh, sides, _SIZE_DEGREE, sides=True)
            )
            own = mask(condition.dofs, size)[prescribed]
            shares[:row, own] *= shares[:row, own] > _BARE  # of two sets of bare nodes, the later takes it all
            shares[row, own] = np.maximum(self._comm.scatter_add(nodal_sum(sizes, size))[prescribed][own], _BARE)
        return shares / shares.sum(axis=0)

    def correction(self, state: State) -> Array:
        """For each Dirichlet condition, the watts that its local flux adds to its `shares`. They sum to zero."""
        local = np.array([self._local_inflow(facets, state) for facets in self._facets])
        return self._comm.all_reduce(local.sum(axis=1) - self.shares @ local.sum(axis=0))

    def correction_gradient(self, state: State, weights: Array) -> Array:
        """The derivative of `weights @ correction(state)` with respect to the nodal temperatures, in one process."""
        size, prescribed = self._system.size, self._system.space.prescribed
        gradient, at_nodes = np.zeros(size), np.zeros(size)
        for weight, facets in zip(weights, self._facets, strict=True):
            at_nodes[prescribed] = (weight - weights @ self.shares) * self._is_shared[prescribed]
            gradient += nodal_sum((_inflow_gradient(own, state, at_nodes) for own in facets), size)
        return gradient

    @cached_property
    def _facets(self) -> list[list[_Facets]]:
        """For each Dirichlet condition, its outer facets at shared nodes."""
        model, mesh, found = self._model, self._model.mesh, []
        for sides in self._sides:
            outer, facets = sides[np.isin(sides, mesh.topology.outer)], []
            for term in conducting(model):
                own = outer[np.isin(outer // mesh.facets_per_cell, term.members)]
                for batch in cell_batches(mesh, own, _FLUX_DEGREE, sides=True):
                    areas = -batch.normals * batch.dx * model.section.weight(EvaluationPoints(batch.x))
                    facets.append(_Facets(term, batch, areas))
            found.append(facets)
        return found

    def _local_inflow(self, facets: list[_Facets], state: State) -> Array:
        """At each Dirichlet DOF that is shared, the watts that the flux through these facets brings."""
        vectors = []
        for term, batch, areas in facets:
            inflow = (flux_of(term, batch, state.temperature, state.time) * areas).sum(axis=0)
            vectors.append(ElementArrays(batch.nodes, inflow @ batch.tabulation.values.T))
        nodal = self._comm.scatter_add(nodal_sum(vectors, self._system.size))
        return (nodal * self._is_shared)[self._system.space.prescribed]


def _inflow_gradient(facets: _Facets, state: State, test_function: Array) -> ElementArrays:
    """The derivative of the inflow through the facets, weighted by a nodal field, by each cell's temperatures."""
    term, batch, areas = facets
    at, gradient = at_points(batch, term, state.temperature, state.time), batch.gradient(state.temperature)
    weighted_areas, columns = areas * batch.value(test_function), []
    for value, slope in zip(batch.tabulation.values, batch.tabulation.gradients, strict=True):
        shape_gradient = np.einsum("ai...,a...->i...", batch.inverse, slope[:, None])
        above, below = (
            term.flux(
                batch,
                at if at.T is None else at.with_temperature(at.T + step * value),
                gradient + step * shape_gradient,
            )
            for step in (_TEMPERATURE_STEP, -_TEMPERATURE_STEP)
        )
        columns.append(((above - below) * weighted_areas).sum(axis=(0, 2)) / (2 * _TEMPERATURE_STEP))
    return ElementArrays(batch.nodes, np.column_stack(columns))
