"""Warnings about a model that can be solved, but may not be what its author meant."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from heatcases.arrays import mask
from heatcases.mesh.mesh import Mesh
from heatcases.model.model import Fixed
from heatcases.model.problem import Boundary, Problem


def mesh_notes(problem: Problem) -> Iterator[str]:
    mesh, thickness = problem.mesh, problem.thickness
    for note in mesh.notes:
        if not (problem.axisymmetric and note.startswith("the file's elements are axisymmetric")):
            yield note
    if mesh.scale < 1 and isinstance(thickness, int | float) and mesh.extent < thickness != 1:
        yield (
            f"model.thickness is {thickness:g} m, more than the body is wide: a bare number is SI whatever the mesh's "
            f'unit; if you mean {mesh.unit}, write "{thickness:g} {mesh.unit}"'
        )


def fixed_points(fixed: list[Fixed], mesh: Mesh) -> Iterator[str]:
    for boundary in fixed:
        if mesh.dimension > 1 and not len(boundary.sides):
            held = mask(boundary.nodes, len(mesh.nodes))[mesh.cells]
            if not held[:, mesh.kind.facet_nodes].all(axis=2).any():
                yield (
                    f"boundaries.{boundary.name} fixes the temperature at points or along a line, where any heat that "
                    "passes depends on the size of the cells; give it an area, unless it only sets the level"
                )


def shared_facets(problem: Problem, mesh: Mesh) -> Iterator[str]:
    active = {name: boundary for name, boundary in problem.boundaries.items() if boundary != Boundary()}
    count = len(mesh.cells) * mesh.facets_per_cell
    listed = np.concatenate([np.zeros(0, dtype=int), *(mesh.boundaries[name] for name in active)])
    if len(np.unique(listed)) == len(listed):
        return
    for first, second in combinations(active, 2):
        shared = int(mask(mesh.boundaries[first], count)[mesh.boundaries[second]].sum())
        if shared:
            fixed = [name for name in (first, second) if active[name].temperature is not None]
            outcome = f"the temperature of {fixed[-1]} holds" if fixed else "their heat flows add up"
            yield f"boundaries.{first} and boundaries.{second} share {shared} facets, where {outcome}"
