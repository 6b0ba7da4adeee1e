"""The heated square against Gallaire's lecture. a, κ and q are not 1 here, so that a missing factor shows."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from heatcases.arrays import Array
from heatcases.cases import heated_square as case
from heatcases.post.run import solve_once
from heatcases.problem.problem import Problem, Term
from heatcases.teaching.matrices import Matrices
from heatcases.verification.check import Check, compare, not_reproduced
from heatcases.verification.tools import NUMPY, SQUARE_STIFFNESS, orders

A, KAPPA, Q = 3.0, 7.0, 5.0
GLOBAL = [
    [4, -1, 0, -1, -2, 0, 0, 0, 0],
    [-1, 8, -1, -2, -2, -2, 0, 0, 0],
    [0, -1, 4, 0, -2, -1, 0, 0, 0],
    [-1, -2, 0, 8, -2, 0, -1, -2, 0],
    [-2, -2, -2, -2, 16, -2, -2, -2, -2],
    [0, -2, -1, 0, -2, 8, 0, -2, -1],
    [0, 0, 0, -1, -2, 0, 4, -1, 0],
    [0, 0, 0, -2, -2, -2, -1, 8, -1],
    [0, 0, 0, 0, -2, -1, 0, -1, 4],
]
REDUCED = [[4, -1, -1, -2], [-1, 8, -2, -2], [-1, -2, 8, -2], [-2, -2, -2, 16]]


def checks() -> Iterator[Check]:
    yield from _by_hand()
    yield from _centres()
    problems = [case.problem(count, 1, A, KAPPA, Q) for count in (4, 8, 16)]
    yield from orders("bilinear", problems, lambda x, y: case.series(x, y, A, Q / KAPPA), 1)
    yield from _general_form()


def _by_hand() -> Iterator[Check]:
    problem = case.problem(2, 1, A, KAPPA, Q)
    matrices, stiffness, load = Matrices(problem), KAPPA / 6, Q * A**2 / 16
    connectivity = [[1, 2, 5, 4], [2, 3, 6, 5], [4, 5, 8, 7], [5, 6, 9, 8]]
    yield compare("Connectivity", connectivity, problem.mesh.node_numbers[problem.mesh.cells], "lecture", within=0)
    # The lecture's reference square is [−1, 1]², twice as wide as ours.
    jacobian = matrices.jacobian(1, np.array([[0.3, 0.8]]))[0] / 2
    yield compare("J = (a/4) I", A / 4 * np.eye(2), jacobian, "lecture")
    yield compare("J⁻¹ = (4/a) I", 4 / A * np.eye(2), np.linalg.inv(jacobian), "lecture")
    yield compare("j = a²/16", A**2 / 16, np.linalg.det(jacobian), "lecture")
    elements = np.array([matrices.of("system", element) for element in (1, 2, 3, 4)])
    yield compare("Each element's K, over κ/6", [SQUARE_STIFFNESS] * 4, elements / stiffness, "lecture")
    yield compare("Global K, over κ/6", GLOBAL, matrices.of("system") / stiffness, "lecture")
    yield compare("Fixed nodes", [3, 6, 7, 8, 9], problem.mesh.node_numbers[matrices.fixed], "lecture", within=0)
    yield compare("Reduced K, over κ/6", REDUCED, matrices.of("reduced") / stiffness, "lecture")
    yield compare("Element load, over qa²/16", [1, 1, 1, 1], matrices.of("load", 1) / load, "lecture")
    yield compare("Global load, over qa²/16", [1, 2, 1, 2, 4, 2, 1, 2, 1], matrices.of("load") / load, "lecture")
    yield compare("Reduced load, over qa²/16", [1, 2, 2, 4], matrices.of("reduced-load") / load, "lecture")
    solution, fractions = solve_once(problem), [87 / 280, 27 / 112, 27 / 112, 27 / 140]
    yield compare("Solution, over qa²/κ", fractions, solution.temperature[[0, 1, 3, 4]] * KAPPA / (Q * A**2), "lecture")
    yield compare("Heat leaving, qa²", Q * A**2, -solution.heat_flow["edge"], "energy balance")


def _centres() -> Iterator[Check]:
    centres = [solve_once(case.problem(*mesh)).probes["centre"] for mesh in case.STUDIED_MESHES]
    yield compare("Centre on the four meshes", [0.375, 0.310714, 0.298393, 0.294872], centres, NUMPY, within=5e-7)
    series = case.series(0, 0, 1, 1)
    yield compare("Series at the centre", 0.294685413, series, NUMPY, within=5e-10)
    yield compare(
        "Centre, 16 × 16 biquadratic", series, solve_once(case.problem(16, 2)).probes["centre"], "series", within=1e-7
    )
    yield not_reproduced(
        "One biquadratic element is poor",
        0.298393 - series,
        abs(centres[3] - series),
        "lecture",
        within=5e-7,
        evidence="the reference is the centre's error on 4 × 4 bilinear elements, which the lecture rates good",
    )


def _general_form() -> Iterator[Check]:
    """−κu'' + ρu = q with u'(0) = 0 and κu' + ru = t at x = a, whose solution is q/ρ + B cosh mx."""
    rho, r, t = 2.0, 3.0, 11.0
    m = np.sqrt(rho / KAPPA)
    b = (t - r * Q / rho) / (KAPPA * m * np.sinh(m * A) + r * np.cosh(m * A))
    extra = [
        Term(case.reaction, coefficients={"rate": rho}),
        Term(case.reaction, coefficients={"rate": r}, boundary="right"),
        Term(case.heating, coefficients={"source": t}, boundary="right"),
    ]

    def closed(x: Array, y: Array) -> Array:
        return Q / rho + b * np.cosh(m * x)

    def general(count: int, order: int) -> Problem:
        problem = case.problem(count, order, A, KAPPA, Q)
        return replace(problem, terms=[*problem.terms, *extra], boundaries={})

    for order, name in ((1, "bilinear"), (2, "biquadratic")):
        yield from orders(f"{name}, with ρ, r and t", [general(count, order) for count in (4, 8, 16)], closed, order)
