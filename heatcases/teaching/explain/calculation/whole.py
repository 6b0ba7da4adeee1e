"""The whole calculation. Its keys are those of `heatcases explain --format json`."""

from numbers import Integral
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array, vstack

from heatcases.arrays import Array
from heatcases.errors import InputError, SolveError
from heatcases.model.build import check_complete
from heatcases.physics.conduction import unit_conduction
from heatcases.problem.coefficients.coefficient import NOWHERE
from heatcases.problem.problem import Problem
from heatcases.teaching.explain.calculation import solving
from heatcases.teaching.explain.calculation.elements import contact_data, element_data, steps_of
from heatcases.teaching.explain.calculation.mapping import Reference
from heatcases.teaching.explain.calculation.roundoff import added
from heatcases.teaching.matrices import Matrices
from heatcases.teaching.rules import with_points

SMALL_NODES = 36  # up to here, every element and the global matrices
SOLVED_NODES = 125  # up to here, the temperatures
PATTERN_WIDTH = 40


class Calculation(NamedTuple):
    data: dict[str, Any]
    failure: InputError | SolveError | None  # why it stops short of the temperatures


def calculate(problem: Problem, element: int | None = None, quadrature: str | int | None = None) -> Calculation:
    if element is not None and (isinstance(element, bool) or not isinstance(element, Integral)):
        raise InputError(f"element: must be an element's number, not {element!r:.60}")
    matrices = Matrices(with_points(problem, quadrature))
    check_complete(matrices.model)
    mesh, small = matrices.mesh, matrices.size <= SMALL_NODES
    shown = mesh.cell_numbers[: None if small else 1].tolist() if element is None else [int(element)]
    listed = mesh.cell_numbers.tolist() if small else shown
    nodes = np.arange(matrices.size) if matrices.size <= SOLVED_NODES else np.sort(matrices.nodes_of(shown[0]))
    reference = Reference(mesh.kind)
    data = {
        "format": 1,
        "title": problem.title,
        "small": small,
        **_model(matrices),
        "nodes": mesh.node_numbers[nodes],
        "coordinates": mesh.nodes[nodes],
        "copies": _copies(matrices, nodes),
        "connectivity": [{"element": own, "nodes": mesh.node_numbers[matrices.nodes_of(own)]} for own in listed],
        "reference": {"nodes": reference.nodes, "shape_functions": reference.shape_functions()},
        "elements": [element_data(matrices, reference, own) for own in shown],
        "contacts": contact_data(matrices, None if small else matrices.cell(shown[0])),
        "fixed": _fixed(matrices),
        "warnings": list(matrices.model.warnings),
    }
    if small:
        data |= {step: added(matrices.blocks(step), matrices.size, step == "load") for step in steps_of(matrices)}
        data["uniform_conductivity"] = _uniform_conductivity(matrices, data["conductivity"])
    else:
        data["sparsity"] = _sparsity(matrices)
    try:
        if matrices.size <= SOLVED_NODES:
            (solving.steady if problem.time is None else solving.transient)(matrices, data)
    except (InputError, SolveError) as failure:
        return Calculation(data | {"failure": str(failure)}, failure)
    return Calculation(data, None)


def _model(matrices: Matrices) -> dict[str, Any]:
    model, mesh, problem = matrices.model, matrices.mesh, matrices.problem
    section, schedule = model.section, model.schedule
    depth = {1: "area", 2: "thickness"}.get(mesh.dimension + section.axisymmetric)
    fields = {depth: section.depth} if depth else {}
    shares = {term.face_share for term in model.terms if term.through_faces}
    if section.faces is not None and shares:
        fields["perimeter" if depth == "area" else "faces"] = section.faces.mapped(lambda faces: faces * min(shares))
    return {
        "mesh": {
            "cell": mesh.kind.shape,
            "order": mesh.order,
            "dimension": mesh.dimension,
            "cells": len(mesh.cells),
            "nodes": matrices.size,
        },
        "temperature_unit": problem.temperature_unit,
        "axisymmetric": section.axisymmetric,
        "section": {
            name: None if field.variables or (name == "faces" and len(shares) > 1) else float(field(NOWHERE))
            for name, field in fields.items()
        },
        "penalty": model.penalty,
        "divided_loads": any(next(model.integral(term).fine_points(None, 0.0), None) for term in model.terms),
        "own_forms": bool(problem.terms),
        "time": schedule
        and {
            "scheme": schedule.scheme,
            "fixed_step": schedule.step,
            "lumped": schedule.lumped,
            "blend": max(model.assembler.blend(term) for term in model.capacities),
            "loads_vary": any(own.timed_load for own in matrices.system.varying),
            "varies": any("t" in term.variables for term in model.terms)
            or any("t" in fixed.temperature.variables for fixed in model.dirichlet),
        },
    }


def _copies(matrices: Matrices, listed: Array) -> list[dict[str, Any]]:
    """The nodes that contacts add, among those listed."""
    mesh, before = matrices.mesh, matrices.problem.mesh
    new = mesh.cells >= len(before.nodes)
    source = dict(zip(mesh.cells[new].tolist(), before.cells[new].tolist(), strict=True))
    return [{"node": mesh.node_numbers[own], "of": mesh.node_numbers[source[own]]} for own in listed if own in source]


def _fixed(matrices: Matrices) -> list[dict[str, Any]]:
    """At t = 0. A node that two boundaries share is under the later one."""
    owner, found = np.full(matrices.size, -1), list[dict[str, Any]]()
    for index, fixed in enumerate(matrices.model.dirichlet):
        owner[fixed.dofs] = index
    for index, fixed in enumerate(matrices.model.dirichlet):
        nodes = np.flatnonzero(owner == index)
        found.append({"boundary": fixed.name, "count": len(nodes)})
        if matrices.size <= SMALL_NODES:
            values = matrices.system.constrained(np.zeros(matrices.size), 0.0)[nodes]
            found[-1] |= {"nodes": matrices.mesh.node_numbers[nodes], "temperature": values}
    return found


def _uniform_conductivity(matrices: Matrices, conductivity: Array) -> float | None:
    """The one value that gives this matrix, if there is one. Many courses divide the whole equation by it."""
    unit = unit_conduction(np.arange(len(matrices.mesh.cells)))
    plain = added(matrices.blocks("conductivity", terms=[unit]), matrices.size)
    ratio = float(np.trace(conductivity) / np.trace(plain))
    return ratio if ratio and np.allclose(conductivity, ratio * plain, rtol=1e-11, atol=0) else None


def _sparsity(matrices: Matrices) -> dict[str, Any]:
    """From the connectivity alone: the places that the elements and contacts fill."""
    mesh, size = matrices.mesh, matrices.size
    contacts = [term for term, _ in matrices.model.contacts]
    groups = [mesh.cells, *(block.dofs for block in matrices.blocks("convection", terms=[*contacts]))]

    def coupled(members: list[Array], width: int) -> csr_array:
        parts = [
            csr_array((np.ones(own.size, bool), own.ravel(), own.shape[1] * np.arange(len(own) + 1)), (len(own), width))
            for own in members
        ]
        incidence = vstack(parts, format="csr")
        return incidence.T @ incidence

    block = -(-size // PATTERN_WIDTH)
    return {
        "entries": coupled(groups, size).nnz,
        "half_bandwidth": max(int(np.ptp(own, axis=1).max()) for own in groups),
        "block": block,
        "pattern": coupled([own // block for own in groups], -(-size // block)).toarray().astype(int),
    }
