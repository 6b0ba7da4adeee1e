from dataclasses import replace

import numpy as np
import pytest
from support.meshes import KINDS, distorted, unit_box

from heatcases import Boundary, Convection, InputError, Mesh, Problem, Region, solve


@pytest.mark.parametrize("name", KINDS)
def test_a_linear_field_and_its_flows_are_exact_on_distorted_cells(name):
    mesh = distorted(name)
    slopes = np.array([3.0, -2.0, 5.0])[: mesh.dimension]
    field = "20 + " + " + ".join(f"{slope}*{axis}" for slope, axis in zip(slopes, "xyz", strict=False))
    faces = {f"{axis}{end}": f"{axis} == {end}" for axis in "xyz"[: mesh.dimension] for end in (0, 1)}
    boundaries = {face: Boundary(where=where, temperature=field) for face, where in faces.items()}
    boundaries["x1"] = Boundary(where="x == 1", convection=Convection(h=6, ambient=f"{field} + 1"))
    solution = solve(Problem(mesh=mesh, regions={"all": Region(conductivity=2)}, boundaries=boundaries))
    assert solution.temperature == pytest.approx(20 + mesh.nodes @ slopes, abs=1e-11)
    assert solution.heat_flux == pytest.approx(np.tile(-2 * slopes, (len(mesh.nodes), 1)), abs=1e-9)
    assert list(solution.heat_flow.values()) == pytest.approx(np.outer(2 * slopes, [-1, 1]).ravel(), abs=1e-10)
    points = np.random.default_rng(1).random((40, mesh.dimension))
    points[:10, 0] = 1
    assert solution.at(points) == pytest.approx(20 + points @ slopes, abs=1e-10)
    assert not solution.warnings


def wall(**changes):
    boundaries = {"hot": Boundary(where="x == 0", temperature=100), "cold": Boundary(where="x == 1", temperature=0)}
    problem = Problem(
        mesh=Mesh.grid((0, 1), cells=2, order=1), regions={"all": Region(conductivity=1)}, boundaries=boundaries
    )
    return replace(problem, **changes)


def test_whole_numbers_do_not_truncate_the_solution():
    assert solve(wall(mesh=Mesh.grid((0, 1), cells=3, order=1))).temperature[1] == pytest.approx(200 / 3)


@pytest.mark.parametrize("penalty", [1e3, 1e6, 1e30])
def test_a_penalty_acts_as_a_resistance_at_each_fixed_node(penalty):
    solution, flow = solve(wall(penalty=penalty)), 100 / (1 + 2 / penalty)
    assert solution.heat_flow == pytest.approx({"hot": flow, "cold": -flow}, rel=1e-12)
    assert solution.temperature[-1] == pytest.approx(flow / penalty, rel=1e-9, abs=1e-13)
    assert ("penalty is too weak" in str(solution.warnings)) == (penalty == 1e3)


def test_the_later_fixed_temperature_holds_at_a_shared_node():
    boundaries = {"a": Boundary(where="x == 0", temperature=1), "b": Boundary(where="y == 0", temperature=2)}
    assert solve(wall(mesh=unit_box("quad"), boundaries=boundaries)).temperature[0] == 2


@pytest.mark.parametrize("condition", [{"flux": 5}, {"convection": Convection(h=0, ambient=3)}])
def test_a_body_that_nothing_holds_is_refused(condition):
    with pytest.raises(InputError, match="nothing determines the temperature of the body"):
        solve(wall(boundaries={"end": Boundary(where="x == 0", **condition)}))


@pytest.mark.parametrize("contrast", [1e6, 1e9])
def test_the_balance_closes_across_a_great_jump_in_conductivity_far_from_zero(contrast):
    solution = solve(
        wall(
            mesh=Mesh.grid((0, 3), (0, 1), cells=(30, 10)),
            regions={"all": Region(conductivity=1), "metal": Region(where="1 < x < 2", conductivity=contrast)},
            boundaries={
                "a": Boundary(where="x == 0", temperature=1001),
                "b": Boundary(where="x == 3", temperature=1000),
            },
        )
    )
    assert solution.heat_flow["a"] == pytest.approx(1 / (2 + 1 / contrast), rel=1e-9)
    assert abs(solution.balance.imbalance) < 1e-9
