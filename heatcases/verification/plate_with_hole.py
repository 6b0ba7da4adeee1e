"""The plate with a hole. The sheet prints no results, so its tasks are worked by hand here, or by another program."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from heatcases.arrays import Array
from heatcases.cases import plate_with_hole as case
from heatcases.post.run import solve_once
from heatcases.teaching.matrices import Matrices
from heatcases.verification.check import Check, compare, misprint
from heatcases.verification.tools import NUMPY, orders, part

A, R, KAPPA, Q, F = 0.1, 0.03, 204.0, 500.0, 200.0
POINTS = np.array([[0.1, 0.2], [0.6, 0.3], [0.0, 0.5]])
# The sheet's tables, one column an element.
TABLES = {
    "quad": [[1, 11], [3, 5], [5, 7], [11, 9], [2, 14], [4, 6], [14, 8], [12, 10], [13, 15]],
    "triangle": [[1, 1, 7], [3, 5, 9], [5, 9, 5], [2, 11, 8], [4, 12, 12], [11, 10, 6]],
}
# At the free nodes, in the order of their numbers.
TEMPERATURES = {
    "quad": [
        0.0422418483,
        0.0188336982,
        0.0188336982,
        0.0422418483,
        0.0424301411,
        0.0425801445,
        0.0424301411,
        0.0164263864,
        0.0107440411,
        0.0164263864,
    ],
    "triangle": [0.0426778782, 0.0193617789, 0.0193617789, 0.0426778782, 0.0415835701, 0.0122630327, 0.0122630327],
}
LOADS = {
    "quad": [
        0.82270707,
        0.23603934,
        0.23603934,
        0.82270707,
        3.21722840,
        1.67384392,
        3.21722840,
        1.02403240,
        0.57775378,
        1.02403240,
    ],
    "triangle": [1.67371953, 0.58333333, 0.58333333, 1.67371953, 6.39614487, 0.97105411, 0.97105411],
}
QUAD_DIAGONAL = [
    181.6441103,
    145.2565011,
    71.7698258,
    269.0113168,
    456.7740626,
    511.1199926,
    663.5900293,
    531.9214531,
    1441.8898015,
]
QUAD_FIRST_ROW = [
    181.6441103,
    -15.1626884,
    -2.9373424,
    20.7816372,
    29.6893102,
    23.9168242,
    12.8943634,
    -165.8487322,
    -84.9774822,
]


def checks() -> Iterator[Check]:
    yield from _mappings()
    yield from _matrices()
    yield from _solutions()
    yield from _misprints()
    for cell in TABLES:
        problems = [case.radial_problem(cell, level) for level in (4, 5)]
        yield from orders(f"curved {cell}s", problems, case.radial_field, 2, within=0.1)


def _on_arc(degrees: float) -> Array:
    return R * np.array([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))])


def _quad_jacobian(xi: float, eta: float, start: float, near: Array, far: Array) -> Array:
    """The element is ruled between a parabola through three points of the hole and a straight outer edge."""
    arc = np.column_stack([_on_arc(start + turn) for turn in (0, 22.5, 45)])
    inner = arc @ [(1 - eta) * (1 - 2 * eta), 4 * eta * (1 - eta), eta * (2 * eta - 1)]
    tangent = arc @ [4 * eta - 3, 4 - 8 * eta, 4 * eta - 1]
    return np.column_stack([near + eta * (far - near) - inner, (1 - xi) * tangent + xi * (far - near)])


def _triangle_jacobian(xi: float, eta: float) -> Array:
    """Element 2 is the straight triangle 1, 5, 9, plus 4η(1 − ξ − η) times the bulge of node 10."""
    bulge = _on_arc(45) - R / 2
    return np.array([[A - R, -R], [A, R]]) + 4 * np.outer(bulge, [-eta, 1 - xi - 2 * eta])


def _mappings() -> Iterator[Check]:
    right, corner, top = np.array([[A, 0], [A, A], [0, A]])
    by_hand = {
        "quad": [
            [_quad_jacobian(xi, eta, *edge) for xi, eta in POINTS] for edge in ((0, right, corner), (45, corner, top))
        ],
        "triangle": [
            [[[A - R, A - R], [0, A]]] * len(POINTS),
            [_triangle_jacobian(*point) for point in POINTS],
            [[[0, A], [R - A, 0]]] * len(POINTS),
        ],
    }
    for cell, table in TABLES.items():
        problem, wanted = case.problem(cell), np.array(by_hand[cell])
        mesh, matrices = problem.mesh, Matrices(problem)
        yield compare(f"Connectivity, {cell}s", table, mesh.node_numbers[mesh.cells].T, "sheet, task 3", within=0)
        found = np.array([matrices.jacobian(element, POINTS) for element in mesh.cell_numbers])
        yield compare(f"Jacobians, {cell}s", wanted, found, "task 4, by hand")
        yield compare(f"Determinants, {cell}s", np.linalg.det(wanted), np.linalg.det(found), "task 4, by hand")
        yield compare(f"Inverses, {cell}s", np.linalg.inv(wanted), np.linalg.inv(found), "task 4, by hand")
        fine = case.quarter(cell, 3)
        radii = np.linalg.norm(fine.nodes[np.unique(fine.side_nodes(fine.boundaries["hole"]))], axis=1)
        yield compare(f"Hole's nodes, refine = 3, {cell}s", np.full(radii.shape, R), radii, "the circle")


def _straight_triangle() -> Array:
    """Element 1's matrix, from the matrix S of the linear triangle on its corners."""
    gradients = np.array([[-1 / (A - R), 0], [1 / (A - R), -1 / A], [0, 1 / A]])
    linear, edges = KAPPA * A * (A - R) / 2 * gradients @ gradients.T, [(0, 1), (1, 2), (2, 0)]
    matrix = np.zeros((6, 6))
    matrix[:3, :3] = np.where(np.eye(3), linear, -linear / 3)
    for middle, (i, j) in enumerate(edges, 3):
        matrix[middle, [i, j]] = matrix[[i, j], middle] = 4 / 3 * linear[i, j]
        matrix[middle, middle] = 4 / 3 * np.trace(linear)
        following = 3 + (middle + 1) % 3
        matrix[middle, following] = matrix[following, middle] = 8 / 3 * linear[i, 3 - i - j]
    return matrix


