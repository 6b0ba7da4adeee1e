"""One term integrated over its cells or sides."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from heatcases.arrays import Array
from heatcases.mesh.patches import Patch, patches
from heatcases.model.fields import At
from heatcases.model.model import Model
from heatcases.model.terms import Conduction, Contribution, Integrand, OwnForm, Radiating, Touching
from heatcases.solvers.elements import at_points, element_matrices, element_vectors
from heatcases.solvers.own_forms import assemble_form


class Block(NamedTuple):
    nodes: Array  # (cell, node)
    values: Array  # (cell, node) or (cell, node, node)


def degrees(model: Model, term: Contribution) -> tuple[int, int]:
    """The degree of the quadrature rule on affine cells, and on others."""
    if model.quadrature is not None:
        return model.quadrature, model.quadrature
    mesh = model.mesh
    degree = 2 * mesh.order
    if term.on_sides:
        degree = 5 * mesh.order + 1 if isinstance(term, Radiating) else degree + 4
    else:
        section = model.section
        varies = isinstance(term, OwnForm) or term.variables - {"t"} or section.depth.variables
        if isinstance(term, Conduction) and mesh.kind.simplex and mesh.order == 2:
            degree -= 2
        degree += 2 * bool(varies) + section.axisymmetric
    if model.hand_sized:
        return degree, 23 if mesh.dimension < 3 else 11
    return degree, max(degree, 2 * mesh.order + (2 if mesh.dimension < 3 else 1))


def _blend(model: Model, term: Contribution) -> float:
    """Quadratic shape functions give a simplex's corners, and nodes on an axis, no volume or less than none.

    Where heat is kept at the nodes, each needs some. Sources and exchanges must then share volume in the same way, or
    even heating would warm the nodes unevenly. These blends give the weights of the scaled diagonal, and of Bernstein.
    """
    at_nodes = model.schedule and (model.schedule.lumped or any(store.melts for store in model.stores))
    if not at_nodes or model.mesh.order == 1 or term.on_sides or isinstance(term, Conduction | OwnForm):
        return 0.0
    return 0.25 if model.section.axisymmetric else {"triangle": 3 / 38, "tetra": 7 / 54}.get(model.mesh.kind.shape, 0.0)


class Integral:
    def __init__(self, model: Model, term: Contribution) -> None:
        self.model, self.term = model, term
        # The geometry is worth its memory only to a term that is integrated again and again.
        self._kept = list(self._cut()) if term.variables & {"t", "T"} else None

    def _cut(self) -> Iterator[tuple[Patch, Any]]:
        term = self.term
        degree, curved = degrees(self.model, term)
        mesh, blend = self.model.mesh, _blend(self.model, term)
        for patch in patches(mesh, term.members, degree, sides=term.on_sides, curved_degree=curved, blend=blend):
            section = self.model.section
            if isinstance(term, Touching):  # where the section steps at a contact, the smaller one touches
                hair = (1e-12 * self.model.mesh.extent + self.model.mesh.roundoff) * patch.normals
                yield patch, np.minimum(section.weight(At(patch.x + hair)), section.weight(At(patch.x - hair)))
            else:
                yield patch, term.face_share * section.weight(at_points(patch, term, None, 0.0), term.through_faces)

    def points(self, temperature: Array | None, time: float) -> Iterator[tuple[Patch, Any, At]]:
        for patch, weight in self._cut() if self._kept is None else self._kept:
            yield patch, weight, at_points(patch, self.term, temperature, time)

    def _matrices(self, integrand: Integrand, patch: Patch, weight: Any) -> Block:
        term = self.term
        if isinstance(term, OwnForm):
            return Block(patch.nodes, assemble_form(integrand, patch, weight, term.key))
        local = element_matrices(integrand, patch, weight)
        if not isinstance(term, Touching):
            return Block(patch.nodes, local)
        own = patch.mesh.kind.facet_nodes[patch.table.facet]
        local = local[:, own[:, None], own]
        nodes = np.hstack([patch.nodes[:, own], term.twins[patch.rows]])
        return Block(nodes, np.block([[local, -local], [-local, local]]))

    def matrices(self, temperature: Array | None = None, time: float = 0.0) -> Iterator[Block]:
        for patch, weight, at in self.points(temperature, time):
            yield self._matrices(self.term.matrix(at), patch, weight)

    def loads(self, temperature: Array | None = None, time: float = 0.0) -> Iterator[Block]:
        term = self.term
        for patch, weight, at in self.points(temperature, time):
            if isinstance(term, OwnForm):
                yield Block(patch.nodes, assemble_form(term.load(at), patch, weight, term.key))
            else:
                yield Block(patch.nodes, element_vectors(term.load(at), patch, weight))

    def actions(self, temperature: Array, time: float) -> Iterator[Block]:
        """The matrices times the temperatures."""
        for patch, weight, at in self.points(temperature, time):
            if isinstance(self.term, OwnForm | Touching):
                nodes, local = self._matrices(self.term.matrix(at), patch, weight)
                yield Block(nodes, np.einsum("nij,nj->ni", local, temperature[nodes]))
            else:
                yield Block(patch.nodes, element_vectors(self.term.matrix(at), patch, weight, temperature))

    def derivatives(self, temperature: Array, time: float, with_matrix: bool, exact: bool) -> Iterator[Block]:
        """Newton's matrices. Unless `exact`, conductivity is held at its present value."""
        term = self.term
        for patch, weight, at in self.points(temperature, time):
            integrands = [term.matrix(at)] if with_matrix else []
            if "T" in term.variables and (exact or not term.conserves):
                integrands += term.tangents(at, patch.gradient(temperature) if term.conserves else np.zeros(0))
            if integrands:
                first, *others = (self._matrices(integrand, patch, weight) for integrand in integrands)
                yield Block(first.nodes, sum((other.values for other in others), first.values))


def nodal_sum(blocks: Iterable[Block], size: int) -> Array:
    total = np.zeros(size)
    for nodes, values in blocks:
        np.add.at(total, nodes.ravel(), values.ravel())
    return total


def lumped(block: Block) -> Block:
    """Each element's capacity shared among its nodes: by row sums, or by the scaled diagonal if one is not positive."""
    sums, diagonal = block.values.sum(axis=2), np.einsum("nii->ni", block.values)
    scaled = diagonal * (sums.sum(axis=1) / diagonal.sum(axis=1))[:, None]
    return Block(block.nodes, np.where((sums > 0.01 * scaled).all(axis=1, keepdims=True), sums, scaled))


def moves_heat_only(block: Block) -> bool:
    """Whether the rows and columns of every element matrix sum to zero, as those of conduction do."""
    noise = 1e-13 * np.abs(block.values).max(axis=(1, 2))[:, None]
    return all(bool((np.abs(block.values.sum(axis=axis)) <= noise).all()) for axis in (1, 2))
