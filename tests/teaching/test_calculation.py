"""The numbers of `explain`, against `solve`, formulas and the documents."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support.hand_problems import CELLS, advection, block, touching

import heatcases as hc
from heatcases.teaching.matrices import Matrices


def reassembled(data, step):
    place = {node: index for index, node in enumerate(data["nodes"])}
    total = np.zeros_like(data[step])
    pieces = [(element["nodes"], element[step]) for element in data["elements"]]
    pieces += [
        (contact["nodes"], contact["values"]) for contact in data["contacts"] if step in ("convection", "system")
    ]
    for nodes, values in pieces:
        own = [place[node] for node in nodes]
        total[own if step == "load" else np.ix_(own, own)] += values
    return total


def assert_follows_by_hand(problem):
    data = hc.explain(problem).as_json()
    for step in ("conductivity", "convection", "system", "load"):
        assert_allclose(reassembled(data, step), data[step], atol=1e-12 * np.abs(data[step]).max())
    solved = hc.solve(problem).temperature
    assert data["temperature"] == solved.tolist()
    unknowns = [data["nodes"].index(node) for node in data["unknowns"]]
    assert_allclose(np.linalg.solve(data["reduced"], data["reduced-load"]), solved[unknowns], rtol=1e-10)
    if lu := data.get("lu"):
        assert_allclose(np.array(lu["lower"]) @ lu["upper"], data["reduced"], rtol=1e-12, atol=1e-12)
        assert_allclose(np.linalg.solve(lu["upper"], lu["forward"]), solved[unknowns], rtol=1e-10)
    return data


def value(polynomial, points):
    return sum((term["coefficient"] * np.prod(np.power(points, term["powers"]), axis=1) for term in polynomial), 0.0)


@pytest.mark.parametrize("bent", [False, True])
@pytest.mark.parametrize("order", [1, 2])
@pytest.mark.parametrize("cell", CELLS)
def test_every_cell_type_can_be_followed_by_hand(cell, order, bent):
    problem = block(cell, order, bent)
    data = assert_follows_by_hand(problem)
    element, reference = data["elements"][-1], data["reference"]
    at = {key: np.array(own) for key, own in element["quadrature"].items()}
    positions = [data["coordinates"][data["nodes"].index(node)] for node in element["nodes"]]
    assert_allclose(np.transpose([value(own, reference["nodes"]) for own in element["mapping"]]), positions, atol=1e-13)
    assert_allclose(value(element["determinant"], at["points"]), at["determinant"], rtol=1e-10)
    simplex = cell in ("triangle", "tetra")
    engine = Matrices(problem).jacobian(element["number"], at["points"] if simplex else (at["points"] + 1) / 2)
    assert_allclose(at["jacobian"], engine.transpose(0, 2, 1) / (1 if simplex else 2), atol=1e-13)
    # K from nothing but what is shown: the shape functions, the inverse of J, det J and the weights.
    nudged = [at["points"] + 1e-30j * axis for axis in np.eye(CELLS[cell])]
    slopes = [[value(own, points).imag * 1e30 for points in nudged] for own in reference["shape_functions"]]
    B = np.einsum("pxa,nap->pxn", at["inverse"], slopes)
    K = 7 * np.einsum("p,pxi,pxj->ij", at["weights"] * abs(at["determinant"]), B, B)
    assert_allclose(element["conductivity"], K, atol=1e-11)


@pytest.mark.parametrize(
    "changes",
    [
        {"axisymmetric": True, "boundaries": {"top": hc.Boundary(where="y == 0", temperature=30)}},
        {"thickness": "0.1 + y"},
        {"penalty": 1e6},
        {"terms": [hc.Term(advection)]},
        {
            "thickness": 0.1,
            "regions": {"all": hc.Region(conductivity=[2, 3], convection=hc.Convection(h=9, ambient=1))},
        },
    ],
)
def test_every_kind_of_term_is_in_the_matrices(changes):
    assert_follows_by_hand(block("quad", 1, **changes))


def test_a_contact_has_its_own_matrix_and_nodes():
    data = assert_follows_by_hand(touching())
    assert data["contacts"][0]["values"] == [[5, -5], [-5, 5]]
    assert data["copies"] == [{"node": 4, "of": 2}]
    assert not np.any([element["convection"] for element in data["elements"]])
    assert_allclose(sorted(data["temperature"]), [0, 10, 16, 31])  # 30 W through 1/2, 1/5 and 1/3 K/W


@pytest.mark.parametrize("lumped", [False, True])
@pytest.mark.parametrize("scheme", ["explicit", "implicit", "crank-nicolson", "tr-bdf2"])
def test_the_first_step_is_that_of_solve(scheme, lumped):
    boundaries = {
        "held": hc.Boundary(where="x == 0", temperature="30 + 900 * t"),
        "cooled": hc.Boundary(where="rest", convection=hc.Convection(h="4 + 1000 * t", ambient=10)),
    }
    time = hc.Time(end=1e-3, step=1e-3, initial="20 + y", scheme=scheme, lumped=lumped)
    problem = block("triangle", 2, boundaries=boundaries, time=time)
    data, solved = hc.explain(replace(problem, time=replace(time, end=0.5))).as_json(), hc.solve(problem).temperature
    assert_allclose(data["temperature"], solved, rtol=1e-9)
    free = [data["nodes"].index(node) for node in data["unknowns"]]
    for stage in data["first_step"]["stages"]:
        assert_allclose(np.linalg.solve(stage["reduced"], stage["reduced-load"]), np.array(stage["temperature"])[free])
    matrices = Matrices(problem)
    assert_allclose(np.linalg.solve(matrices.of("reduced"), matrices.of("reduced-load")), solved[free])
    assert (np.count_nonzero(data["capacity"]) == len(solved)) == lumped


@pytest.mark.parametrize(("scheme", "theta"), [("explicit", 0), ("crank-nicolson", 0.5), ("implicit", 1)])
def test_a_transients_system_is_the_textbooks(scheme, theta):
    data = hc.explain(hc.load("transient-plate", {"scheme": scheme})).as_json()
    C, K, start = (np.array(own) for own in (data["capacity"], data["conductivity"], data["first_step"]["initial"]))
    assert_allclose(data["system"], C / 0.1 + theta * K)
    assert_allclose(data["right-side"], (C / 0.1 - (1 - theta) * K) @ start + data["load"])


def test_an_adaptive_first_step_is_the_one_taken():
    problem = block("line", 2, time=hc.Time(end=5, initial=20))
    data = hc.explain(problem).as_json()
    step = data["first_step"]["step"]
    again = hc.solve(replace(problem, time=hc.Time(end=step, step=step, initial=20)))
    assert_allclose(data["temperature"], again.temperature, rtol=1e-12)


@pytest.mark.parametrize(
    ("cell", "rule", "sizes", "first"),
    [
        ("quad", None, (2, 15, 10), 0.0422418),
        ("quad", 3, (2, 15, 10), 0.0422167),
        ("triangle", None, (3, 12, 7), 0.0426779),
    ],
)
def test_the_exercise_sheet(cell, rule, sizes, first):
    data = hc.explain(hc.load("plate-with-hole", {"cell": cell}), quadrature=rule).as_json()
    assert (len(data["elements"]), len(data["conductivity"]), len(data["reduced"])) == sizes
    assert data["temperature"][0] == pytest.approx(first, abs=5e-8)


def test_a_three_node_line_goes_from_left_to_right():
    mesh = hc.Mesh.from_cells([0, 0.5, 1], [[3, 1, 2]])
    (element,) = hc.explain(hc.Problem(mesh=mesh, regions={"all": hc.Region(conductivity=3)})).as_json()["elements"]
    assert element["nodes"] == [1, 2, 3]
    assert_allclose(element["conductivity"], [[7, -8, 1], [-8, 16, -8], [1, -8, 7]])


def test_an_insulator_is_not_mistaken_for_round_off():
    regions = {"all": hc.Region(conductivity=1e9), "b": hc.Region(where="x > 1", conductivity=1e-9)}
    data = hc.explain(replace(touching(), regions=regions, contacts={})).as_json()
    assert data["conductivity"][1][2] == pytest.approx(-1e-9, abs=0)


def test_a_large_model_is_neither_assembled_nor_solved(monkeypatch):
    monkeypatch.setattr(Matrices, "system", None)
    monkeypatch.setattr(Matrices, "whole", None)
    n = 200
    problem = block("quad", 1, mesh=hc.Mesh.grid((0, 1), (0, 1), cells=n - 1, order=1))
    explanation = hc.explain(problem, element=777)
    data = explanation.as_json()
    assert [element["number"] for element in data["elements"]] == [777]
    assert (data["sparsity"]["entries"], data["sparsity"]["half_bandwidth"]) == ((3 * n - 2) ** 2, n + 1)
    assert np.array_equal(data["sparsity"]["pattern"], np.eye(40) + np.eye(40, k=1) + np.eye(40, k=-1))
    assert len(explanation.text()) < 12_000
