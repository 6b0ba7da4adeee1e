"""The heat that each node stores, consistent or lumped."""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_array, diags_array

from heatcases.arrays import Array
from heatcases.fem.assembly import assemble
from heatcases.fem.integrals import ElementArrays, Integral, lumped, nodal_sum
from heatcases.model.model import Model
from heatcases.physics.enthalpy import Enthalpy
from heatcases.physics.operator import CapacityTerm, Operator
from heatcases.problem.coefficients.coefficient import Coefficient, EvaluationPoints
from heatcases.solvers.parallel.communicator import Communicator


class CapacityOperator:
    def __init__(self, model: Model, comm: Communicator) -> None:
        self._model, self._comm, self._size = model, comm, len(model.mesh.nodes)
        self._lumped = model.schedule is not None and model.schedule.lumped
        changing = [term for term in model.capacities if isinstance(term, CapacityTerm) and "T" in term.variables]
        self.linear = not changing
        blocks = (b for term in model.capacities if term not in changing for b in Integral(model, term).matrices())
        self.constant: csr_array = (
            diags_array(self._lump(blocks), format="csr") if self._lumped else assemble(blocks, self._size)
        )
        # Latent heat is always kept at the nodes, where Newton's method can be told where its kinks are.
        nodal = [term for term in changing if self._lumped or term.melts]
        self._integrals = [Integral(model, term) for term in changing if term not in nodal]
        self._nodal = [(term, *self._volumes(term)) for term in nodal]
        self.melts = any(term.melts for term in changing)

    def _lump(self, blocks: Iterator[ElementArrays]) -> Array:
        return nodal_sum(map(lumped, blocks), self._size)

    def _volumes(self, term: Operator) -> tuple[Array, Array]:
        """A term's nodes, and the share of its volume that each one stands for."""
        unit = CapacityTerm(members=term.members, enthalpy=Enthalpy([Coefficient.uniform("volume", 1.0)], 0.0, 0.0))
        volumes = self._lump(Integral(self._model, unit).matrices())
        nodes = np.flatnonzero(volumes)
        return nodes, volumes[nodes]

    def _at(self, nodes: Array, temperature: Array | None = None) -> EvaluationPoints:
        return EvaluationPoints(
            lambda: self._model.mesh.nodes[nodes].T, 0.0, None if temperature is None else temperature[nodes]
        )

    def heat(self, temperature: Array) -> Array:
        heat = self.constant @ temperature
        for integral in self._integrals:
            heat += nodal_sum(integral.loads(temperature), self._size)
        for term, nodes, volumes in self._nodal:
            heat[nodes] += volumes * term.enthalpy(self._at(nodes, temperature))
        return heat

    def capacities(self, temperature: Array) -> Iterator[ElementArrays]:
        """What depends on temperature, and so is not in `constant`."""
        for integral in self._integrals:
            yield from integral.matrices(temperature)
        for term, nodes, volumes in self._nodal:
            yield ElementArrays(
                nodes[:, None], (volumes * term.enthalpy.capacity(self._at(nodes, temperature)))[:, None, None]
            )

    def through_melting(self, temperature: Array, step: Array, diagonal: Array) -> Array | None:
        """Newton's step with each node's change of heat kept, where it enters or leaves a melting range; else None.

        `diagonal` is that of the matrix that gave the step, at these temperatures.
        """
        ranges: dict[tuple[float, float], Array] = {}
        for term, nodes, volumes in self._nodal:
            if term.melting_range:
                middle = np.full(self._size, np.mean(term.melting_range))
                latent = ranges.setdefault(term.melting_range, np.zeros(self._size))
                latent[nodes] += volumes * term.enthalpy.capacity(self._at(nodes, middle))
        result = None
        for (low, high), latent in ranges.items():
            latent = self._comm.scatter_add(latent)
            before, after = (np.digitize(field, (low, high)) for field in (temperature, temperature + step))
            nodes = np.flatnonzero((before != after) & (latent > 0))
            if len(nodes):
                own, mushy = temperature[nodes], before[nodes] == 1
                ratio = latent[nodes] / np.maximum(diagonal[nodes] - mushy * latent[nodes], 1e-12 * latent[nodes])
                heat = own + ratio * np.clip(own - low, 0, high - low) + (1 + mushy * ratio) * step[nodes]
                result = step.copy() if result is None else result
                result[nodes] = heat - ratio * np.clip((heat - low) / (1 + ratio), 0, high - low) - own
        return result
