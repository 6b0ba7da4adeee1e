"""The heat that each node stores, consistent or lumped, and the temperatures at which a transient starts."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array, diags_array

from heatcases.arrays import Array
from heatcases.model.enthalpy import Enthalpy
from heatcases.model.fields import At, Field
from heatcases.model.model import Model
from heatcases.model.terms import Contribution, Storage
from heatcases.solvers.integrals import Block, Integral, lumped, nodal_sum
from heatcases.solvers.sparse import assemble


class Stores:
    def __init__(self, model: Model) -> None:
        self._model, self._size = model, len(model.mesh.nodes)
        self._lumped = model.schedule is not None and model.schedule.lumped
        changing = [term for term in model.stores if isinstance(term, Storage) and "T" in term.variables]
        self.linear = not changing
        blocks = (b for term in model.stores if term not in changing for b in Integral(model, term).matrices())
        self.constant: csr_array = (
            diags_array(self._lump(blocks), format="csr") if self._lumped else assemble(blocks, self._size)
        )
        self._integrals = [] if self._lumped else [Integral(model, term) for term in changing]
        self._nodal = [(term.enthalpy, *self._volumes(term)) for term in changing] if self._lumped else []

    def _lump(self, blocks: Iterator[Block]) -> Array:
        return nodal_sum((lumped(block, self._model.mesh.order) for block in blocks), self._size)

    def _volumes(self, term: Contribution) -> tuple[Array, Array]:
        """A term's nodes, and the share of its volume that each one stands for."""
        unit = Storage(members=term.members, enthalpy=Enthalpy([[Field.uniform("volume", 1.0)]], 0.0, 0.0))
        volumes = self._lump(Integral(self._model, unit).matrices())
        nodes = np.flatnonzero(volumes)
        return nodes, volumes[nodes]

    def _at(self, nodes: Array, temperature: Array | None = None) -> At:
        return At(lambda: self._model.mesh.nodes[nodes].T, 0.0, None if temperature is None else temperature[nodes])

    def heat(self, temperature: Array) -> Array:
        heat = self.constant @ temperature
        for integral in self._integrals:
            heat += nodal_sum(integral.loads(temperature), self._size)
        for enthalpy, nodes, volumes in self._nodal:
            heat[nodes] += volumes * enthalpy(self._at(nodes, temperature))
        return heat

    def capacities(self, temperature: Array) -> Iterator[Block]:
        """What depends on temperature, and so is not in `constant`."""
        for integral in self._integrals:
            yield from integral.matrices(temperature)
        for enthalpy, nodes, volumes in self._nodal:
            yield Block(nodes[:, None], (volumes * enthalpy.capacity(self._at(nodes, temperature)))[:, None, None])

    def initial(self) -> Array:
        """Where two starting temperatures meet, a node takes their mean by capacity, which keeps the total heat."""
        model, everywhere = self._model, np.arange(self._size)
        if len({id(field) for _, field in model.initial}) == 1:
            return model.initial[0][1](self._at(everywhere)) + np.zeros(self._size)
        heat, capacity = np.zeros(self._size), np.zeros(self._size)
        for cells, field in model.initial:
            nodes, start = np.unique(model.mesh.cells[cells]), np.zeros(self._size)
            start[nodes] = field(self._at(nodes))
            for term in model.stores:
                if not term.on_sides:
                    part = replace(term, members=np.intersect1d(term.members, cells))
                    share = self._lump(Integral(model, part).matrices(start))
                    heat, capacity = heat + share * start, capacity + share
        return heat / capacity
