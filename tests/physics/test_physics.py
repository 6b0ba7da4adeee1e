"""Each ready-made term against a closed form."""

from dataclasses import replace

import numpy as np
import pytest
import skfem
from scipy.special import i0, i1, k0, k1
from skfem.helpers import grad

from heatcases import Boundary, Convection, InputError, Mesh, Problem, Region, Term, solve
from heatcases.mesh.refinement.uniform import refined, with_order


def test_a_plate_that_convects_off_both_faces_is_a_fin():
    solution = solve(
        Problem(
            mesh=Mesh.grid((0, 100), (0, 30), cells=(40, 2), unit="mm"),
            thickness="2 mm",
            regions={"all": Region(conductivity=200, convection=Convection(h=25, ambient=20))},
            boundaries={"base": Boundary(where="x == 0", temperature=100)},
            probes={"tip": ["10 cm", 15]},
        )
    )
    m = np.sqrt(2 * 25 / (200 * 0.002))
    assert solution.probes["tip"] == pytest.approx(20 + 80 / np.cosh(0.1 * m), rel=1e-8)
    flow = 200 * 0.002 * 0.03 * m * 80 * np.tanh(0.1 * m)
    assert solution.heat_flow == pytest.approx({"base": flow, "all (convection)": -flow}, rel=1e-8)


def test_a_revolved_line_is_an_annular_fin():
    solution = solve(
        Problem(
            mesh=Mesh.grid((0.01, 0.04), cells=60),
            axisymmetric=True,
            thickness=0.001,
            regions={"all": Region(conductivity=50, convection=Convection(resistance=0.02, ambient=0))},
            boundaries={"base": Boundary(where="x == 0.01", temperature=1)},
        )
    )
    m = np.sqrt(2 * 50 / (50 * 0.001))
    a, b = 0.01 * m, 0.04 * m
    ratio = (k1(a) * i1(b) - i1(a) * k1(b)) / (k0(a) * i1(b) + i0(a) * k1(b))
    assert solution.heat_flow["base"] == pytest.approx(2 * np.pi * 0.01 * 50 * 0.001 * m * ratio, rel=1e-7)


@pytest.mark.parametrize("cell", ["quad", "triangle"])
def test_a_total_power_heats_a_solid_cylinder(cell):
    solution = solve(
        Problem(
            mesh=Mesh.grid((0, 0.1), (0, 0.5), cells=(3, 2), cell=cell),
            axisymmetric=True,
            regions={"all": Region(conductivity=4, power="0.4 kW")},
            boundaries={"skin": Boundary(where="x == 0.1", temperature=10)},
        )
    )
    assert solution.temperature.max() == pytest.approx(10 + 400 / (4 * np.pi * 4 * 0.5))
    assert (solution.balance.source, solution.heat_flow["skin"]) == pytest.approx((400, -400))


def test_a_tapered_rod():
    ends = {"a": Boundary(where="x == 1", power=3), "b": Boundary(where="x == 2", temperature=0)}
    mesh = Mesh.grid((1, 2), cells=40)
    solution = solve(Problem(mesh=mesh, area="x**2", regions={"all": Region(conductivity=2)}, boundaries=ends))
    assert solution.temperature[0] == pytest.approx(3 / 2 * (1 - 1 / 2), rel=1e-8)


def test_a_full_conductivity_matrix_turns_the_flux():
    solution = solve(
        Problem(
            mesh=Mesh.grid((0, 1), (0, 1), cells=3),
            regions={"all": Region(conductivity=[[3, 1], [1, 2]])},
            boundaries={
                "top": Boundary(where="y == 1", flux=1),
                "bottom": Boundary(where="y == 0", flux=-1),
                "left": Boundary(where="x == 0", temperature=0),
                "right": Boundary(where="x == 1", flux=3),
            },
        )
    )
    assert solution.temperature == pytest.approx(solution.mesh.nodes[:, 0], abs=1e-12)


def test_a_users_form_adds_advection_to_ready_made_conduction():
    carried = Term(skfem.BilinearForm(lambda u, v, w: w.c * grad(u)[0] * v), coefficients={"c": "c"}, name="carried")
    solution = solve(
        Problem(
            mesh=Mesh.grid((0, 1), cells=50),
            parameters={"c": 3},
            regions={"all": Region(conductivity=1)},
            terms=[carried],
            boundaries={"in": Boundary(where="x == 0", temperature=0), "out": Boundary(where="x == 1", temperature=1)},
        )
    )
    assert solution.at([0.5])[0] == pytest.approx(np.expm1(1.5) / np.expm1(3), rel=1e-6)
    assert solution.heat_flow["carried"] == pytest.approx(-3)
    assert abs(solution.balance.imbalance) < 1e-11


