"""Warnings about a model that can be solved, but may not be what its author meant."""

from collections.abc import Iterable, Iterator
from itertools import combinations

import numpy as np

from heatcases.arrays import mask
from heatcases.mesh.mesh import Mesh
from heatcases.model.fields import At
from heatcases.model.model import Fixed, Section
from heatcases.model.problem import Boundary, Problem
from heatcases.model.terms import Contribution

UNCOVERED = "no error bar covers that"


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


def jumps_within_cells(mesh: Mesh, terms: Iterable[Contribution], section: Section) -> Iterator[str]:
    """Quadrature points can miss such a jump on every mesh alike, so that refining shows no change."""
    places = [(field, term.members, term.on_sides) for term in terms for field in term.fields]
    for field, members, on_sides in [*places, (section.depth, np.arange(len(mesh.cells)), False)]:
        if field.zones is not None:
            kind = mesh.kind.facet_type if on_sides else mesh.kind
            positions = mesh.nodes[mesh.side_nodes(members) if on_sides else mesh.cells[members]].transpose(2, 0, 1)
            inside = np.vstack([kind.centre, kind.centre + 0.998 * (kind.linear.reference - kind.centre)])
            zones = field.zones(At(positions @ kind.tabulate(inside)[0]))
            if cut := int(np.any([(zone != zone[:, :1]).any(axis=1) for zone in zones], axis=0).sum()):
                yield (
                    f"{field.key} switches inside {cut} {'facets' if on_sides else 'cells'}; {UNCOVERED}, "
                    "so make the mesh follow the switch"
                )
