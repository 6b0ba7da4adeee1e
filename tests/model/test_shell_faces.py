"""A surface on one face of a shell convects from that face alone. A uniform plate has T = P / (h A n) on n faces."""

import numpy as np
import pytest
from pytest import approx
from support.decks import written

import heatcases as hc
from heatcases import Boundary, Contact, Convection, Region
from heatcases.mesh.refinement.bisection import bisected, into_simplices

# A strip of two unit squares, A and B.
NODES = "*NODE\n1, 0, 0\n2, 1, 0\n3, 2, 0\n4, 0, 1\n5, 1, 1\n6, 2, 1\n"
STRIP = NODES + "*ELEMENT, TYPE=S4, ELSET=A\n7, 1, 2, 5, 4\n*ELEMENT, TYPE=S4, ELSET=B\n3, 2, 3, 6, 5\n"
STRIP += "*ELSET, ELSET=E\nA, B\n"
FACES = "*SURFACE, NAME=TOP\nE, SPOS\n*SURFACE, NAME=BOTTOM\nE, SNEG\n"
HEATED = {"conductivity": 1, "power": 20}  # 10 W/m2


def film(h, ambient=0, **more):
    return Region(convection=Convection(h=h, ambient=ambient), **more)


@pytest.fixture
def read(tmp_path):
    return lambda text=STRIP + FACES, **options: hc.Mesh.read(written(tmp_path, "plate.inp", text), **options)


def solved(mesh, **regions):
    return hc.solve(hc.Problem(mesh=mesh, thickness=0.1, regions={"all": Region(**HEATED)} | regions))


@pytest.mark.parametrize(
    ("kind", "lines", "faces"),
    [
        *(("S4", f"E, {label}", 1) for label in ("SPOS", "sneg", "S1", "S2")),
        *(("CPS4", f"E, {label}", 1) for label in ("SP", "SN")),
        ("S4", "A, SPOS\nB, SNEG", 1),
        ("S4", "E, SPOS\nE, S2", 1),
        ("S4", "E, SPOS\nE, SNEG", 2),
        ("DS4", "E, S1\n*SURFACE, NAME=film\nE, S2", 2),
        ("CPS4", "E, SP\nE, SN", 2),
        ("S4", "E", 2),
    ],
)
def test_a_surface_cools_the_faces_that_it_lists(read, kind, lines, faces):
    solution = solved(read(STRIP.replace("S4", kind) + f"*SURFACE, NAME=FILM\n{lines}\n"), FILM=film(1))
    assert solution.temperature == approx(10 / faces)
    assert solution.heat_flow == approx({"FILM (convection)": -20})


def test_opposite_faces_keep_their_own_films(read):
    solution = solved(read(), TOP=film(1, 4), BOTTOM=film(3, 2))
    assert solution.temperature == approx((10 + 1 * 4 + 3 * 2) / (1 + 3))
    assert solution.heat_flow == approx({"TOP (convection)": -2, "BOTTOM (convection)": -18})
    assert not solution.warnings


@pytest.mark.parametrize(
    ("regions", "total_h"),
    [
        ({"all": film(1, **HEATED), "TOP": film(4)}, 1 + 4),
        ({"E": film(1), "TOP": film(4)}, 1 + 4),
        ({"all": film(1, **HEATED), "TOP": film(4), "BOTTOM": film(2)}, 4 + 2),
        ({"TOP": film(4), "E": film(1)}, 1 + 1),
        ({"TOP": film(4, where="x < 5")}, 4 + 4),
    ],
)
def test_a_later_film_replaces_an_earlier_on_its_own_face(read, regions, total_h):
    assert solved(read(), **regions).temperature == approx(10 / total_h)


