"""A load puts in its true integral on any mesh, and the run says where the cells cannot follow it."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.special import erf
from skfem import LinearForm
from support.case_text import problem_from
from support.meshes import KINDS, unit_box

import heatcases as hc

SHEET = """
parameters = { w = 0.05, X = 5 }
model.thickness = "0.5 mm"
mesh = { unit = "mm", size = 8, shapes = [{ disk = { centre = [0, 0], radius = 50 }, region = "steel" }] }
boundaries.rim = { where = "rest", temperature = 20 }
probes = { spot = ["X", 0], far = [-30, 0] }
[regions.steel]
conductivity = 16
source = "2*10/(pi*(w*1e-3)**2*0.5e-3)*exp(-2*((x-X)**2+y**2)/w**2)"
"""
BLOCK = """
mesh = { unit = "mm", grid = { x = [0, 50], y = [0, 50], z = [0, 10], cells = [8, 8, 2] } }
regions.all.conductivity = 16
boundaries.top = { where = "z == 10", flux = "2*10/(pi*0.1e-3**2) * exp(-2*((x-22)**2 + (y-27)**2)/0.1**2)" }
boundaries.bottom = { where = "z == 0", temperature = 20 }
probes.spot = [22, 27, 10]
"""
PER_LOG = 10 / (2 * np.pi * 16 * 0.5e-3)  # K: P / (2π k d), of the sheet


def heated(mesh, source=None, flux=None, **more):
    boundaries = {"held": hc.Boundary(where="x == 1", temperature=0)}
    if flux is not None:
        boundaries["lit"] = hc.Boundary(where=f"{'xyz'[mesh.dimension - 1]} == 0", flux=flux)
    regions = {"all": hc.Region(conductivity=1, source=source)}
    return hc.Problem(mesh=mesh, regions=regions, boundaries=boundaries, **more)


def gaussian(centre, width, axes="xyz"):
    """An expression, and its integral over the unit box."""
    squares = " + ".join(f"({axis} - {c!r})**2" for axis, c in zip(axes, centre.tolist(), strict=False))
    integral = np.prod(width * np.sqrt(np.pi) / 2 * (erf((1 - centre) / width) + erf(centre / width)))
    return f"exp(-({squares}) / {width!r}**2)", integral


@pytest.mark.parametrize("place", [5, 0])
def test_a_laser_spot_on_a_sheet_gives_its_ten_watts(tmp_path, place):
    solution = hc.solve(problem_from(tmp_path, SHEET, X=place))
    assert abs(solution.heat_flow["rim"] + 10) <= solution.errors.heat_flow["rim"] < 0.01
    by_images = 20 + PER_LOG * np.log((2500 + 30 * place) / (50 * (30 + place)))
    assert abs(solution.probes["far"] - by_images) <= solution.errors.probes["far"] < 0.5
    assert solution.errors.probes["spot"] is None and solution.errors.unresolved["probes"] == ["spot"]
    assert f"regions.steel.source has a feature finer than the cells at ({place}, 0) mm" in solution.warnings[0]


def test_a_tolerance_refines_at_the_spot(tmp_path):
    solution = hc.solve(problem_from(tmp_path, SHEET), tolerance=1)
    by_images = 20 + PER_LOG * (np.log((2500 - 25) / 50 * np.sqrt(2) / 0.05) + np.euler_gamma / 2)
    assert by_images == pytest.approx(1518.6, abs=0.05)
    assert abs(solution.probes["spot"] - by_images) <= solution.errors.probes["spot"] <= 1
    assert not solution.warnings


def test_a_laser_spot_on_a_block_gets_no_bar_until_it_is_resolved(tmp_path):
    problem = problem_from(tmp_path, BLOCK)
    solution = hc.solve(problem)
    assert solution.heat_flow["bottom"] == pytest.approx(-10, rel=1e-5) and solution.errors.probes["spot"] is None
    # A half-space, less the images in the cold bottom: P ln 2 / (2π k H). The far sides add some 0.01 K.
    exact = 20 + 10 / (np.sqrt(2 * np.pi) * 16 * 1e-4) - 10 * np.log(2) / (2 * np.pi * 16 * 0.01)
    coarse = replace(problem, mesh=hc.Mesh.grid((0, 50), (0, 50), (0, 10), cells=(3, 3, 1), unit="mm"))
    refined = hc.solve(coarse, tolerance=200)
    assert abs(refined.probes["spot"] - exact) <= refined.errors.probes["spot"] <= 200


@pytest.mark.parametrize("name", KINDS)
def test_a_gaussian_of_random_width_and_place_delivers_its_power(name):
    mesh, chance = unit_box(name), np.random.default_rng(list(name.encode()))
    for _ in range(4):
        centre, width = chance.uniform(0, 1, mesh.dimension), 10 ** chance.uniform(-6, 0)
        source, integral = gaussian(centre, width)
        assert hc.solve(heated(mesh, source), estimate=False).balance.source == pytest.approx(integral, rel=1e-4, abs=0)
        if mesh.dimension > 1:
            flux, integral = gaussian(centre[:-1], width)
            solution = hc.solve(heated(mesh, flux=flux), estimate=False)
            assert solution.heat_flow["lit"] == pytest.approx(integral, rel=1e-4, abs=0)


@pytest.mark.parametrize(
    ("name", "source", "integral"),
    [
        ("quad", "where(hypot(x - 0.43, y - 0.57) < 1e-4, 1, 0)", np.pi * 1e-8),
        ("triangle6", "where(abs(x - 0.43) < 1e-5 and abs(y - 0.2) < 0.1, 1, 0)", 4e-6),
        ("quad9", "x + y < 0.803", 0.803**2 / 2),
        ("triangle", "exp(-((hypot(x - 0.5, y - 0.5) - 0.3) / 0.003)**2)", 0.003 * np.pi**1.5 * 0.6),
        ("triangle", "max(0, 1 - hypot(x - 0.43, y - 0.57) / 0.01)", np.pi * 1e-4 / 3),
        ("quad", "exp(-(((x - 0.43)**2 + (y - 0.57)**2) / 1e-6)**5)", np.pi * 1e-6 * math.gamma(1.2)),
        ("line", "1 / (1 + ((x - 0.3) / 1e-7)**2)", np.pi * 1e-7),
        ("line3", "1 / sqrt(x)", 2),
        ("line", "1 + 1e7 * (abs(x - 0.3) < 5e-8)", 2),
        ("line", "sin(1000 * pi * x)**2", 0.5),
        ("tetra10", "exp(-z / 1e-8)", 1e-8),
        ("tetra", "where(abs(z - 0.43) < 1e-6, 1, 0)", 2e-6),
        ("hexahedron", "where(hypot(x - 0.43, y - 0.57, z - 0.3) < 0.01, 1, 0)", 4e-6 * np.pi / 3),
        ("quad", lambda x, y: np.exp(-((x - 0.43) ** 2 + (y - 0.57) ** 2) / 1e-10), np.pi * 1e-10),
        ("quad", lambda x, y: np.where((abs(x - 0.43) < 1e-5) & (y < 0.3), 1, 0), 6e-6),
    ],
)
def test_other_shapes_deliver_their_heat(name, source, integral):
    solution = hc.solve(heated(unit_box(name), source), estimate=False)
    assert solution.heat_flow["held"] == pytest.approx(-integral, rel=3e-4, abs=0)


@pytest.mark.parametrize("width", [1e-6, 0.03])
def test_a_spot_is_found_among_many_cells(width):
    source, integral = gaussian(np.array([0.43, 0.57]), width)
    problem = heated(unit_box("triangle", 80), f"{source} + {integral} * sin(x)")
    assert hc.solve(problem, estimate=False).balance.source == pytest.approx(
        integral * (2 - np.cos(1)), rel=1e-4, abs=0
    )


def test_a_spot_is_put_in_its_place():
    """The ends of a rod share a point load by the lever rule."""
    problem = heated(hc.Mesh.grid((0, 1), cells=2), "exp(-((x - 0.3) / 1e-5)**2) / (1e-5 * sqrt(pi))")
    problem = replace(problem, boundaries={**problem.boundaries, "left": hc.Boundary(where="x == 0", temperature=0)})
    assert dict(hc.solve(problem).heat_flow) == pytest.approx({"left": -0.7, "held": -0.3}, rel=1e-6)


def test_a_spot_on_the_axis_and_a_ring_around_it():
    mesh = hc.Mesh.grid((0, 1), (0, 1), cells=3)
    for flux, watts in (("exp(-(x / 1e-4)**2)", np.pi * 1e-8), ("abs(x - 0.4) < 1e-5", 2 * np.pi * 0.4 * 2e-5)):
        solution = hc.solve(heated(mesh, flux=flux, axisymmetric=True), estimate=False)
        assert solution.heat_flow["held"] == pytest.approx(-watts, rel=1e-4, abs=0)


def test_a_spot_in_a_curved_cell_and_on_a_curved_side():
    disk = hc.Mesh.from_shapes([hc.Shape(disk={"centre": (0, 0), "radius": 1}, boundary="rim")], size=0.3)
    rim = hc.Boundary(convection=hc.Convection(h=1, ambient=0), flux="exp(-((atan2(y, x) - 0.77) / 1e-4)**2)")
    source = "exp(-((x - 0.6)**2 + (y - 0.7995)**2) / 1e-5**2) * 1e10"
    regions = {"all": hc.Region(conductivity=1, source=source)}
    solution = hc.solve(hc.Problem(mesh=disk, regions=regions, boundaries={"rim": rim}), estimate=False)
    assert solution.balance.source == pytest.approx(np.pi, rel=1e-5)
    lit = hc.solve(hc.Problem(mesh=disk, regions={"all": hc.Region(conductivity=1e6)}, boundaries={"rim": rim}))
    assert lit.temperature == pytest.approx(1e-4 * np.sqrt(np.pi) / (2 * np.pi), rel=1e-3)


def test_a_narrow_jet_cools_by_its_true_conductance():
    jet = hc.Convection(h="1e4 * exp(-((x - 0.43) / 1e-4)**2)", ambient=20)
    regions = {"all": hc.Region(conductivity=1e7, source=1)}
    problem = hc.Problem(
        mesh=unit_box("quad"), regions=regions, boundaries={"jet": hc.Boundary(where="y == 0", convection=jet)}
    )
    assert hc.solve(problem, estimate=False).temperature == pytest.approx(20 + 1 / np.sqrt(np.pi), abs=1e-5)


def test_a_spot_that_depends_on_temperature():
    """One cell of a rod held at its far end: T = Q (1 + 0.1 T) at the near one."""
    source = "(1 + 0.1 * T) * 2 * exp(-(x / 1e-6)**2) / (1e-6 * sqrt(pi))"
    assert hc.solve(heated(hc.Mesh.grid((0, 1), cells=1), source)).at([0])[0] == pytest.approx(1 / 0.9, rel=1e-5)


def test_the_coefficient_of_a_users_form_is_integrated_likewise():
    inward = LinearForm(lambda v, w: -w.q * w.n[1] * v)
    spot, integral = gaussian(np.array([0.43]), 1e-4)
    problem = heated(unit_box("triangle6"), flux=0, terms=[hc.Term(inward, boundary="lit", coefficients={"q": spot})])
    assert hc.solve(problem, estimate=False).heat_flow["held"] == pytest.approx(-integral, rel=1e-5)


def test_a_chosen_rule_is_kept_for_a_smooth_load_but_not_for_a_spot():
    rod = hc.Mesh.grid((0, 1), cells=1, order=1)
    assert hc.solve(heated(rod, "sin(pi * x)", quadrature=1), estimate=False).balance.source == pytest.approx(1)
    spot, integral = gaussian(np.array([0.43]), 1e-4)
    assert hc.solve(heated(rod, spot, quadrature=1), estimate=False).balance.source == pytest.approx(integral)


@pytest.mark.parametrize(
    "source", ["exp(-((x - 0.4)**2 + (y - 0.5)**2) / 0.2**2)", "hypot(x - 0.4, y - 0.5) < 0.33", "sin(9 * x)"]
)
def test_a_load_that_the_cells_resolve_gets_no_warning(source):
    assert not hc.solve(heated(unit_box("triangle6", 8), source)).warnings


def test_a_spot_that_lies_off_the_body_is_named():
    (warning,) = hc.solve(heated(unit_box("quad"), "exp(-((x - 430)**2 + (y - 570)**2) / 0.1**2)")).warnings
    assert "regions.all.source is nil all over its region" in warning


def test_a_load_that_cannot_be_integrated_is_refused():
    with pytest.raises(hc.InputError, match="regions.all.source: cannot be integrated"):
        hc.solve(heated(unit_box("line"), "1 / (x - 0.4321)**2"))


def test_a_thin_layer_in_a_conductivity_is_named():
    regions = {"all": hc.Region(conductivity="where(abs(x - 0.4321) < 1e-5, 1e-6, 1)", source=1)}
    solution = hc.solve(replace(heated(unit_box("quad9")), regions=regions))
    assert "conductivity has a feature finer than the cells at (0.432" in solution.warnings[0]
    assert "leave out" in solution.errors.method


def test_a_function_of_one_point_gives_its_true_heat():
    solution = hc.solve(heated(unit_box("quad9"), lambda x, y: np.linalg.norm([x, y])))
    assert solution.balance.source == pytest.approx((np.sqrt(2) + np.arcsinh(1)) / 3, rel=1e-4)


def test_a_sampled_function_is_followed_from_the_tail_of_its_spot():
    solution = hc.solve(
        heated(unit_box("quad"), lambda x, y: math.exp(-((x - 0.43) ** 2 + (y - 0.57) ** 2) / 1e-4)), estimate=False
    )
    assert solution.balance.source == pytest.approx(np.pi * 1e-4, rel=1e-3)
    assert "can only be sampled" in str(solution.warnings)


@pytest.mark.parametrize(
    "source", [lambda x, y: x * np.linalg.norm([x, y]), lambda x: x / x.max(), lambda x: x - np.mean(x)]
)
def test_a_function_that_mixes_its_points_is_refused(source):
    with pytest.raises(hc.InputError, match="not elementwise"):
        hc.solve(heated(unit_box("quad9"), source))
