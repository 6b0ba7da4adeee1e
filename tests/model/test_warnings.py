"""Warnings come where a model may not be what was meant, and nowhere else."""

import numpy as np
import pytest

import heatcases as hc


def sphere(area):
    return hc.Problem(
        mesh=hc.Mesh.grid((0, 1), cells=20, unit="mm"),
        area=area,
        regions={"all": hc.Region(conductivity=50, density=8000, specific_heat=502)},
        boundaries={"s": hc.Boundary(where="x == 1", convection=hc.Convection(h=1e4, ambient=25))},
        time=hc.Time(end=0.2, initial=1200),
    )


def test_an_area_written_for_metres_on_a_mesh_in_millimetres_is_named():
    (warning,) = hc.solve(sphere("4*pi*x**2")).warnings
    assert "model.area reaches 12.57 m²" in warning and "(x * 0.001)" in warning
    meant = hc.solve(sphere("4*pi*(x * 0.001)**2"))
    assert meant.energy.heat["s"] == pytest.approx(-15.07, abs=0.01) and not meant.warnings


def test_a_metre_of_pipe_wall_on_such_a_mesh_is_not():
    assert not hc.solve(sphere("2*pi*x*1e-3 + 1e-9")).warnings


@pytest.mark.parametrize("cells", [2, 100, 1000, 50_000])
@pytest.mark.parametrize("where", ["x < 0.5", "x <= 0.5", "x > 0.5", "0.5 <= x < 2"])
def test_a_limit_on_a_mesh_line_cuts_no_cell(cells, where):
    problem = hc.Problem(
        mesh=hc.Mesh.grid((0, 1), cells=cells, order=1),
        regions={"all": hc.Region(conductivity=1), "a": hc.Region(where=where, conductivity=2)},
        boundaries={"a": hc.Boundary(where="x == 0", temperature=1)},
    )
    solution = hc.solve(problem, estimate=False)
    assert not solution.warnings and np.size(solution.mesh.regions["a"]) == cells // 2


@pytest.mark.parametrize(
    ("where", "cuts"),
    [
        ("z == 5 and abs(x - 25) < 4.6 and abs(y - 25) < 4.6", True),  # 18 % too much area
        ("z == 5 and abs(x - 25) < 5.2 and abs(y - 25) < 5.2", True),
        ("z == 5 and abs(x - 25) < 5.001 and abs(y - 25) < 5.001", False),
        ("z > 4.9", False),
        ("x < 0.3", False),
    ],
)
def test_shallow_cuts_are_named_where_they_change_a_boundarys_area(where, cuts):
    problem = hc.Problem(
        mesh=hc.Mesh.grid((0, 50), (0, 50), (0, 5), cells=(10, 10, 1), order=1, unit="mm"),
        regions={"all": hc.Region(conductivity=1)},
        boundaries={"die": hc.Boundary(where=where, temperature=1)},
    )
    assert ("cuts through" in str(hc.solve(problem, estimate=False).warnings)) == cuts


@pytest.mark.parametrize(
    ("regions", "is_cut"),
    [
        ({"all": hc.Region(conductivity=1), "part": hc.Region(where="x < 0.4", conductivity=2)}, True),
        ({"all": hc.Region(conductivity="1 + (x < 0.4)")}, True),
        ({"all": hc.Region(conductivity=1), "part": hc.Region(where="x < 0.5", conductivity=2)}, False),
    ],
)
def test_the_method_of_the_bars_says_when_they_leave_something_out(regions, is_cut):
    boundaries = {"cold": hc.Boundary(where="x == 0", temperature=0), "hot": hc.Boundary(where="x == 1", flux=1)}
    solution = hc.solve(hc.Problem(mesh=hc.Mesh.grid((0, 1), cells=4), regions=regions, boundaries=boundaries))
    assert ("leave out what cuts through cells" in solution.errors.method) == is_cut
