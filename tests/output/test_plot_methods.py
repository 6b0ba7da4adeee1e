"""`Solution.plot` and `Mesh.plot`."""

import numpy as np
import pytest
from matplotlib import pyplot
from matplotlib.figure import Figure

import heatcases as hc


def ramp(dimension):
    """T rises from 10 to 30 °C along x."""
    mesh = hc.Mesh.grid(*[(0, 2), (0, 1), (0, 1)][:dimension], cells=2, order=1)
    ends = {"cold": hc.Boundary(where="x == 0", temperature=10), "hot": hc.Boundary(where="x == 2", temperature=30)}
    return hc.solve(hc.Problem(mesh=mesh, regions={"all": hc.Region(conductivity=1)}, boundaries=ends), estimate=False)


@pytest.mark.parametrize("dimension", [1, 2, 3])
def test_a_solution_and_its_mesh_draw_on_the_given_axes(dimension):
    solution, (left, right) = ramp(dimension), Figure().subplots(1, 2)
    assert solution.plot(left) is left and solution.mesh.plot(right, numbers=True) is right
    drawn = left.lines[0].get_ydata() if dimension == 1 else left.images[0].get_array()
    assert [np.nanmin(drawn), np.nanmax(drawn)] == pytest.approx([10, 30], abs=0.1)
    assert {str(number) for number in solution.mesh.node_numbers} <= {text.get_text() for text in right.texts}


def test_without_axes_a_new_pyplot_figure_is_made():
    solution = ramp(1)
    figures = {solution.plot().figure, solution.mesh.plot().figure}
    assert len(figures) == 2 and all(pyplot.fignum_exists(figure.number) for figure in figures)
    for figure in figures:
        pyplot.close(figure)


def test_other_kinds_of_axes_are_refused():
    for wrong in (Figure(), Figure().subplots(1, 2), Figure().add_subplot(projection="3d")):
        with pytest.raises(hc.InputError, match="ordinary matplotlib Axes"):
            ramp(1).plot(wrong)
