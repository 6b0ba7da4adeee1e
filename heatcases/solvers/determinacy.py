"""Whether a steady problem has one answer. Without this check, a loose component comes out at some 1e14 degrees."""

import numpy as np

from heatcases.arrays import Array, mask
from heatcases.errors import InputError
from heatcases.fem.integrals import Integral
from heatcases.mesh.topology import joined_by
from heatcases.model.model import Model
from heatcases.physics.operator import ContactTerm
from heatcases.solvers.system import System


def check_determined(system: System, whole: Model | None, nodes: Array) -> None:
    """Each connected component needs a fixed temperature, or an exchange that depends on its temperature."""
    exchange = system.exchange
    anchored = system.held | (np.abs(exchange.sum(axis=1)) > 1e-12 * abs(exchange).sum(axis=1))
    for part in system.varying:
        if not part.integral.term.conserves:
            for batch, _, _ in part.integral.points(None, 0.0):
                anchored[batch.nodes] = True
    anchors = np.concatenate(system.comm.all_gather(nodes[anchored]))
    with system.comm.shared_errors():
        if whole is not None:  # in a communicator, only the first process has it
            _check_components(whole, anchors)


def _check_components(model: Model, anchors: Array) -> None:
    mesh, (count, component) = model.mesh, _components(model)
    loose = ~mask(component[anchors], count)[component]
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


def _components(model: Model) -> tuple[int, Array]:
    """Nodes are joined by a cell, or by a contact that conducts."""
    count, component = model.mesh.topology.components
    for term in model.terms:
        if isinstance(term, ContactTerm):
            links = [nodes[values.any(axis=(1, 2))] for nodes, values in Integral(model, term).matrices()]
            count, merged = joined_by(component[np.vstack(links)], count)
            component = merged[component]
    return count, component