@pytest.mark.parametrize("options", [{}, {"refine": 2}, {"order": 2}, {"cell": "triangle", "order": 2, "refine": 1}])
def test_faces_differ_from_cell_to_cell_on_any_mesh(read, options):
    """The contact passes no heat, so each square has its own temperature."""
    mesh = read(STRIP + "*SURFACE, NAME=FILM\nE, SPOS\nB, SNEG\n", **options)
    split = into_simplices(mesh)[0] if mesh.kind.shape == "quad" else mesh
    for each in (mesh, bisected(split, np.array([0]))):
        problem = hc.Problem(
            mesh=each,
            regions={"all": film(1, **HEATED), "FILM": film(4)},
            contacts={"gap": Contact(between=["A", "B"], conductance=0)},
            probes={"A": [0.5, 0.5], "B": [1.5, 0.5]},
        )
        solution = hc.solve(problem, estimate=True)
        assert solution.probes == approx({"A": 10 / (4 + 1), "B": 10 / (4 + 4)})
        assert solution.heat_flow["all (convection)"] == approx(-2)
        assert max(solution.errors.probes.values()) < 1e-6


def test_a_fin_cooled_on_one_face_is_refined_to_its_formula(read):
    problem = hc.Problem(
        mesh=read(order=2),
        thickness=0.1,
        regions={"all": Region(conductivity=10), "TOP": film(9)},
        boundaries={"base": Boundary(where="x == 0", temperature=100)},
        probes={"near": [0.5, 0.5]},
    )
    m = np.sqrt(9 / (10 * 0.1))
    assert hc.solve(problem, tolerance=0.01).probes["near"] == approx(100 * np.cosh(1.5 * m) / np.cosh(2 * m), abs=0.01)


@pytest.mark.parametrize("bottom", [{"power": 6}, {"source": 6 / (2 * 0.1)}])
def test_heat_given_on_opposite_faces_adds_up(read, bottom):
    solution = solved(read(), all=film(1, conductivity=1), TOP=Region(power=10), BOTTOM=Region(**bottom))
    assert solution.temperature == approx((10 + 6) / 4) and not solution.warnings


def test_heat_on_one_face_replaces_that_of_the_plate_with_a_warning(read):
    solution = solved(read(), TOP=film(1, power=6))
    assert solution.temperature == approx(3)
    assert "regions.TOP.power takes the place of regions.all.power" in solution.warnings[0]


def test_a_name_that_a_surface_shares_is_noted(read):
    solution = solved(read(STRIP + "*SURFACE, NAME=E\nE, SPOS\n"), E=film(1))
    assert solution.temperature == approx(10) and "'E' stands for the surface" in solution.warnings[0]
    solution = solved(read(STRIP + "*SURFACE, NAME=A\nE, SPOS\n"), **{"A (surface)": film(1)})
    assert solution.temperature == approx(10) and "'A (surface)' stands for the surface" in solution.warnings[0]
    assert "rename that surface" in read(STRIP + "*SURFACE, NAME=all\nE, SPOS\n").notes[0]


def test_instances_keep_their_faces(read):
    instances = "*Instance, name=L, part=P\n*End Instance\n*Instance, name=R, part=P\n0, 5, 0\n*End Instance\n"
    mesh = read(f"*Part, name=P\n{STRIP}{FACES}*End Part\n*Assembly, name=X\n{instances}*End Assembly\n")
    solution = solved(mesh, TOP=film(1), **{"R.BOTTOM": film(4)})
    assert solution.temperature == approx(np.where(mesh.nodes[:, 1] < 3, 5 / 1, 5 / (1 + 4)))


def test_a_rod_convects_from_its_whole_perimeter_with_a_warning(read):
    mesh = read("*NODE\n1, 0\n2, 2\n*ELEMENT, TYPE=T2D2\n1, 1, 2\n*SURFACE, NAME=TOP\n1, SPOS\n")
    solution = hc.solve(hc.Problem(mesh=mesh, perimeter=1, regions={"TOP": film(1, **HEATED)}))
    assert solution.temperature == approx(10) and "the whole of model.perimeter" in solution.warnings[0]