LAYERS = Problem(
    mesh=Mesh.grid((0, 4), cells=4),
    boundaries={"a": Boundary(where="x == 0", temperature=1), "b": Boundary(where="x == 4", temperature=0)},
)


def test_all_gives_the_defaults_wherever_it_stands_and_the_later_region_holds():
    regions = {
        "first": Region(where="x < 3", conductivity=2),
        "second": Region(where="x < 1", conductivity=4),
        "all": Region(conductivity=1),
    }
    assert solve(replace(LAYERS, regions=regions)).heat_flow["a"] == pytest.approx(1 / (1 / 4 + 2 / 2 + 1))


def test_a_power_is_whole_where_a_later_region_takes_some_of_its_cells():
    regions = {"all": Region(conductivity=1, power=6), "cold": Region(where="x < 1", source=0)}
    assert solve(replace(LAYERS, regions=regions)).balance.source == pytest.approx(6)


def test_a_limit_that_cuts_through_cells_gets_a_warning():
    regions = {"all": Region(conductivity=1), "thin": Region(where="x < 0.7", conductivity=2)}
    (warning,) = solve(replace(LAYERS, regions=regions)).warnings
    assert "regions.thin.where" in warning and "cuts through 1 cells" in warning


def test_a_thin_layer_is_told_from_its_neighbour():
    mesh = Mesh.grid((0, 0.3), (0, 0.3), (0, 2), cells=(2, 2, 2))
    nodes = mesh.nodes.copy()
    nodes[:, 2] = np.interp(nodes[:, 2], [0, 1, 2], [0, 1e-6, 0.3])
    solution = solve(
        Problem(
            mesh=Mesh.from_cells(nodes, mesh.cells, first=0),
            regions={"all": Region(conductivity=1), "film": Region(where="z < 1e-6", conductivity=1e-6)},
            boundaries={
                "under": Boundary(where="z == 0", convection=Convection(h=10, ambient=1)),
                "over": Boundary(where="z == 0.3", temperature=0),
            },
        )
    )
    assert solution.heat_flow["under"] == pytest.approx(0.09 / (0.1 + 1 + 0.3 - 1e-6), rel=1e-9)


def test_the_axis_takes_no_fixed_temperature():
    wire = Problem(
        mesh=Mesh.grid((0, 2), cells=2),
        axisymmetric=True,
        regions={"all": Region(conductivity=1, source=1)},
        boundaries={"skin": Boundary(where="rest", temperature=0)},
    )
    assert solve(wire).temperature[0] == pytest.approx(1)
    with pytest.raises(InputError, match="on the axis"):
        solve(replace(wire, boundaries={"axis": Boundary(where="x == 0", temperature=0)}))


def test_a_dead_half_of_a_condition_gets_a_warning():
    boundaries = {"a": Boundary(where="x == 0 or x == 4.1", temperature=1)}
    (warning,) = solve(replace(LAYERS, regions={"all": Region(conductivity=1)}, boundaries=boundaries)).warnings
    assert "'x == 4.1' selects no" in warning


@pytest.mark.parametrize("cell", ["quad", "triangle"])
def test_an_inner_line_of_nodes_stays_a_line_when_refined(cell):
    mesh = Mesh.grid((0, 1), (0, 1), cells=2, cell=cell, order=1)
    mesh = refined(with_order(mesh.relabelled(node_sets={"middle": np.array([1, 4, 7])}), 2))
    boundaries = {"middle": Boundary(temperature=100), "end": Boundary(where="x == 0", temperature=0)}
    solution = solve(Problem(mesh=mesh, regions={"all": Region(conductivity=1)}, boundaries=boundaries))
    assert solution.heat_flow["middle"] == pytest.approx(200) and not solution.warnings


def test_a_function_may_be_written_for_one_number_at_a_time():
    regions = {"all": Region(conductivity=lambda x: 1 if x < 2 else 2)}
    assert solve(replace(LAYERS, regions=regions)).heat_flow["a"] == pytest.approx(1 / 3)
