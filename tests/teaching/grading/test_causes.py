"""The documents' mistakes, and planted ones, are named."""

import random
from dataclasses import replace

import numpy as np
import pytest

import heatcases as hc
from heatcases.catalogue import case_file_of
from heatcases.teaching.matrices import Matrices

ROUND = "[4 -1 -2 -1; -1 4 -1 -2; -2 -1 4 -1; -1 -2 -1 4]"
MASS = "[4 2 -1; 2 16 2; -1 2 4]"
P2, QUADS = {"order": 2}, {"cell": "quad"}
# A case, its parameters, the step, the element, what is typed, and the kinds of cause with words from them.
DOCUMENTS = [
    ("transient-plate", {}, "capacity", 3, "[10.416 5.208 5.208; 5.208 10.416 5.208; 5.208 5.208 10.416]", {}),
    ("transient-plate", {}, "capacity", 3, "100*0.625/12*[2 1 1; 1 2 1; 1 1 2]", {}),
    ("transient-plate", {}, "load", 3, "[8.33; 8.33; 8.33]", {}),
    ("heated-square", {}, "temperature", None, "[87/280 27/112 27/112 27/140]", {}),
    (
        "transient-plate",
        {},
        "conductivity",
        3,
        "[0.4 -0.4 0; -0.4 1.025 -0.625; 0 -0.625 1.025]",
        {"row sum": "Row 3 (node 8) does not sum to zero, but to 0.4"},
    ),
    ("pin-fin", P2, "convection", 1, f"dx = 1e-3; M = 30/dx*{MASS}", {"inverted factor": "30/dx for dx/30"}),
    ("pin-fin", P2, "convection", 1, f"0.001/30*{MASS}", {"factor": "lacks the factor 0.314159"}),
    ("pin-fin", P2, "capacity", 1, f"30/0.001*{MASS}", {"step": "", "inverted factor": "30/dx for dx/30"}),
    (
        "pin-fin",
        P2,
        "conductivity",
        1,
        "1/(3*0.001)*[7 -8 1; -8 16 -8; 1 -8 7]",
        {"factor": "conductivity times the area"},
    ),
    ("pin-fin", {}, "conductivity", 1, "[1000 -1000; -1000 1000]", {"factor": "conductivity times the area"}),
    (
        "pin-fin",
        {},
        "conductivity",
        1,
        "[1000 1000; 1000 1000]",
        {"sign": "off the diagonal", "factor": "area", "row sum": ""},
    ),
    (
        "plane-fin",
        {},
        "conductivity",
        1,
        "[2.5 -2.5 0; -2.5 2.6 -0.1; 0 -0.1 0.1]",
        {"factor": "40, which is the conductivity"},
    ),
    ("plane-fin", {}, "conductivity", 1, "[2.5 -2.5 0; -2.5 2.5 0; 0 0 0]", {"part": "Kx", "factor": "conductivity"}),
    ("plane-fin", {}, "conductivity", 1, "[0 0 0; 0 0.1 -0.1; 0 -0.1 0.1]", {"part": "Ky", "factor": "conductivity"}),
    (
        "plane-fin",
        {},
        "conductivity",
        1,
        "[2.5 -2.5 0; 2.5 0 -2.5; 0 0 0]",
        {"shuffled": "diagonal", "part": "Kx", "factor": "conductivity", "symmetry": ""},
    ),
    (
        "plane-fin",
        {},
        "conductivity",
        1,
        "[0 0 0; 0.1 -0.1 0; 0.1 0 -0.1]",
        {"shuffled": "diagonal", "part": "Ky", "factor": "conductivity"},
    ),
    (
        "plane-fin",
        {},
        "conductivity",
        1,
        "[2.5 -2.5 0; 2.6 -0.1 -2.5; 0.1 0 -0.1]",
        {"shuffled": "diagonal", "factor": "conductivity", "symmetry": ""},
    ),
    (
        "plane-fin",
        QUADS,
        "conductivity",
        1,
        "5/6*[2 -2 -1 1; -2 2 1 -1; -1 1 2 -2; 1 -1 -2 2]",
        {"part": "Kx", "factor": "conductivity"},
    ),
    ("laplace-square", {}, "conductivity", 1, f"1/6*{ROUND}", {}),
    ("laplace-square", {}, "conductivity", 1, ROUND, {"factor": "common factor 0.166667"}),
    (
        "laplace-square",
        {},
        "conductivity",
        6,
        "[4 -1 -1 -2; -1 4 -2 -1; -1 -2 4 -1; -2 -1 -1 4]/6",
        {"node order": "row by row"},
    ),
]


