"""One term integrated over its cells or sides."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from heatcases.arrays import Array
from heatcases.fem.basis import assemble_form
from heatcases.fem.kernels import element_matrices, element_vectors
from heatcases.fem.subdivision.fine_rule import FineRule
from heatcases.mesh.batches import CellBatch, cell_batches
from heatcases.mesh.cells import BERNSTEIN
from heatcases.mesh.subcells import SubcellBatch
from heatcases.model.model import Model
from heatcases.physics.operator import ConductionTerm, ContactTerm, Integrand, Operator, RadiationTerm, UserForm
from heatcases.problem.coefficients.coefficient import EvaluationPoints


class ElementArrays(NamedTuple):
    nodes: Array  # (cell, node)
    values: Array  # (cell, node) or (cell, node, node)


_Elements = Callable[..., ElementArrays]  # from a batch or a batch of subcells, its weight and its points


def at_points(
    batch: CellBatch | SubcellBatch, term: Operator, temperature: Array | None, time: float
) -> EvaluationPoints:
    needed = temperature is not None and "T" in term.variables
    return EvaluationPoints(lambda: batch.x, time, batch.value(temperature) if needed else None)  # type: ignore[arg-type]


def degrees(model: Model, term: Operator) -> tuple[int, int]:
    """The degree of the quadrature rule on affine cells, and on others."""
    if model.quadrature is not None:
        return model.quadrature, model.quadrature
    mesh = model.mesh
    degree = 2 * mesh.order
    if term.on_sides:
        degree = 5 * mesh.order + 1 if isinstance(term, RadiationTerm) else degree + 4
    else:
        section = model.section
        varies = isinstance(term, UserForm) or term.variables - {"t"} or section.depth.variables
        if isinstance(term, ConductionTerm) and mesh.kind.simplex and mesh.order == 2:
            degree -= 2
        degree += 2 * bool(varies) + section.axisymmetric
    if model.hand_sized:
        return degree, 23 if mesh.dimension < 3 else 11
    return degree, max(degree, 2 * mesh.order + (2 if mesh.dimension < 3 else 1))


def positive_blend(model: Model) -> float:
    """Quadratic shape functions give a simplex's corners, and nodes on an axis, no volume or less than none.

    These blends give every node some: the weights of the scaled diagonal, and on an axis those of Bernstein.
    """
    if model.mesh.order == 1:
        return 0.0
    return (
        BERNSTEIN
        if model.section.axisymmetric
        else {"triangle": 3 / 38, "tetra": 7 / 54}.get(model.mesh.kind.shape, 0.0)
    )


def blend_of(model: Model, term: Operator) -> float:
    """Where heat is kept at the nodes, each needs some volume.

    Sources and exchanges must then share volume in the same way, or even heating would warm the nodes unevenly.
    """
    at_nodes = model.schedule and (model.schedule.lumped or any(store.melts for store in model.capacities))
    return positive_blend(model) if at_nodes and not term.on_sides and not isinstance(term, ConductionTerm) else 0.0


class Integral:
    def __init__(self, model: Model, term: Operator) -> None:
        self.model, self.term = model, term
        self._kept: list[tuple[CellBatch, Any]] | None = None

    def _cut(self) -> Iterator[tuple[CellBatch, Any]]:
        term = self.term
        degree, curved = degrees(self.model, term)
        mesh, blend = self.model.mesh, blend_of(self.model, term)
        for batch in cell_batches(mesh, term.members, degree, sides=term.on_sides, curved_degree=curved, blend=blend):
            section = self.model.section
            if isinstance(term, ContactTerm):  # where the section steps at a contact, the smaller one touches
                hair = (1e-12 * self.model.mesh.extent + self.model.mesh.roundoff) * batch.normals
                yield (
                    batch,
                    np.minimum(
                        section.weight(EvaluationPoints(batch.x + hair)),
                        section.weight(EvaluationPoints(batch.x - hair)),
                    ),
                )
            else:
                yield batch, self._weight(batch)

    def _weight(self, batch: CellBatch | SubcellBatch) -> Any:
        return self.term.face_share * self.model.section.weight(
            EvaluationPoints(lambda: batch.x), self.term.through_faces
        )

    def points(self, temperature: Array | None, time: float) -> Iterator[tuple[CellBatch, Any, EvaluationPoints]]:
        """The cells' own quadrature points, with the section's weight."""
        # The geometry is worth its memory only to a term that is integrated again and again.
        if self._kept is None and self.term.variables & {"t", "T"}:
            self._kept = list(self._cut())
        for batch, weight in self._cut() if self._kept is None else self._kept:
            yield batch, weight, at_points(batch, self.term, temperature, time)

    def fine_points(
        self, temperature: Array | None, time: float
    ) -> Iterator[tuple[SubcellBatch, Any, EvaluationPoints]]:
        """The points of subcells, which replace a cell's own where the term's fields are too fine for those."""
        model, term = self.model, self.term
        if not term.subdivides or "x" not in term.variables:
            return
        if term not in model.fine_rules:
            degree, chosen = degrees(model, term)[0], model.quadrature is not None
            model.fine_rules[term] = FineRule(model.extent(term), term.coefficients, degree, chosen)
        subcells = model.fine_rules[term].subcells(time)
        for batch in () if subcells is None else subcells.batches(blend_of(model, term)):
            yield batch, self._weight(batch), at_points(batch, term, temperature, time)

    def blocks(self, temperature: Array | None, time: float, elements: _Elements) -> Iterator[ElementArrays]:
        """One block for each batch, whether or not its cells were divided."""
        fine = [
            (subcells.rows, elements(subcells, *rest).values) for subcells, *rest in self.fine_points(temperature, time)
        ]
        if fine:
            divided, owners = np.unique(np.concatenate([rows for rows, _ in fine]), return_inverse=True)
            sums = np.zeros((len(divided), *fine[0][1].shape[1:]))
            np.add.at(sums, owners, np.concatenate([values for _, values in fine]))
        for batch, weight, at in self.points(temperature, time):
            block = elements(batch, weight, at)
            if fine:
                assert batch.rows is not None
                place = np.searchsorted(divided, batch.rows).clip(max=len(divided) - 1)
                replaced = divided[place] == batch.rows
                block.values[replaced] = sums[place[replaced]]
            yield block

    def _matrices(self, integrand: Integrand, batch: Any, weight: Any) -> ElementArrays:
        term = self.term
        if isinstance(term, UserForm):
            return ElementArrays(batch.nodes, assemble_form(integrand, batch, weight, term.key))
        local = element_matrices(integrand, batch, weight)
        if not isinstance(term, ContactTerm):
            return ElementArrays(batch.nodes, local)
        own = batch.mesh.kind.facet_nodes[batch.tabulation.facet]
        local = local[:, own[:, None], own]
        nodes = np.hstack([batch.nodes[:, own], term.paired_nodes[batch.rows]])
        return ElementArrays(nodes, np.block([[local, -local], [-local, local]]))

    def matrices(self, temperature: Array | None = None, time: float = 0.0) -> Iterator[ElementArrays]:
        def elements(batch: Any, weight: Any, at: EvaluationPoints) -> ElementArrays:
            return self._matrices(self.term.matrix(at), batch, weight)

        return self.blocks(temperature, time, elements)

    def loads(self, temperature: Array | None = None, time: float = 0.0) -> Iterator[ElementArrays]:
        term = self.term

        def elements(batch: Any, weight: Any, at: EvaluationPoints) -> ElementArrays:
            if isinstance(term, UserForm):
                return ElementArrays(batch.nodes, assemble_form(term.load(at), batch, weight, term.key))
            return ElementArrays(batch.nodes, element_vectors(term.load(at), batch, weight))

        return self.blocks(temperature, time, elements)

    def nodal_loads(self, temperature: Array, time: float) -> Array:
        return nodal_sum(self.loads(temperature, time), len(self.model.mesh.nodes))

    def actions(self, temperature: Array, time: float) -> Iterator[ElementArrays]:
        """The matrices times the temperatures."""

        def elements(batch: Any, weight: Any, at: EvaluationPoints) -> ElementArrays:
            if isinstance(self.term, UserForm | ContactTerm):
                nodes, local = self._matrices(self.term.matrix(at), batch, weight)
                return ElementArrays(nodes, np.einsum("nij,nj->ni", local, temperature[nodes]))
            return ElementArrays(batch.nodes, element_vectors(self.term.matrix(at), batch, weight, temperature))

        return self.blocks(temperature, time, elements)

    def derivatives(self, temperature: Array, time: float, with_matrix: bool, exact: bool) -> Iterator[ElementArrays]:
        """Newton's matrices. Unless `exact`, conductivity is held at its present value."""
        term = self.term
        with_tangents = "T" in term.variables and (exact or not term.conserves)

        def elements(batch: Any, weight: Any, at: EvaluationPoints) -> ElementArrays:
            integrands = [term.matrix(at)] if with_matrix else []
            if with_tangents:
                integrands += term.tangents(at, batch.gradient(temperature) if term.conserves else np.zeros(0))
            first, *others = (self._matrices(integrand, batch, weight) for integrand in integrands)
            return ElementArrays(first.nodes, sum((other.values for other in others), first.values))

        return self.blocks(temperature, time, elements) if with_matrix or with_tangents else iter(())


