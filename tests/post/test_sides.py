"""Where a flux or a temperature has two values, each side gets its own."""

import warnings

import meshio
import numpy as np
import pytest
from support.case_text import problem_from

import heatcases as hc
from heatcases.output.plots.pictures import pictures

STUD = """
regions = { gypsum.conductivity = 0.25, wool.conductivity = 0.035, osb.conductivity = 0.13, steel.conductivity = 50 }
boundaries.inside = { where = "y == 0", convection = { resistance = 0.13, ambient = 20 } }
boundaries.outside = { where = "y == 124.5", convection = { resistance = 0.04, ambient = 0 } }
[mesh]
unit = "mm"
shapes = [
    { rectangle = [[0, 0], [600, 12.5]], region = "gypsum" },
    { rectangle = [[0, 12.5], [600, 112.5]], region = "wool" },
    { rectangle = [[0, 112.5], [600, 124.5]], region = "osb" },
    { polygon = [[280, 12.5], [330, 12.5], [330, 22.5], [329.4, 22.5], [329.4, 13.1], [280.6, 13.1], [280.6, 111.9],
                 [329.4, 111.9], [329.4, 102.5], [330, 102.5], [330, 112.5], [280, 112.5]], region = "steel" },
]
"""


def side_by_side(**regions):
    ends = {"hot": hc.Boundary(where="x == 0", temperature=1), "cold": hc.Boundary(where="x == 1", temperature=0)}
    return hc.Problem(mesh=hc.Mesh.grid((0, 1), (0, 1), cells=4), regions=regions, boundaries=ends)


def test_a_steel_stud_and_its_wool_each_have_their_own_flux(tmp_path):
    solution = hc.solve(problem_from(tmp_path, STUD), estimate=False)
    for region, flux in (("steel", 4023), ("wool", 4023 * 0.035 / 50)):
        assert solution.flux_at([(280, 62.5), (280.6, 62.5)], region)[:, 1] == pytest.approx(flux, rel=0.005)


def test_the_file_and_the_picture_keep_the_materials_apart(tmp_path):
    problem = side_by_side(all=hc.Region(conductivity=1), metal=hc.Region(where="y < 0.5", conductivity=100))
    solution = hc.run(problem, tmp_path, plots=False)
    written = meshio.read(tmp_path / "result.vtu")
    assert written.cell_data["cell_heat_flux"][0][:, 0] == pytest.approx([100] * 8 + [1] * 8)
    assert np.unique(written.point_data["heat_flux"][:, 0].round(6)).tolist() == [1, 50.5, 100]
    (image,) = (figure.axes[0].images[0].get_array() for name, _, figure in pictures(solution) if name == "heat-flux")
    assert np.unique(image.compressed().round(6)).tolist() == [1, 100]


def test_a_conductivity_that_switches_along_a_mesh_line_makes_two_materials():
    solution = hc.solve(side_by_side(all=hc.Region(conductivity="where(y < 0.5, 100, 1)")))
    assert solution.flux_at([(0.3, 0.499), (0.3, 0.501)])[:, 0] == pytest.approx([100, 1])


@pytest.mark.parametrize("first", ["left", "all"])
def test_a_point_on_a_contact_reads_the_region_that_is_named(first):
    regions = {first: hc.Region(where=None if first == "all" else "x < 0.5", conductivity=1)}
    problem = side_by_side(**regions, right=hc.Region(where="x > 0.5", conductivity=1))
    solution = hc.solve(
        hc.Problem(**{**vars(problem), "contacts": {"joint": hc.Contact(between=[first, "right"], resistance=1)}})
    )
    with warnings.catch_warnings(action="error"):
        assert [solution.at([(0.5, 0.3)], name)[0] for name in (first, "right")] == pytest.approx([0.75, 0.25])
        assert solution.at([(0.4, 0.3)])[0] == pytest.approx(0.8)
    with pytest.warns(UserWarning, match="lies on contacts.joint, whose sides are at 0.75 and 0.25.*region="):
        solution.at([(0.1, 0.1), (0.5, 0.3)])
    with pytest.raises(hc.InputError, match="outside region 'right'"):
        solution.at([(0.1, 0.3)], "right")
    with pytest.raises(hc.InputError, match="did you mean 'right'"):
        solution.at([(0.5, 0.3)], "rigth")
