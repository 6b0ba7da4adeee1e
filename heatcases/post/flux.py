"""The heat flux as a field to look at. Heat flows in watts never come from it."""

from typing import NamedTuple

import numpy as np

from heatcases.arrays import Array, frozen, row_keys
from heatcases.fem.integrals import at_points
from heatcases.mesh.batches import CellBatch, Tabulation
from heatcases.mesh.mesh import Mesh
from heatcases.mesh.topology import chunks
from heatcases.model.model import Model
from heatcases.physics.operator import Operator
from heatcases.problem.coefficients.coefficient import EvaluationPoints
from heatcases.solvers.parallel.communicator import SERIAL, Communicator


class Flux(NamedTuple):
    """-k ∇T, in W/m²."""

    at_nodes: Array  # (node, axis): the mean over the cells around each node
    in_cells: Array  # (cell, axis): at each cell's centre


def conducting(model: Model) -> list[Operator]:
    """The terms that carry a heat flux, such as conduction."""
    return [term for term in model.terms if term.carries_flux]


def flux_of(term: Operator, batch: CellBatch, temperature: Array, time: float) -> Array:
    """(axis, cell, point), of one of the `conducting` terms."""
    return term.flux(batch, at_points(batch, term, temperature, time), batch.gradient(temperature))


def heat_flux(
    model: Model, temperature: Array, time: float, comm: Communicator = SERIAL, onto: Mesh | None = None
) -> Flux:
    """With `onto`, which has the model's cells but other nodes, the means are taken at that mesh's nodes."""
    mesh, kind, onto = model.mesh, model.mesh.kind, onto or model.mesh
    # A hair inside the nodes, where a pinched cell still has a gradient.
    points = np.vstack([kind.centre + (1 - 1e-12) * (kind.reference - kind.centre), kind.centre])
    shapes, affine = Tabulation(kind, points, np.ones(len(points))), kind.simplex and bool(mesh.topology.affine.all())
    total, in_cells = np.zeros((mesh.dimension, len(onto.nodes))), np.zeros((len(mesh.cells), mesh.dimension))
    for term in conducting(model):
        for chunk in chunks(len(term.members), 200_000 // len(points)):
            batch = CellBatch(mesh, term.members[chunk], shapes, affine)
            flux = flux_of(term, batch, temperature, time)
            in_cells[batch.cells] += flux[:, :, -1].T
            for axis, component in zip(total, flux, strict=True):
                np.add.at(axis, onto.cells[batch.cells].ravel(), component[:, :-1].ravel())
    counts = np.bincount(onto.cells.ravel(), minlength=len(onto.nodes)).astype(float)
    counts, *sums = (comm.ghost_update(comm.scatter_add(values)) for values in (counts, *total))
    return Flux(frozen((np.array(sums) / counts).T), frozen(in_cells))


def split_by_material(model: Model) -> Mesh:
    """The same cells, with a node of its own for each material that meets at one. The mesh itself if there is one.

    Along an interface the flux jumps with the conductivity, so a mean across it is right on neither side.
    """
    mesh, marks = model.mesh, [np.zeros(len(model.mesh.cells), dtype=int)]
    for term in conducting(model):
        marks[0][term.members] = marks[0].max() + 1 + marks[0][term.members]
        marks[0] = np.unique(marks[0], return_inverse=True)[1]
    for coefficient in (
        model.section.depth,
        *(coefficient for term in conducting(model) for coefficient in term.coefficients),
    ):
        if coefficient.zones is not None:
            zones = coefficient.zones(EvaluationPoints(mesh.nodes[mesh.cells].mean(axis=1).T))
            marks += [np.unique(zone, return_inverse=True)[1] for zone in zones]
    material = np.unique(row_keys(np.column_stack(marks)), return_inverse=True)[1]
    if not material.any():
        return mesh
    keys, cells = np.unique(mesh.cells + len(mesh.nodes) * material[:, None], return_inverse=True)
    nodes = mesh.nodes[keys % len(mesh.nodes)]
    return Mesh(nodes, cells.reshape(mesh.cells.shape), mesh.kind, mesh.regions, unit=mesh.unit, scale=mesh.scale)
