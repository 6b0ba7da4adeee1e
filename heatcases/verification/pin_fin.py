"""The pin fin against Urbaniak's report. Our matrices are λπr² times the report's, and are divided by that here."""

from collections.abc import Iterator

import numpy as np
from scipy.linalg import lu_factor, lu_solve

from heatcases.arrays import Array
from heatcases.cases import pin_fin as case
from heatcases.post.run import solve_once
from heatcases.teaching.matrices import Matrices
from heatcases.verification.check import Check, compare, misprint, not_reproduced
from heatcases.verification.tools import LINE_MASS, LINE_STIFFNESS, NUMPY, listed, orders, part, slope

DX, H, M = 1e-3, 5e-3, 100.0
FACTOR = 40 * np.pi * 0.5e-3**2
C, D = 2 / DX + 4 * M**2 * DX / 6, -1 / DX + M**2 * DX / 6


def checks() -> Iterator[Check]:
    yield from _linear()
    yield from _quadratic()
    yield from _solutions()
    yield from _slopes()


def _banded(diagonal: float, beside: float) -> Array:
    return np.diag(diagonal * np.array([0.5, 1, 1, 1, 1, 0.5])) + beside * (np.eye(6, k=1) + np.eye(6, k=-1))


def _linear() -> Iterator[Check]:
    problem, bare = case.problem(), case.problem(tip_h=80)
    stiffness, mass = part(problem, case.conduction, 1) / FACTOR, part(problem, case.loss, 1) / (FACTOR * M**2)
    yield compare("P1 element K", LINE_STIFFNESS / DX, stiffness, "report 2.3.1")
    yield compare("P1 element M", LINE_MASS * DX / 6, mass, "report 2.3.1")
    yield misprint(
        compare("P1 element K₁₂", -1 / DX, stiffness[0, 1], "report 2.3.1"),
        1 / DX,
        printed="K₁₂ = 1/dx",
        right="K₁₂ = −1/dx",
        evidence=f"a row must sum to zero, and the printed value makes it {stiffness[0, 0] + 1 / DX:g}",
    )
    yield compare("Global K", _banded(2, -1) / DX, part(problem, case.conduction) / FACTOR, "report 2.3.2")
    yield compare("Global M", _banded(4, 1) * DX / 6, part(problem, case.loss) / (FACTOR * M**2), "report 2.3.2")
    yield compare("Global A, of C and D", _banded(C, D), Matrices(problem).of("system") / FACTOR, "report (10)")
    system = _banded(C, D)
    system[5, 5] += 80 / 40
    yield compare("A with h'/λ on its last entry", system, Matrices(bare).of("system") / FACTOR, "report (16)")
    for name, matrix, posed, origin in (("insulated", _banded(C, D), problem, 12), ("bare", system, bare, 16)):
        matrix[0] = np.eye(6)[0]
        theta = lu_solve(lu_factor(matrix), 80 * np.eye(6)[0])
        yield compare(
            f"Fixed first row and LU, {name}", theta + 20, solve_once(posed).temperature, f"report ({origin})"
        )


