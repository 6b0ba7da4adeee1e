import numpy as np
import pytest

from heatcases import InputError
from heatcases.cases import plate_with_hole
from heatcases.mesh.gmsh.convert import as_mesh
from heatcases.mesh.gmsh.process import run
from heatcases.mesh.gmsh.structured import grid, macro_cells
from heatcases.mesh.summary import summarise


@pytest.mark.parametrize(
    ("cells", "cell", "order", "connectivity"),
    [
        ([2], "line", 1, [[1, 2], [2, 3]]),
        ([2], "line", 2, [[1, 3, 2], [3, 5, 4]]),
        ([2, 1], "quad", 1, [[1, 2, 5, 4], [2, 3, 6, 5]]),
        ([1, 2], "triangle", 1, [[1, 2, 4], [1, 4, 3], [3, 4, 6], [3, 6, 5]]),
        ([1, 1], "quad", 2, [[1, 3, 9, 7, 2, 6, 8, 4, 5]]),
        ([1, 1], "triangle", 2, [[1, 3, 9, 2, 6, 5], [1, 9, 7, 5, 8, 4]]),
    ],
)
def test_grids_are_numbered_as_in_a_textbook(cells, cell, order, connectivity):
    mesh = grid([(1, 4), (0, 2)][: len(cells)], cells, cell=cell, order=order, region="body")
    assert mesh.node_numbers[mesh.cells].tolist() == connectivity
    assert (np.lexsort(mesh.nodes.T) == np.arange(len(mesh.nodes))).all()
    assert mesh.seconds > 0


@pytest.mark.parametrize(("origin", "size"), [(0, 1), (0, 1e-9), (5e6, 1)])
def test_groups_lie_on_their_edges_at_any_scale(origin, size):
    spans = origin + size * np.array([(0, 3), (0, 2)])
    mesh = grid(spans, [7, 3], cell="triangle", order=2, region="plate")
    for index, name in enumerate(["left", "right", "bottom", "top"]):
        assert (mesh.nodes[mesh.side_nodes(mesh.boundaries[name]), index // 2] == spans.flat[index]).all()
    summary = summarise(mesh)
    assert summary["regions"]["plate"] / size**2 == pytest.approx(6)
    assert np.array(list(summary["boundaries"].values())) / size == pytest.approx([2, 2, 3, 3])


def test_a_grid_past_the_limit_is_refused():
    with pytest.raises(InputError, match="^n: .*past the limit"):
        grid([(0, 1)] * 2, [10**6] * 2, region="plate", key="n")


@pytest.mark.parametrize("hexes", [False, True])
def test_quadratic_solids_come_in_vtk_order_with_their_groups(hexes):
    mesh = as_mesh(run("support.gmsh_jobs:box", hexes=hexes))
    summary = summarise(mesh)
    assert mesh.kind.name == ("hexahedron27" if hexes else "tetra10")
    assert summary["regions"] == pytest.approx({"solid": 2}) and summary["boundaries"] == pytest.approx({"9": 1})


def test_the_centre_of_an_arc_is_not_left_as_a_node():
    mesh = plate_with_hole.quarter("triangle", 0)
    assert np.unique(mesh.cells).size == len(mesh.nodes) == 12


def test_stated_positions_must_be_those_that_gmsh_finds():
    nodes, cells = plate_with_hole.positions("triangle"), plate_with_hole.CONNECTIVITY["triangle"]
    with pytest.raises(InputError, match="stated positions"):
        macro_cells(nodes, cells, region="plate", boundaries={}, arcs=[])