def nodal_sum(blocks: Iterable[ElementArrays], size: int) -> Array:
    total = np.zeros(size)
    for nodes, values in blocks:
        np.add.at(total, nodes.ravel(), values.ravel())
    return total


def lumped(block: ElementArrays) -> ElementArrays:
    """Each element's capacity shared among its nodes: by row sums, or by the scaled diagonal if one is not positive."""
    sums, diagonal = block.values.sum(axis=2), np.einsum("nii->ni", block.values)
    scaled = diagonal * (sums.sum(axis=1) / diagonal.sum(axis=1))[:, None]
    return ElementArrays(block.nodes, np.where((sums > 0.01 * scaled).all(axis=1, keepdims=True), sums, scaled))


def moves_heat_only(block: ElementArrays) -> bool:
    """Whether the rows and columns of every element matrix sum to zero, as those of conduction do."""
    return sums_to_zero(block, axis=1) and sums_to_zero(block, axis=2)


def sums_to_zero(block: ElementArrays, axis: int) -> bool:
    """Whether the columns (axis 1) or the rows (axis 2) of every element matrix do, to round-off."""
    noise = 1e-13 * np.abs(block.values).max(axis=(1, 2))[:, None]
    return bool((np.abs(block.values.sum(axis=axis)) <= noise).all())
