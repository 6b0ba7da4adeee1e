"""One element's geometry, matrices and load, term by term."""

from typing import Any

import numpy as np

from heatcases.teaching import rules
from heatcases.teaching.explain.calculation.mapping import Reference
from heatcases.teaching.explain.calculation.roundoff import cleaned
from heatcases.teaching.matrices import Matrices

# More points than this are no longer read. In their place comes the rule that a course would use.
READABLE_POINTS = 27


def steps_of(matrices: Matrices) -> list[str]:
    return ["conductivity", "convection", *(["capacity"] if matrices.model.schedule is not None else []), "load"]


def element_data(matrices: Matrices, reference: Reference, element: int) -> dict[str, Any]:
    mesh, cell, nodes = matrices.mesh, matrices.cell(element), matrices.nodes_of(element)
    positions, affine = mesh.nodes[nodes], bool(mesh.topology.affine[cell])
    data: dict[str, Any] = {"number": element, "nodes": mesh.node_numbers[nodes], "affine": affine, "terms": []}
    data |= reference.polynomials(positions)
    inside = []
    for step in steps_of(matrices):
        parts = []
        for term in matrices.terms(step):
            if term.opposite_nodes is not None or cell not in term.cells(mesh):
                continue
            if (values := cleaned(matrices.of(step, element, [term]))).any():
                degree = matrices.model.assembler.degrees(term)[not affine]
                shape = (mesh.kind.facet_type if term.on_sides else mesh.kind).shape
                inside += [] if term.on_sides else [degree]
                parts.append(values)
                data["terms"].append(
                    {
                        "step": step,
                        "name": term.label,
                        "on_boundary": term.on_sides,
                        "rule": rules.label(shape, degree),
                        "values": values,
                    }
                )
        zero = np.zeros((len(nodes),) * (1 if step == "load" else 2))
        data[step] = cleaned(sum(parts, zero), sum(map(np.abs, parts), zero))
    if matrices.model.schedule is None:
        first, second = data["conductivity"], data["convection"]
        data["system"] = cleaned(first + second, np.abs(first) + np.abs(second))
    usual = 2 * mesh.order
    degree = inside[0] if inside else usual
    data["quadrature"] = {"rule": rules.label(mesh.kind.shape, degree), **reference.at_rule(positions, degree)}
    if len(data["quadrature"]["weights"]) > READABLE_POINTS:
        data["sample"] = {"rule": rules.label(mesh.kind.shape, usual), **reference.at_rule(positions, usual)}
    return data


def contact_data(matrices: Matrices, cell: int | None) -> list[dict[str, Any]]:
    """The matrix of each pair of facets in contact: all of them, or those of one cell."""
    mesh, found = matrices.mesh, []
    for term, opposite_nodes in matrices.model.contacts:
        if cell is not None:
            across = np.isin(opposite_nodes, mesh.cells[cell]).all(axis=1)
            term = term.restricted(across | (term.cells(mesh) == cell))
        found += [
            {"name": term.account, "nodes": mesh.node_numbers[nodes], "values": cleaned(values)}
            for block in matrices.blocks("convection", terms=[term])
            for nodes, values in zip(*block, strict=True)
        ]
    return found
