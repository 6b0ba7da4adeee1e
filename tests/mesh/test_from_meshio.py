import copy

import meshio
import numpy as np
import pytest
from pytest import approx
from support.mesh_files import STRIP, STRIP_GROUPS, assert_sizes, saved
from support.pygmsh_models import generated

from heatcases import Boundary, InputError, Mesh, Problem, Region, solve

POINTS = [[0, 0], [1, 0], [3, 0], [0, 1], [1, 1], [3, 1]]
CELLS = [("line", [[0, 3], [2, 5]]), ("quad", [[0, 1, 4, 3], [1, 2, 5, 4]])]
ORDERS = pytest.mark.parametrize("order", [1, 2])


@pytest.fixture(scope="module")
def models(tmp_path_factory):
    pytest.importorskip("pygmsh")
    return generated(tmp_path_factory.mktemp("pygmsh"))


@ORDERS
@pytest.mark.parametrize(
    ("name", "length"), [("rod", 3), ("insert", 6), ("mixed", 6), ("block", 3), ("bricks", 3), ("wedges", 3)]
)
def test_pygmsh_meshes_conduct_as_walls_in_series(models, name, length, order):
    """B is 2 long and conducts 4 times as well as the rest."""
    mesh = Mesh.from_meshio(models[name, order])
    summary = mesh.summary()
    assert (mesh.order, summary["measure"], summary["regions"]["B"]) == approx((order, length, 2))
    assert (summary["boundaries"]["left"], summary["boundaries"]["right"]) == approx((1, 1))
    assert name in ("mixed", "wedges") or not mesh.notes
    regions = {"all": Region(conductivity=1), "B": Region(conductivity=4)}
    ends = {"left": Boundary(temperature=1), "right": Boundary(temperature=0)}
    assert solve(Problem(mesh=mesh, regions=regions, boundaries=ends)).heat_flow["left"] == approx(1 / (length - 1.5))


@ORDERS
@pytest.mark.parametrize("name", ["strip", "mixed"])
def test_pygmsh_groups_of_every_dimension(models, name, order):
    mesh = Mesh.from_meshio(models[name, order])
    assert_sizes(mesh, {"regions": {"A": 1, "B": 2, "C": 3}, "boundaries": {"left": 1, "right": 1, "ends": 2}})
    assert mesh.nodes[mesh.node_sets["spot"]].tolist() == [[1, 0]]


def test_curved_pygmsh_meshes(models):
    disk = Mesh.from_meshio(models["disk", 2], unit="mm")
    assert_sizes(disk, {"regions": {"disk": np.pi * 1e-6}, "boundaries": {"rim": 2e-3 * np.pi}}, 1e-5)
    assert len(disk.nodes) == len(models["disk", 2].points) - 1  # the centre of the circle is in no cell
    assert_sizes(Mesh.from_meshio(models["ball", 2]), {"regions": {"ball": 4 * np.pi / 3}}, 1e-3)
    assert_sizes(Mesh.from_meshio(models["foil", 2]), {"measure": np.pi / 4 * (1.001**2 - 1)}, 1e-3)


def test_a_pygmsh_group_with_no_label_is_left_out(models):
    mesh = Mesh.from_meshio(models["unlabelled", 1])
    assert mesh.summary()["regions"] == approx({"B": 2}) and "no name" in mesh.notes[0]


def test_pygmsh_numbers_that_cannot_be_matched_are_refused(models):
    without_group, cast = copy.deepcopy(models["insert", 1]), copy.deepcopy(models["insert", 1])
    del without_group.cell_sets["spot"]
    for source in (models["saved_all", 1], without_group):
        with pytest.raises(InputError, match="pygmsh.write"):
            Mesh.from_meshio(source)
    for members in cast.cell_sets.values():
        members[:] = [None if own is None else own.astype(int) for own in members]
    with pytest.raises(InputError, match="or as pygmsh's element numbers"):
        Mesh.from_meshio(cast)


@pytest.mark.parametrize("version", [2.2, 4.1])
@ORDERS
def test_gmsh_files_through_meshio(tmp_path, version, order):
    """Tag 1 is used in two dimensions, the groups overlap, and one group has no name."""
    groups = [*STRIP_GROUPS, (2, [1, 2], 5, "both"), (1, [2], 1, "")]
    path = saved(tmp_path / "a.msh", groups=groups, MshFileVersion=version, ElementOrder=order)
    sizes = {"regions": STRIP["regions"] | {"both": 3}, "boundaries": STRIP["boundaries"] | {"1": 1}, "measure": 3}
    assert_sizes(Mesh.from_meshio(meshio.gmsh.read(path)), sizes)


