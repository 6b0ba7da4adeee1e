import pytest

import heatcases as hc
from heatcases.mesh.quadrature import rule
from heatcases.teaching.rules import choices, with_points


@pytest.mark.parametrize(
    ("cell", "name", "points"),
    [("quad", 2, 4), ("quad", "3x3", 9), ("quad", "2 × 2", 4), ("triangle", 1, 1), ("triangle", "7", 7)],
)
def test_a_rule_has_the_points_that_name_it(cell, name, points):
    problem = with_points(hc.load("plate-with-hole", {"cell": cell}), name)
    assert len(rule(cell, problem.quadrature)[1]) == points


@pytest.mark.parametrize(("cell", "name"), [("triangle", 4), ("triangle", "2x2"), ("quad", "2x3"), ("quad", 0)])
def test_a_rule_that_we_lack_is_refused_with_the_choices(cell, name):
    with pytest.raises(hc.InputError, match="choose from (1, 3, 6, 7|1x1, 2x2)"):
        with_points(hc.load("plate-with-hole", {"cell": cell}), name)


def test_gauss_points_integrate_twice_their_number_less_one():
    cube = hc.Mesh.grid((0, 1), (0, 1), (0, 1), cells=1)
    assert list(choices(cube).items())[:2] == [("1x1x1", 1), ("2x2x2", 3)]
