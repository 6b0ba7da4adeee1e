"""The variable coefficient against Urbaniak's report."""

from collections.abc import Iterator

import numpy as np

from heatcases.cases import variable_coefficient as case
from heatcases.post.run import solve_once
from heatcases.verification.check import Check, compare, misprint
from heatcases.verification.tools import LINE_STIFFNESS, NUMPY, orders, part, slope


def checks() -> Iterator[Check]:
    problem, h = case.problem(), 0.6
    cubes = np.linspace(1, 4, 6) ** 3
    diagonals = np.diff(cubes) / (3 * h**2)
    matrices = np.array([part(problem, case.conduction, element) for element in range(1, 6)])
    yield compare("K of each element", diagonals[:, None, None] * LINE_STIFFNESS, matrices, "report 7.4.1")
    wrong = -(cubes[1] + cubes[0]) / (3 * h**2)
    yield misprint(
        compare("K₁₂ of element 1", -diagonals[0], matrices[0, 0, 1], "report 7.4.1"),
        wrong,
        printed="−x₂³ − x₁³ off the diagonal",
        right="−x₂³ + x₁³",
        evidence=f"a row must sum to zero, and the printed value makes it {matrices[0, 0, 0] + wrong:.4g}",
    )
    yield compare("Element B", [2 * h, 2 * h], part(problem, case.heating, 1), "report 7.4.1")
    nodal = [1, 1.352239197, 1.123077499, 0.760951929, 0.375666806, 0]
    yield compare("Solution on 5 elements", nodal, solve_once(problem).temperature, NUMPY, within=5e-10)

    fine = solve_once(case.problem(200, 2))
    x, c = fine.mesh.nodes[:, 0], 32 / 3 * np.log(2)
    printed = -4 * np.log(x) - (c - 4) / x + c - 1 / 3
    yield misprint(
        compare("Closed form, 200 P2", case.closed_form(x), fine.temperature, "report (32)", within=1e-7),
        printed,
        printed="(c − 4)/x",
        right="(c − 4/3)/x, with c = (32/3) ln 2",
        evidence=f"the printed solution misses both boundary values: u(1) = {printed[0]:.4g}, u(4) = {printed[-1]:.4g}",
    )

    counts = case.STUDIED_ELEMENTS
    fitted = slope(counts, [case.nodal_error(solve_once(case.problem(count))) for count in counts])
    yield compare("Nodal order, to its one digit", 2, -fitted, "report 7.4.2", within=0.5)
    yield compare("Nodal slope, 5 to 50 elements", -1.9155424, fitted, NUMPY, within=5e-8)
    for order in (1, 2):
        yield from orders(f"P{order}", [case.problem(count, order) for count in (40, 80, 160)], case.closed_form, order)
