"""Quadrature rules under the names that courses give them: by their points, not by their degree."""

import re
from dataclasses import replace

from heatcases.errors import InputError
from heatcases.mesh.cells import cell_type
from heatcases.mesh.mesh import Mesh
from heatcases.mesh.quadrature import MAX_DEGREE, rule
from heatcases.model.build import values_of
from heatcases.problem.problem import Problem


def label(shape: str, degree: int) -> str:
    """Gauss points along each axis, as in `2x2`; on a triangle or a tetrahedron, the number of points."""
    kind = cell_type(shape, 1)
    return str(len(rule(shape, degree)[1])) if kind.simplex else "x".join([str(degree // 2 + 1)] * kind.dimension)


def choices(mesh: Mesh) -> dict[str, int]:
    """Each rule's label, and the highest degree that it integrates exactly. The coarsest comes first."""
    return {label(mesh.kind.shape, degree): degree for degree in range(1, MAX_DEGREE + 1)}


def with_points(problem: Problem, points: str | int | None) -> Problem:
    """The problem with one of `choices`, where `2` is short for `2x2`. None keeps the problem's own rule.

    The boundaries take the rule of the same degree.
    """
    if points is None:
        return problem
    values_of(problem)
    kind, known = problem.mesh.kind, choices(problem.mesh)
    name = re.sub(r"\s*[xX×*]\s*", "x", str(points).strip())
    if not kind.simplex and "x" not in name:
        name = "x".join([name] * kind.dimension)
    if name not in known:
        *labels, last = known
        raise InputError(
            f"quadrature: there is no rule {str(points)[:40]!r} for {kind.shape} cells; "
            f"choose from {', '.join(labels)} or {last} points"
        )
    return replace(problem, quadrature=known[name])
