"""A solve is right or refused at every contrast, and one that is nearly insulated is right."""

from contextlib import suppress

import pytest

import heatcases as hc

LAYERS = "(x > 1 and x < 2) or (x > 3 and x < 4) or (x > 5 and x < 6)"


def layered(poor, good=5e5, cells=(21, 3), **more):
    """Two good conductors hang between three poor ones, so they stand at 2/3 and 1/3."""
    return hc.Problem(
        mesh=hc.Mesh.grid((0, 7), (0, 1), cells=cells, order=1),
        regions={
            "all": hc.Region(conductivity=good, heat_capacity=1),
            "layers": hc.Region(where=LAYERS, conductivity=poor),
        },
        boundaries={
            "hot": hc.Boundary(where="x == 0", temperature=1),
            "cold": hc.Boundary(where="x == 7", temperature=0),
        },
        probes={"a": (2.5, 0.5), "b": (4.5, 0.5)},
        **more,
    )


def is_solved(problem, expected, within=1e-5):
    with suppress(hc.SolveError):
        assert list(hc.solve(problem, estimate=False).probes.values()) == pytest.approx(expected, abs=within)
        return True
    return False


@pytest.mark.parametrize("good", [5e5, 1.0, "5e5 * (1 + T)"])
def test_every_contrast_is_solved_or_refused(good):
    solved = [is_solved(layered(10.0**-power, good), [2 / 3, 1 / 3]) for power in [6, *range(7, 40, 2), 45]]
    assert solved[0] and not solved[-1]


@pytest.mark.parametrize("poor", [1e-3, 1e-7, 1e-16])
def test_likewise_in_a_model_that_is_solved_by_iteration(poor):
    assert is_solved(layered(poor, cells=(420, 60)), [2 / 3, 1 / 3]) or poor < 1e-3


def test_likewise_where_a_contact_or_a_direction_is_the_poor_conductor():
    for power in (3, 9, 15, 21, 27):
        problem = layered(5e5)
        contacts = {"c": hc.Contact(between=["all", "layers"], conductance=10.0**-power)}
        joined = hc.Problem(**{**vars(problem), "contacts": contacts})
        assert is_solved(joined, [2 / 3, 1 / 3]) or power > 3
        slab = hc.Problem(**{**vars(problem), "regions": {"all": hc.Region(conductivity=[10.0**-power, 1])}})
        assert is_solved(slab, [4.5 / 7, 2.5 / 7]) or power > 3


@pytest.mark.parametrize("good", [1e8, 1e25])
def test_a_transient_in_which_capacity_is_lost_is_solved_or_refused(good):
    time = hc.Time(end=300, initial=0, step=20, scheme="implicit")
    assert is_solved(layered(1, good, time=time), [2 / 3, 1 / 3]) or good > 1e8


@pytest.mark.parametrize("cells", [10, 50, 2000, (40, 40), (6, 6, 6)])
@pytest.mark.parametrize("h", [1e-6, 1e-14])
def test_a_nearly_insulated_body_is_solved(cells, h):
    mesh = hc.Mesh.grid(*[(0, 0.01)] * (1 if isinstance(cells, int) else len(cells)), cells=cells)
    boundaries = {"s": hc.Boundary(where="x == 0.01", convection=hc.Convection(h=h, ambient=20))}
    problem = hc.Problem(mesh=mesh, regions={"all": hc.Region(conductivity=400, source=1e3 * h)}, boundaries=boundaries)
    solution = hc.solve(problem, estimate=False)
    assert solution.temperature == pytest.approx(30, abs=1e-7) and not solution.warnings


def test_a_body_that_barely_radiates_is_solved():
    boundaries = {"s": hc.Boundary(where="x == 0.01", radiation=hc.Radiation(emissivity=1e-9, ambient=0))}
    regions = {"all": hc.Region(conductivity=400, source=1e-9 * 5.670374419e-8 * 300**4 / 0.01)}
    problem = hc.Problem(
        mesh=hc.Mesh.grid((0, 0.01), cells=200), regions=regions, boundaries=boundaries, temperature_unit="K"
    )
    assert hc.solve(problem).temperature == pytest.approx(300, abs=1e-6)