def _matrices() -> Iterator[Check]:
    quads, triangles = case.problem("quad"), case.problem("triangle")
    yield compare("K of triangle 1", _straight_triangle(), part(triangles, case.conduction, 1), "task 5, by hand")
    load = Q * A * (A - R) / 6 * np.array([0, 0, 0, 1, 1, 1])
    yield compare("Load of triangle 1", load, Matrices(triangles).of("load", 1), "task 5, by hand")
    first, mirror = part(quads, case.conduction, 1), [3, 2, 1, 0, 6, 5, 4, 7, 8]
    yield compare(
        "K of quad 1, diagonal and row 1",
        [QUAD_DIAGONAL, QUAD_FIRST_ROW],
        [first.diagonal(), first[0]],
        NUMPY,
        within=5e-8,
    )
    yield compare(
        "K of quad 2 mirrors quad 1", first[np.ix_(mirror, mirror)], part(quads, case.conduction, 2), "symmetry"
    )
    for cell, problem, angle in (("quad", quads, np.pi / 4), ("triangle", triangles, np.pi / 2)):
        # Each arc is a parabola, which adds 2/3 of its chord times its height to the triangle under it.
        chord, height = 2 * R * np.sin(angle / 2), R * (1 - np.cos(angle / 2))
        area = A**2 - np.pi / 2 / angle * (R**2 * np.sin(angle) / 2 + 2 / 3 * chord * height)
        yield compare(
            f"Sum of the source load, {cell}s", Q * area, part(problem, case.heating).sum(), "task 6, by hand"
        )
        matrices, nodes = Matrices(problem), problem.mesh.nodes
        energy = nodes.T @ matrices.of("system") @ nodes
        yield compare(f"Global K on x and y, {cell}s", KAPPA * area * np.eye(2), energy, "task 6, by hand")
        yield compare(f"Reduced load, {cell}s", LOADS[cell], matrices.of("reduced-load"), NUMPY, within=5e-9)


def _solutions() -> Iterator[Check]:
    for cell, wanted in TEMPERATURES.items():
        problem = case.problem(cell)
        found = solve_once(problem).temperature[Matrices(problem).free]
        yield compare(f"Reduced solution, {cell}s", wanted, found, NUMPY, within=5e-11)
    coarse = solve_once(replace(case.problem(), quadrature=5)).probes["node 1"]
    yield compare("Node 1, 3 × 3 Gauss points", 0.0422167, coarse, NUMPY, within=5e-8)
    yield compare("Node 1, harmonic series", 0.0428471, case.converged(), NUMPY, within=5e-8)
    for cell in TABLES:
        fine = solve_once(case.problem(cell, 5))
        yield compare(f"Node 1, refine = 5, {cell}s", case.converged(), fine.probes["node 1"], "series", relative=1e-4)


def _misprints() -> Iterator[Check]:
    shape = Matrices(case.problem("triangle")).of("system").shape
    yield misprint(
        compare("Size of the triangles' system", [12, 12], shape, "sheet, task 6", within=0),
        [14, 14],
        printed="14 × 14",
        right="12 × 12",
        evidence=f"the sheet's own table has {np.unique(TABLES['triangle']).size} nodes",
    )
    fine, area = solve_once(case.problem(refine=4)), A**2 - np.pi * R**2 / 4
    yield misprint(
        compare(
            "Heat leaving the quarter (W/m)",
            Q * area + F * np.pi * R / 2,
            -fine.heat_flow["outer"],
            "energy balance",
            within=5e-6,
        ),
        0,
        printed="the outer edge is insulated",
        right="it is held at 0 °C",
        evidence=f"{-fine.heat_flow['outer']:.5f} W/m cross it; with no way out there would be no steady state",
    )
    yield misprint(
        compare("Heat from the source (W/m)", Q * area, fine.balance.source, "energy balance", within=5e-6),
        2 * Q * area,
        printed="a source g, and then a source q",
        right="one source, q",
        evidence=f"only q has a value and a place in the weak form; it is {fine.balance.source / area:.6g} W/m³ here",
    )
