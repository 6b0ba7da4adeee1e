"""Whether a steady problem has one answer. Without this check, a loose piece comes out at some 1e14 degrees."""

import numpy as np

from heatcases.arrays import Array, mask
from heatcases.errors import InputError
from heatcases.fem.integrals import Integral
from heatcases.mesh.topology import joined_by
from heatcases.model.model import Model
from heatcases.physics.terms import Touching
from heatcases.solvers.system import System


def check_determined(system: System, whole: Model | None, nodes: Array) -> None:
    """Each connected piece needs a fixed temperature, or an exchange that depends on its temperature."""
    exchange = system.exchange
    anchored = system.held | (np.abs(exchange.sum(axis=1)) > 1e-12 * abs(exchange).sum(axis=1))
    for part in system.varying:
        if not part.integral.term.conserves:
            for patch, _, _ in part.integral.points(None, 0.0):
                anchored[patch.nodes] = True
    anchors = np.concatenate(system.team.gather(nodes[anchored]))
    with system.team.together():
        if whole is not None:  # in a team, only the first process has it
            _check_pieces(whole, anchors)


def _check_pieces(model: Model, anchors: Array) -> None:
    mesh, (count, piece) = model.mesh, _pieces(model)
    loose = ~mask(piece[anchors], count)[piece]
    if not loose.any():
        return
    what, remedy = "the body", "give it a fixed temperature, convection or radiation"
    if count > 1:
        node = int(loose.argmax())
        cell = int((mesh.cells == node).any(axis=1).argmax())
        names = [name for name, cells in mesh.regions.items() if name != "all" and cell in cells]
        what = f"the piece that holds node {mesh.node_numbers[node]}, at {mesh.position(mesh.nodes[node])}"
        what += f", in region {names[0]!r}" if names else ""
        remedy += ", or join it to the rest"
    raise InputError(f"boundaries: nothing determines the temperature of {what}; {remedy}")


def _pieces(model: Model) -> tuple[int, Array]:
    """Nodes are joined by a cell, or by a contact that conducts."""
    count, piece = model.mesh.topology.pieces
    for term in model.terms:
        if isinstance(term, Touching):
            links = [nodes[values.any(axis=(1, 2))] for nodes, values in Integral(model, term).matrices()]
            count, merged = joined_by(piece[np.vstack(links)], count)
            piece = merged[piece]
    return count, piece
