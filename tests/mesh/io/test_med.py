import h5py
import meshio
import numpy as np
import pytest
from support.mesh_files import STRIP, STRIP_GROUPS, TOWER, assert_sizes, load, saved

from heatcases.errors import InputError


def square(path, width=1):
    points = np.array([[0, 0], [width, 0], [width, 1], [0, 1.0]])
    mesh = meshio.Mesh(points, {"quad": [[0, 1, 2, 3]]}, point_data={"point_tags": np.array([1, 0, 0, 2])})
    mesh.point_tags = {1: ["cold side", "corner"], 2: ["cold side"]}
    meshio.write(path, mesh)
    return path


def test_overlapping_groups_and_accents(tmp_path):
    path = saved(tmp_path / "a.med", groups=[*STRIP_GROUPS, (2, [1, 2], 7, "pièce")])
    mesh = load(path.rename(tmp_path / "pièce 1.MED"))
    assert_sizes(mesh, STRIP | {"regions": {"A": 1, "B": 2, "pièce": 3}})


def test_no_groups(tmp_path):
    assert_sizes(load(saved(tmp_path / "a.med", groups=[])), {"measure": 3, "regions": {}})


@pytest.mark.parametrize(("order", "incomplete"), [(1, 0), (2, 1)])
def test_all_four_solids(tmp_path, order, incomplete):
    assert_sizes(load(saved(tmp_path / "a.med", "tower", ElementOrder=order, SecondOrderIncomplete=incomplete)), TOWER)


def test_groups_of_nodes(tmp_path):
    mesh = load(square(tmp_path / "a.med"))
    assert_sizes(mesh, {"boundaries": {"cold side": 1}, "node_sets": {"cold side": 2, "corner": 1}})


def test_several_meshes(tmp_path):
    path = square(tmp_path / "a.med")
    with h5py.File(path, "r+") as file, h5py.File(square(tmp_path / "b.med", 5)) as other:
        for folder in ("ENS_MAA", "FAS"):
            other.copy(f"{folder}/mesh", file[folder], "wide")
    assert_sizes(load(path), {"measure": 5})
    assert "'wide' was read" in load(path).notes[0] and "['mesh']" in load(path).notes[0]
    assert_sizes(load(path, "mesh"), {"measure": 1, "boundaries": {"cold side": 1}})
    assert load(path, "mesh").notes == ()
    with pytest.raises(InputError, match="did you mean 'wide'"):
        load(path, "wid")


def test_polygons_are_not_passed_over(tmp_path):
    with h5py.File(square(tmp_path / "a.med"), "r+") as file:
        (step,) = file["ENS_MAA/mesh"].values()
        step.copy("MAI/QU4", "MAI/POG")
    with pytest.raises(InputError, match="polygon elements are not supported"):
        load(tmp_path / "a.med")


def test_nothing_is_run_as_a_script(tmp_path):
    script = f'Printf("ran") > "{(tmp_path / "marker").as_posix()}";\n'
    (tmp_path / "a.med.opt").write_text(script)
    load(square(tmp_path / "a.med"))
    (tmp_path / "a.med").write_text(script)
    with pytest.raises(InputError, match="not a MED file"):
        load(tmp_path / "a.med")
    assert not (tmp_path / "marker").exists()