@pytest.mark.parametrize("restated", [False, True])
@pytest.mark.parametrize(("case", "settings", "step", "element", "text", "causes"), DOCUMENTS)
def test_the_documents(case, settings, step, element, text, causes, restated):
    result = hc.check(hc.load(case_file_of(case) if restated else case, settings), text, step, element=element)
    assert result.right == (not causes)
    assert list(dict.fromkeys(cause.kind for cause in result.causes)) == list(causes), result
    assert all(causes[kind] in words for kind, words in result.causes), result


def typed(array, style=".5g"):
    return "\n".join(",".join(f"{value:{style}}" for value in row) for row in np.atleast_2d(array)) + "\n"


@pytest.mark.parametrize("step", ["conductivity", "reduced", "temperature"])
def test_the_seatech_listing(step):
    n, matrix, hot = 7, np.zeros((49, 49)), np.zeros((7, 7))
    for first in np.arange(n * n).reshape(n, n)[:-1, :-1].ravel():
        nodes = first + np.array([0, 1, n, n + 1])
        matrix[np.ix_(nodes, nodes)] += np.array([row.split() for row in ROUND[1:-1].split(";")], dtype=float) / 6
    held = np.pad(np.zeros((5, 5)), 1, constant_values=1e6).ravel()
    hot[[0, -1]] = 100
    penalised = matrix + np.diag(held)
    answer = {
        "conductivity": matrix,
        "reduced": penalised,
        "temperature": np.linalg.solve(penalised, held * hot.ravel()),
    }
    result = hc.check(hc.load("laplace-square", {"n": n}), typed(answer[step], ".4f"), step)
    assert [cause.kind for cause in result.causes] == ["corner order"]


def slab(rng, cell, order):
    """Uneven cells, so that no mistake is another in disguise."""
    grid = hc.Mesh.grid(
        x=(0, 3), y=None if cell is None else (0, 2), cells=4 if cell is None else (3, 2), cell=cell, order=order
    )
    x = np.array(grid.nodes)
    x[:, 0] += 0.11 * x[:, 0] * (3 - x[:, 0]) * (1 + (rng.uniform(0.2, 0.4) * x[:, -1] if cell else 0)) / 2
    return hc.Problem(
        mesh=hc.Mesh.from_cells(x, grid.cells, first=0, cell=cell),
        regions={
            "all": hc.Region(conductivity=rng.uniform(3, 9), source="5 + x**3", heat_capacity=rng.uniform(20, 90))
        },
        boundaries={
            "hot": hc.Boundary(where="x == 0", temperature=rng.uniform(50, 90)),
            "air": hc.Boundary(where="x == 3", convection=hc.Convection(h=rng.uniform(10, 15), ambient=20)),
        },
        **{"thickness" if cell else "area": rng.uniform(0.1, 0.3)},
    )


