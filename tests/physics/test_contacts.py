from dataclasses import replace

import numpy as np
import pytest
from support.meshes import KINDS, shuffled, unit_box

from heatcases import Boundary, Contact, Convection, InputError, Mesh, Problem, Region, solve

ENDS = {"hot": Boundary(where="x == 0", temperature=100), "cold": Boundary(where="x == 1", temperature=0)}
SLABS = {"a": Region(where="x < 0.5", conductivity=2), "b": Region(where="x > 0.5", conductivity=5)}
FLOW = 100 / (0.25 + 0.1 + 0.1)


def slabs(mesh, **changes):
    contacts = {"joint": Contact(between=["a", "b"], resistance=0.1)}
    return replace(Problem(mesh=mesh, regions=SLABS, boundaries=ENDS, contacts=contacts), **changes)


def two_parts(left=2, right=2):
    a = Mesh.grid((0, 0.5), (0, 1), cells=(1, left), order=1)
    b = Mesh.grid((0.5, 1), (0, 1), cells=(1, right), order=1)
    return Mesh.from_cells(np.vstack([a.nodes, b.nodes]), np.vstack([a.cells, b.cells + len(a.nodes)]), first=0)


@pytest.mark.parametrize("name", KINDS)
def test_resistances_add_in_series(name):
    mesh = shuffled(unit_box(name))
    solution = solve(slabs(mesh))
    assert solution.heat_flow == pytest.approx({"hot": FLOW, "cold": -FLOW})
    assert solution.contact_flow == pytest.approx({"joint": FLOW})
    at_joint = solution.temperature[solution.mesh.nodes[:, 0] == 0.5]
    assert np.unique(at_joint.round(8)) == pytest.approx([0.1 * FLOW, 100 - 0.25 * FLOW])
    assert np.array_equal(solution.mesh.nodes[: len(mesh.nodes)], mesh.nodes)
    assert not solution.warnings


def test_a_probe_on_a_contact_is_flagged_with_both_temperatures():
    (warning,) = solve(slabs(unit_box("quad"), probes={"p": [0.5, 0.3]})).warnings
    assert "probes.p" in warning and "22.2222" in warning and "44.4444" in warning


def test_parts_with_their_own_nodes_are_joined_by_a_contact_and_rest_leaves_it_out():
    sides = Boundary(where="rest", convection=Convection(h=0, ambient=0))
    solution = solve(slabs(two_parts(), boundaries=ENDS | {"sides": sides}))
    assert solution.heat_flow["hot"] == pytest.approx(FLOW)
    assert solution.summary()["mesh"]["boundaries"]["sides"] == pytest.approx(2)
    assert not solution.warnings


@pytest.mark.parametrize("right", [2, 3, 11])
def test_parts_that_touch_without_sharing_nodes_get_a_warning(right):
    (warning,) = solve(slabs(two_parts(right=right), contacts={})).warnings
    assert "share no nodes" in warning


def test_a_part_inside_another_gets_a_warning():
    nodes = [[0, 0], [1, 0], [1, 1], [0, 1], [0.4, 0.4], [0.6, 0.4], [0.5, 0.6]]
    skin = {"skin": Boundary(where="rest", temperature=1)}
    mesh = Mesh.from_cells(nodes, [[1, 2, 3], [1, 3, 4], [5, 6, 7]])
    assert "share no nodes" in str(
        solve(Problem(mesh=mesh, regions={"all": Region(conductivity=1)}, boundaries=skin)).warnings
    )


def test_facets_that_do_not_match_are_refused():
    with pytest.raises(InputError, match="contacts.joint.between.*do not match"):
        solve(slabs(two_parts(right=3)))


def test_a_contact_without_conductance_leaves_a_piece_loose():
    contacts = {"joint": Contact(between=["a", "b"], conductance=0)}
    with pytest.raises(InputError, match="nothing determines.*region 'b'"):
        solve(slabs(unit_box("quad"), contacts=contacts, boundaries={"hot": ENDS["hot"]}))


def test_a_sleeve_on_a_pipe():
    solution = solve(
        Problem(
            mesh=Mesh.grid((1, 3), (0, 0.5), cells=(40, 1)),
            axisymmetric=True,
            regions={"all": Region(conductivity=2), "sleeve": Region(where="x > 2", conductivity=5)},
            contacts={"joint": Contact(between=["sleeve", "all"], conductance=4)},
            boundaries={"in": Boundary(where="x == 1", power=30), "out": Boundary(where="x == 3", temperature=0)},
        )
    )
    resistance = (np.log(2) / 2 + 1 / (4 * 2) + np.log(1.5) / 5) / (2 * np.pi * 0.5)
    assert solution.temperature.max() == pytest.approx(30 * resistance, rel=1e-7)
    assert solution.contact_flow["joint"] == pytest.approx(-30)


@pytest.mark.parametrize("name", ["triangle", "quad9", "tetra10", "hexahedron"])
def test_an_insulator_around_a_contact_does_not_short_it(name):
    regions = SLABS | {"mould": Region(where="y > 0.5", conductivity=1e-9)}
    solution = solve(slabs(shuffled(unit_box(name, 4)), regions=regions))
    assert (solution.heat_flow["hot"], solution.contact_flow["joint"]) == pytest.approx((FLOW / 2, FLOW / 2), rel=1e-7)


def test_the_smaller_section_touches_at_a_step():
    solution = solve(slabs(unit_box("line"), area="where(x < 0.5, 1, 2)"))
    assert solution.heat_flow["hot"] == pytest.approx(100 / (0.25 + 0.1 + 0.05))


@pytest.mark.parametrize(
    ("start", "complaint"),
    [
        ((1, 1), "meet in a point"),
        ((1, 1, 0), "meet in a point"),
        ((1, 1, 1), "meet in a point"),
        ((1.1, 0), "2 separate"),
    ],
)
def test_parts_that_barely_meet_or_just_miss_get_a_warning(start, complaint):
    box = Mesh.grid(*[(0, 1)] * len(start), cells=2, order=1)
    nodes, index = np.unique(np.vstack([box.nodes, box.nodes + start]), axis=0, return_inverse=True)
    mesh = Mesh.from_cells(nodes, index[np.vstack([box.cells, box.cells + len(box.nodes)])], first=0)
    skin = {"skin": Boundary(where="rest", temperature=1)}
    (warning,) = solve(Problem(mesh=mesh, regions={"all": Region(conductivity=1)}, boundaries=skin)).warnings
    assert complaint in warning
