"""A mesh pickles, and neither a mesh nor a shape follows the lists and arrays that made it."""

import copy
import pickle
from dataclasses import replace

import meshio
import numpy as np
import pytest
from pytest import approx

from heatcases import Mesh, Shape
from heatcases.mesh.gmsh.process import run
from heatcases.mesh.refinement.uniform import refined
from heatcases.mesh.shell_faces import faces_held

SHELL = (
    "*NODE\n10,0,0,0\n20,1,0,0\n30,0,1,0\n*ELEMENT,TYPE=DS3,ELSET=plate\n5,10,20,30\n"
    "*NSET,NSET=tip\n30\n*SURFACE,NAME=top\nplate,SPOS\n"
)


def copies(mesh):
    return [copy.deepcopy(mesh), *(pickle.loads(pickle.dumps(mesh, protocol)) for protocol in (4, 5))]


def made(source, folder):
    if source == "grid":
        return Mesh.grid((0, 1), (0, 2), cells=2, unit="mm")
    if source == "cells":
        return Mesh.from_cells([0, 1, 3], [[0, 1], [1, 2]], first=0)
    if source == "shapes":
        return Mesh.from_shapes([Shape(disk={"centre": (0, 0), "radius": 1}, region="a", boundary="rim")], size=1)
    if source == "deck":
        (folder / "a.inp").write_text(SHELL)
        return Mesh.read(folder / "a.inp")
    run("support.cad_jobs:export", path=str(folder / "a.brep"), calls=[("addDisk", 0, 0, 0, 1, 1)])
    mesh = Mesh.read(folder / "a.brep", size=1)
    (folder / "a.brep").unlink()
    return mesh


@pytest.mark.parametrize("source", ["grid", "cells", "shapes", "deck", "cad"])
def test_a_copy_is_equal_read_only_and_without_caches(tmp_path, source):
    mesh = made(source, tmp_path)
    summary = mesh.summary()
    for twin in copies(mesh):
        assert type(twin) is Mesh and "topology" in vars(mesh) and "topology" not in vars(twin)
        assert (twin.summary(), twin.unit, twin.notes, twin.kind) == (summary, mesh.unit, mesh.notes, mesh.kind)
        assert np.array_equal(twin.node_numbers, mesh.node_numbers)
        groups = [*twin.regions.values(), *twin.boundaries.values(), *twin.node_sets.values()]
        labels = [own for own in (twin.node_labels, twin.cell_labels) if own is not None]
        assert not any(array.flags.writeable for array in (twin.nodes, twin.cells, *groups, *labels))
        with pytest.raises(TypeError):
            twin.regions["new"] = [0]
        finer = refined(twin)
        assert type(finer) is Mesh
        if source in ("shapes", "cad"):
            assert np.linalg.norm(finer.nodes[finer.side_nodes(finer.topology.outer)], axis=2) == approx(1, abs=1e-9)
        if source == "deck":
            assert faces_held(finer, "top").tolist() == [[True, False]] * 4


def test_a_mesh_does_not_follow_its_arrays():
    nodes, cells, members = np.array([[0.0], [1], [3]]), np.array([[0, 1], [1, 2]], dtype=np.int32), np.array([1])
    listed = Mesh.from_cells(nodes, cells, first=0)
    meshes = [
        listed,
        Mesh.from_meshio(meshio.Mesh(nodes, [("line", cells)], cell_sets={"B": [members]})),
        replace(listed, nodes=nodes, cells=cells, regions={"B": members}),
    ]
    exported = meshes[1].to_meshio()
    for array in (nodes, cells, members, exported.points, exported.cells[0].data, exported.cell_sets["B"][0]):
        array[...] = 0
    for mesh in meshes:
        assert mesh.nodes[mesh.cells, 0].tolist() == [[0, 1], [1, 3]]
    assert meshes[1].regions["B"].tolist() == meshes[2].regions["B"].tolist() == [1]


def test_a_shape_does_not_follow_its_lists():
    corners, disk = [[0, 0], [1, 1]], {"centre": np.zeros(2), "radius": 1}
    rectangle, circle = Shape(rectangle=corners), Shape(disk=disk)
    corners[1][0] = disk["radius"] = disk["centre"][0] = 5
    assert pickle.loads(pickle.dumps(rectangle)) == Shape(rectangle=[[0, 0], [1, 1]])
    assert (circle.disk["centre"].tolist(), circle.disk["radius"]) == ([0, 0], 1)
