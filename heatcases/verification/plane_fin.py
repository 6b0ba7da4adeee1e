"""The plane fin against Urbaniak's report. Our matrices are λ times the report's, and are divided by that here."""

from collections.abc import Iterator

import numpy as np

from heatcases.cases import plane_fin as case
from heatcases.post.run import solve_once
from heatcases.teaching.matrices import Matrices
from heatcases.verification.check import Check, compare, misprint, not_reproduced
from heatcases.verification.tools import LINE_MASS, NUMPY, listed, orders, part

DX, DY, CONDUCTIVITY = 0.25e-3, 1.25e-3, 40.0
TIPS = {
    ("triangle", 0): [95.2642551, 95.2524843, 95.2171757],
    ("triangle", 80): [94.5483769, 94.5367085, 94.5017065],
    ("quad", 0): [95.2641770, 95.2524578, 95.2174569],
    ("quad", 80): [94.5482839, 94.5366765, 94.5020110],
}


def checks() -> Iterator[Check]:
    yield from _conduction()
    yield from _convection()
    yield from _solutions()
    yield from _other_sizes()
    for cell in ("triangle", "quad"):
        problems = [case.problem(cell, count + 1, 2 * count + 1, 80) for count in (2, 4, 8)]
        yield from orders(f"{cell}s", problems, lambda x, y: case.series(x, y, 80), 1, within=0.1)


def _conduction() -> Iterator[Check]:
    triangles, quads = case.problem("triangle"), case.problem("quad")
    yield compare(
        "Nodes, triangles and quads",
        [15, 16, 8],
        [len(triangles.mesh.nodes), len(triangles.mesh.cells), len(quads.mesh.cells)],
        "report 7.2",
    )
    # y₂ − y₃, y₃ − y₁, y₁ − y₂ and the same in x, for the corners (0, 0), (dx, 0), (dx, dy).
    for name, form, b in (("Kx", case.conduction_across, [-DY, DY, 0]), ("Ky", case.conduction_along, [0, DX, -DX])):
        right = np.outer(b, b) / (2 * DX * DY)
        printed = np.array([right[0], right[1, [1, 2, 0]], right[2, [2, 0, 1]]])
        yield misprint(
            compare(f"Triangle's {name}", right, part(triangles, form, 1) / CONDUCTIVITY, "report 7.1.4"),
            printed,
            printed="rows 2 and 3 start with their diagonal entry",
            right="row i is bᵢb₁, bᵢb₂, bᵢb₃, over 2 det A",
            evidence=f"the printed matrix is not symmetric, and its columns sum to {listed(printed.sum(axis=0))}",
        )
    across = DY / (6 * DX) * np.array([[2, -2, -1, 1], [-2, 2, 1, -1], [-1, 1, 2, -2], [1, -1, -2, 2]])
    along = DX / (6 * DY) * np.array([[2, 1, -1, -2], [1, 2, -2, -1], [-1, -2, 2, 1], [-2, -1, 1, 2]])
    yield compare("Rectangle's Kx", across, part(quads, case.conduction_across, 1) / CONDUCTIVITY, "report 7.2.2")
    yield compare("Rectangle's Ky", along, part(quads, case.conduction_along, 1) / CONDUCTIVITY, "report 7.2.2")


def _convection() -> Iterator[Check]:
    bare = case.problem("quad", tip_h=80)
    # Element 8 is at the tip's corner.
    for boundary, h, length, own in (("side", 100, DY, [1, 2]), ("tip", 80, DX, [2, 3])):
        matrix, load = np.zeros((4, 4)), np.zeros(4)
        matrix[np.ix_(own, own)], load[own] = length / 6 * LINE_MASS, length / 2
        yield compare(
            f"Edge matrix, {boundary}", matrix, part(bare, case.loss, 8, boundary=boundary) / h, "report 7.1.4"
        )
        yield compare(
            f"Edge load, {boundary}", load, part(bare, case.gain, 8, boundary=boundary) / (20 * h), "report 7.1.4"
        )
    load = np.zeros(15)
    load[[5, 8, 11, 14]] = 100 * 20 * DY * np.array([1, 1, 1, 0.5])
    # Rows 1 to 3 are the fixed base.
    yield compare("Loads on rows 6, 9, 12, 15", load[3:], Matrices(case.problem()).of("load")[3:], "report 7.2.1")
    load[12:] += 80 * 20 * DX * np.array([0.5, 1, 0.5])
    found = Matrices(case.problem(tip_h=80)).of("load")
    yield compare("With a bare tip, also 13 to 15", load[3:], found[3:], "report 7.2.1")


def _solutions() -> Iterator[Check]:
    found = {(cell, h): solve_once(case.problem(cell, tip_h=h)).temperature for cell, h in TIPS}
    for (cell, h), nodal in TIPS.items():
        yield compare(f"Tip nodes, {cell}s, h' = {h}", nodal, found[cell, h][12:], NUMPY, within=5e-8)
    apart = np.abs(found["triangle", 0] - found["quad", 0]).max()
    yield compare("Triangles against quads (K)", 0.008, apart, NUMPY, within=5e-4)
    tips = [solve_once(case.problem("quad", nx, ny)).probes["tip centre"] for nx, ny in case.STUDIED_NODES]
    yield compare("Tip's move, 3 to 27 across (K)", 0.001, np.ptp(tips), "report 7.2.2", within=5e-4)
    for h, tip in ((0, 95.26537), (80, 94.54945)):
        evidence = "" if h else "the report says that there is no analytic solution, but a cosine series in x is one"
        series = case.series(0, case.LENGTH, h)
        yield compare(f"Series at (0, H), h' = {h}", tip, series, NUMPY, within=5e-6, evidence=evidence)
        fine = solve_once(case.problem("quad", 27, 53, h)).probes["tip centre"]
        yield compare(f"27 × 53 nodes at (0, H), h' = {h}", series, fine, "cosine series", within=2e-5)
    insulated = solve_once(case.problem())
    yield not_reproduced(
        "The 95 °C isotherm at y = 4 mm",
        95,
        insulated.at([[case.HALF_WIDTH, 4e-3]])[0],
        "report 7.2.1",
        within=0.05,
        evidence=f"with the inferred size, the insulated fin is nowhere below {insulated.temperature.min():.2f} °C",
    )


def _other_sizes() -> Iterator[Check]:
    lowest = solve_once(case.problem(**case.OTHER_FINS["1 cm square"])).temperature.min()
    yield misprint(
        compare("Lowest on a 1 cm fin, plus T∞", 76 + 20, lowest, "report 7.2.1", within=0.5),
        76,
        printed="T = 76 °C",
        right="θ = 76 K",
        evidence=f"the lowest θ is {lowest - 20:.1f} K",
    )
    long = case.OTHER_FINS["10 cm long"]
    tip = solve_once(case.problem("quad", **long)).probes["tip centre"]
    yield compare("Tip of a 10 cm fin", 20.13, tip, NUMPY, within=5e-3)
    yield compare("The same, to its series", case.series_at_tip(long), tip, "cosine series", within=5e-4)