def planted(problem, rng):
    """The kind of cause, a word of it, the problem, the step, the element and the wrong array."""
    right = Matrices(problem)
    number = int(rng.choice(right.mesh.cell_numbers))
    whole, own, nodes = right.of("conductivity"), right.of("conductivity", number), right.nodes_of(number)
    yield "factor", "3.7 times", problem, "system", None, 3.7 * right.of("system")
    yield (
        "factor",
        "thickness" if problem.thickness else "area",
        problem,
        "load",
        None,
        right.of("load") / (problem.thickness or problem.area),
    )
    yield "sign", "sign", problem, "conductivity", number, -own
    order = np.roll(rng.sample(range(right.size), right.size), 1)
    yield "node order", "order", problem, "system", None, right.of("system")[np.ix_(order, order)]
    yield "node order", "order", problem, "load", None, right.of("load")[order]
    yield "shuffled", "rows", problem, "conductivity", None, whole[order]
    if len(own) > 2:
        order = np.roll(np.arange(len(own)), 1)
        yield "node order", "order", problem, "conductivity", number, own[np.ix_(order, order)]
    for sign, word in ((-1, "missing"), (1, "twice")):
        matrix = whole.copy()
        matrix[np.ix_(nodes, nodes)] += sign * own
        yield (
            "element",
            f"Element {number} (nodes {', '.join(map(str, right.mesh.node_numbers[nodes]))}) is",
            problem,
            "conductivity",
            None,
            matrix,
        )
        yield (
            "element",
            word,
            problem,
            "reduced",
            None,
            (matrix + right.of("convection"))[np.ix_(right.free, right.free)],
        )
    bare = replace(problem, boundaries={**problem.boundaries, "air": hc.Boundary(where="x == 3", flux=0)})
    for step in ("system", "load", "reduced-load", "temperature"):
        yield "boundary", "'air' is missing", problem, step, None, Matrices(bare).of(step)
    yield "boundary", "extra term on boundary 'air'", bare, "system", None, right.of("system")
    yield "fixed", "not carried", problem, "reduced-load", None, right.of("load")[right.free]
    matrix = right.of("system")
    matrix[right.fixed] = np.eye(right.size)[right.fixed]
    yield "fixed", "already imposed", problem, "system", None, matrix
    yield "offset", "-20 K", problem, "temperature", None, right.of("temperature") - 20
    yield "quadrature", "--quadrature 1", problem, "load", None, Matrices(replace(problem, quadrature=1)).of("load")
    yield "step", "--what system", problem, "conductivity", None, right.of("system")
    timed = replace(problem, time=hc.Time(end=1, step=0.1, initial=0, scheme="implicit"))
    capacity = Matrices(timed).of("capacity")
    yield "lumped", "lumped", timed, "capacity", None, np.diag(capacity.sum(axis=1))
    yield "step", "--what capacity", timed, "conductivity", None, capacity
    row = rng.randrange(right.size - 1)
    matrix = whole.copy()
    matrix[row, row] *= 1.3
    yield "row sum", f"Row {row + 1} ", problem, "conductivity", None, matrix
    matrix = capacity.copy()
    matrix[row, row + 1] += 0.3 * capacity.max()
    yield "symmetry", "lost", timed, "capacity", None, matrix


@pytest.mark.parametrize(("cell", "order"), [(None, 1), (None, 2), ("triangle", 1), ("quad", 1), ("quad", 2)])
def test_planted_mistakes_are_named(cell, order, seed=0):
    rng = random.Random(f"{cell}{order}{seed}")
    base = slab(rng, cell, order)
    for kind, words, problem, step, element, array in planted(base, rng):
        # Half of the students also divide by the conductivity, as the fin report does.
        divided = rng.random() < 0.5 and kind in ("node order", "shuffled", "element", "lumped", "quadrature", "step")
        array = array / (base.regions["all"].conductivity if divided else 1)
        result = hc.check(problem, rng.choice([array, typed(array), typed(array, ".4f")]), step, element=element)
        assert result.causes and result.causes[0].kind == kind and words in result.causes[0].text, (kind, step, result)
        others = {cause.kind for cause in result.causes[1:]} - {"row sum", "symmetry", "step"}
        assert others == ({"factor"} if divided else set()), (kind, step, result)


def test_a_slip_is_given_no_cause_that_it_lacks():
    rng = random.Random(1)
    problem = slab(rng, "quad", 1)
    for step in ("conductivity", "system", "load", "reduced", "reduced-load", "temperature") * 3:
        array = Matrices(problem).of(step)
        array.flat[rng.choice(np.flatnonzero(np.abs(array) > 0.01))] *= rng.uniform(1.1, 3)
        result = hc.check(problem, typed(array), step)
        assert len(result.wrong) == 1 and {cause.kind for cause in result.causes} <= {"row sum", "symmetry"}, result


def test_a_slip_behind_a_factor():
    result = hc.check(hc.load("plane-fin"), "[2.5 -2.5 0; -2.5 2.6 -0.1; 0 -0.1 0.9]", "conductivity", element=1)
    assert [cause.kind for cause in result.causes] == ["factor", "entries", "row sum"]
    assert "(5, 5) should be 0.1." in result.causes[1].text


@pytest.mark.parametrize("step", ["system", "reduced-load", "temperature"])
@pytest.mark.parametrize("time", [{}, {"step": 0.1, "scheme": "crank-nicolson"}])
def test_a_first_step(step, time):
    problem = replace(slab(random.Random(2), None, 1), time=hc.Time(end=1, initial=10, **time))
    array = Matrices(problem).of(step)
    array.flat[1] += 0.37 * np.abs(array).max()
    result = hc.check(problem, array, step)
    assert len(result.wrong) == 1 and {cause.kind for cause in result.causes} <= {"symmetry"}
    if time:
        other = replace(problem, time=replace(problem.time, scheme="implicit"))
        assert "implicit scheme" in hc.check(problem, Matrices(other).of(step), step).causes[0].text
