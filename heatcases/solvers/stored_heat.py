"""E(T), the heat that each node stores, and its derivative: the mass matrix, consistent or lumped."""

from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, diags_array

from heatcases.arrays import Array
from heatcases.fem.assembly import assemble
from heatcases.fem.element_arrays import ElementArrays, lumped, nodal_sum
from heatcases.model.model import Model
from heatcases.physics.capacity import unit_capacity
from heatcases.physics.enthalpy import Enthalpy
from heatcases.physics.operator import Operator
from heatcases.problem.coefficients.coefficient import EvaluationPoints
from heatcases.solvers.parallel.communicator import Communicator


class _NodalCapacity(NamedTuple):
    """A capacity that depends on T, and is evaluated at the nodes."""

    enthalpy: Enthalpy
    melting_range: tuple[float, float] | None
    nodes: Array
    volumes: Array  # m³ that each node stands for


class StoredHeat:
    """The sum of a model's capacity operators. `mass_matrix`, in J/K, holds those that do not depend on T."""

    def __init__(self, model: Model, comm: Communicator) -> None:
        self._model, self._comm, self._size = model, comm, len(model.mesh.nodes)
        is_lumped = model.schedule is not None and model.schedule.lumped
        nonlinear = [term for term in model.capacities if "T" in term.variables]
        self.linear = not nonlinear
        constant = (
            own for term in model.capacities if term not in nonlinear for own in model.integral(term).matrices()
        )
        self.mass_matrix: csr_array = (
            diags_array(self._lump(constant), format="csr") if is_lumped else assemble(constant, self._size)
        )
        # Latent heat is always kept at the nodes, where Newton's method can be told where its kinks are.
        nodal = [term for term in nonlinear if is_lumped or term.latent_range]
        self._integrals = [model.integral(term) for term in nonlinear if term not in nodal]
        self._nodal = [self._at_the_nodes(term) for term in nodal]

    def heat(self, temperature: Array) -> Array:
        """E, in J at each node."""
        heat = self.mass_matrix @ temperature
        for integral in self._integrals:
            heat += integral.nodal_loads(temperature)
        for enthalpy, _, nodes, volumes in self._nodal:
            heat[nodes] += volumes * enthalpy(self._points(nodes, temperature))
        return heat

    def jacobian(self, temperature: Array) -> Iterator[ElementArrays | csr_array]:
        """The parts of dE/dT, in J/K."""
        yield self.mass_matrix
        for integral in self._integrals:
            yield from integral.matrices(temperature)
        for enthalpy, _, nodes, volumes in self._nodal:
            capacities = volumes * enthalpy.capacity(self._points(nodes, temperature))
            yield ElementArrays(nodes[:, None], capacities[:, None, None])

    @cached_property
    def latent_capacities(self) -> dict[tuple[float, float], Array]:
        """For each melting range, the capacity that latent heat gives each node within that range, in J/K."""
        found: dict[tuple[float, float], Array] = {}
        for enthalpy, melting_range, nodes, volumes in self._nodal:
            if melting_range is not None:
                middle = np.full(self._size, np.mean(melting_range))
                capacities = found.setdefault(melting_range, np.zeros(self._size))
                capacities[nodes] += volumes * enthalpy.capacity(self._points(nodes, middle))
        return {melting_range: self._comm.scatter_add(own) for melting_range, own in found.items()}

    def _lump(self, matrices: Iterable[ElementArrays]) -> Array:
        return nodal_sum(map(lumped, matrices), self._size)

    def _at_the_nodes(self, term: Operator) -> _NodalCapacity:
        assert term.stored_enthalpy is not None
        volumes = self._lump(self._model.integral(unit_capacity(term.members)).matrices())
        nodes = np.flatnonzero(volumes)
        return _NodalCapacity(term.stored_enthalpy, term.latent_range, nodes, volumes[nodes])

    def _points(self, nodes: Array, temperature: Array) -> EvaluationPoints:
        return EvaluationPoints(lambda: self._model.mesh.nodes[nodes].T, 0.0, temperature[nodes])