def _quadratic() -> Iterator[Check]:
    problem = case.problem(order=2)
    stiffness = part(problem, case.conduction, 1) / FACTOR
    mass = part(problem, case.loss, 1) / (FACTOR * M**2)
    pattern = np.array([[7, -8, 1], [-8, 16, -8], [1, -8, 7]])
    yield compare("P2 element K", pattern / (3 * DX), stiffness, "report 5.1.3")
    pattern = np.array([[4, 2, -1], [2, 16, 2], [-1, 2, 4]])
    yield misprint(
        compare("P2 element M", DX / 30 * pattern, mass, "report 5.1.3"),
        30 / DX * pattern,
        printed="a factor of 30/dx",
        right="dx/30",
        evidence=f"the entries must sum to dx; ours give {mass.sum():g}, the printed ones {30 / DX * pattern.sum():g}",
    )
    constants = [
        2 * DX * M**2 / 15 + 7 / (3 * DX),
        4 * DX * M**2 / 15 + 14 / (3 * DX),
        DX * M**2 / 15 - 8 / (3 * DX),
        8 * DX * M**2 / 15 + 16 / (3 * DX),
        -DX * M**2 / 30 + 1 / (3 * DX),
    ]
    entries = Matrices(problem).of("system")[[0, 2, 0, 1, 0], [0, 2, 1, 1, 2]] / FACTOR
    yield compare("P2 constants A to E", constants, entries, "report 5.1.3")
    x = 0.25
    printed = np.array([-2 * (x - 1) * (x - 0.5), 4 * x * (x - 1), -2 * x * (x - 0.5)])
    shapes = problem.mesh.kind.tabulate(np.array([[x]]))[0][[0, 2, 1], 0]
    yield misprint(
        compare("P2 shape functions at dx/4", -printed, shapes, "report 5.1.2"),
        printed,
        printed="factors of −2, 4 and −2 over dx²",
        right="2, −4 and 2 over dx²",
        evidence=f"they must sum to 1; ours give {shapes.sum():g}, and the printed ones {printed.sum():g}",
    )


def _solutions() -> Iterator[Check]:
    tips = []
    for name, h, tip, equation in (("insulated", 0, 90.93867, 13), ("bare", 80, 90.28908, 17)):
        tips.append(solve_once(case.problem(tip_h=h)).probes["tip"])
        yield compare(f"Tip on 5 P1 elements, {name}", tip, tips[-1], NUMPY, within=5e-6)
        fine, beta = solve_once(case.problem(40, 2, h)), h / (40 * M)
        rest = M * (H - fine.mesh.nodes[:, 0])
        below = np.cosh(M * H) + beta * np.sinh(M * H)
        closed = 20 + 80 * (np.cosh(rest) + beta * np.sinh(rest)) / below
        yield compare(f"Closed form, 40 P2, {name}", closed, fine.temperature, f"report ({equation})", within=1e-8)
        heat = FACTOR * M * 80 * (np.sinh(M * H) + beta * np.cosh(M * H)) / below
        yield compare(f"Watts through the base, {name}", heat, fine.heat_flow["base"], "closed form", relative=1e-8)
    wrong = 20 + 80 * np.cosh(M * H) / np.cosh(40 * H)
    yield misprint(
        compare("Closed form at the base", 100, solve_once(case.problem()).at([[0]])[0], "report (13), (17)"),
        wrong,
        printed="cosh(kH) in the denominator",
        right="cosh(mH)",
        evidence=f"k is never defined; read as the conductivity, it gives T(0) = {wrong:.4g} °C",
    )
    yield misprint(
        compare("Quoted tip values, plus T∞", [71 + 20, 70 + 20], tips, "report 4.2.2", within=0.5),
        [71, 70],
        printed="T = 71 and 70 °C",
        right="θ = 71 and 70 K",
        evidence=f"our tips give θ = {listed(np.array(tips) - 20)}",
    )


def _slopes() -> Iterator[Check]:
    def fitted(order: int, tip_h: float) -> float:
        counts = case.STUDIED_ELEMENTS[order]
        return slope(counts, case.nodal_errors(counts, order, tip_h))

    yield compare("Nodal slope, P1", -1.9965712, fitted(1, 0), "report 4.1.2", within=2e-7)
    evidence = "the errors fall to 4e-10, so round-off in the matrix moves this slope by up to 1e-4, the report's too"
    yield compare("Nodal slope, P2", -3.975627, fitted(2, 0), "report 5.2.2", within=1e-4, evidence=evidence)
    yield not_reproduced(
        "Nodal slope, P1, bare tip",
        -1.9965712,
        fitted(1, 80),
        "report 4.2.2",
        within=2e-7,
        evidence="the report repeats all 17 digits of the insulated tip's slope; the order is 2 for both",
    )
    for order in (1, 2):
        problems = [case.problem(count, order, 80) for count in (5, 10, 20)]
        yield from orders(f"P{order}", problems, lambda x: case.closed_form(x, 80), order)