def test_a_med_file_through_meshio(tmp_path):
    path = saved(tmp_path / "a.med", groups=[*STRIP_GROUPS, (2, [1, 2], 5, "both")])
    assert_sizes(Mesh.from_meshio(meshio.read(path)), STRIP | {"regions": {"A": 1, "B": 2, "both": 3}})


def test_an_abaqus_file_through_meshio(tmp_path):
    """Abaqus lists the middle node of a bar second, and meshio leaves it there."""
    (tmp_path / "a.inp").write_text(
        "*NODE\n1,0,0\n2,0.5,0\n3,1,0\n4,2,0\n5,3,0\n*ELEMENT,TYPE=T2D3\n1,1,2,3\n*ELSET,ELSET=A\n1\n"
        "*ELEMENT,TYPE=T2D3\n2,3,4,5\n*ELSET,ELSET=B\n2\n*NSET,NSET=left\n1\n*NSET,NSET=right\n5\n"
    )
    assert_sizes(Mesh.from_meshio(meshio.read(tmp_path / "a.inp")), STRIP)


def test_an_unknown_node_order_is_found_from_the_positions():
    cube = Mesh.grid((0, 1), (0, 2), (0, 3), cells=2)
    exodus_order = [*range(12), 16, 17, 18, 19, 12, 13, 14, 15, 26, 24, 25, 20, 21, 22, 23]
    mesh = Mesh.from_meshio(meshio.Mesh(cube.nodes, [("hexahedron27", cube.cells[:, exodus_order])]))
    assert np.array_equal(mesh.cells, cube.cells) and "sorted by their positions" in mesh.notes[0]


def test_cell_sets_are_positions_within_blocks():
    sets = {"A": [None, [0]], "B": [[], [1]], "left": [[0], None], "right": [[1]]}
    source = meshio.Mesh(POINTS, CELLS, cell_sets=sets, point_sets={"spot": [4]})
    mesh = Mesh.from_meshio(source, cell="triangle", order=2, refine=1)
    assert_sizes(mesh, STRIP | {"cells": 16, "order": 2, "node_sets": {"spot": 1}})


def test_a_cell_array_gives_groups_by_number():
    data = {"MaterialIDs": [[0, 7], [1, 2]], "temperature": [[0.5, 1], [2, 3]]}
    assert_sizes(
        Mesh.from_meshio(meshio.Mesh(POINTS, CELLS, cell_data=data)),
        {"regions": {"1": 1, "2": 2}, "boundaries": {"7": 1}},
    )


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("part.msh", "use Mesh.read"),
        (meshio.Mesh(POINTS, []), "no cells"),
        (meshio.Mesh([], []), "no cells"),
        (meshio.Mesh(POINTS, [("polygon", [[0, 1, 2, 5, 3]])]), "polygon elements are not supported"),
        (meshio.Mesh(POINTS, [("quad", [[0, 1, 4, -3]])]), "numbered from 0 to 5"),
        (meshio.Mesh(POINTS, [("quad", [[0, 1, 4]])]), "row of 4 whole"),
        (meshio.Mesh(POINTS, [("quad", [[0, 1, 3, 4]])]), "folded"),
        (meshio.Mesh(POINTS, CELLS, cell_sets={"A": [[], [2]]}), "outside its block"),
        (meshio.Mesh(POINTS, CELLS, cell_sets={"A": [[], [-1]]}), "outside its block"),
        (meshio.Mesh(POINTS, CELLS, cell_sets={"A": [0, 1]}), "flat list"),
        (meshio.Mesh(POINTS, CELLS, cell_sets={"A": [[], [True, False]]}), "flat list"),
        (meshio.Mesh(POINTS, CELLS, point_sets={"A": [6]}), "not from 0 to 5"),
    ],
)
def test_bad_meshes_are_refused(source, message):
    with pytest.raises(InputError, match=f"^Mesh.from_meshio: .*{message}"):
        Mesh.from_meshio(source)
