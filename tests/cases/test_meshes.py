from pathlib import Path

import numpy as np
import pytest

from heatcases import catalogue
from heatcases.cases.meshes import MESHES, write_meshes
from heatcases.mesh.gmsh.convert import as_mesh
from heatcases.mesh.gmsh.process import run

KEPT = Path(__file__).resolve().parents[2] / "meshes"


@pytest.mark.parametrize("kept", [True, False], ids=["kept", "written now"])
def test_the_mesh_files_are_the_cases_meshes(kept, tmp_path):
    """If the kept ones are not: python -m heatcases.cases.meshes meshes"""
    folder = KEPT if kept else tmp_path
    if not kept:
        write_meshes(folder)
    assert {path.stem for path in folder.glob("*.msh")} == set(MESHES)
    assert {name for name, _ in MESHES.values()} == set(catalogue.DOCUMENTS)
    for stem, (name, settings) in MESHES.items():
        wanted = catalogue.find(name).build(settings).mesh
        found = as_mesh(run("support.gmsh_jobs:read", path=str(folder / f"{stem}.msh")))
        np.testing.assert_allclose(found.nodes, wanted.nodes, rtol=1e-15, err_msg=stem)
        for key in ("cells", "node_numbers", "cell_numbers"):
            np.testing.assert_array_equal(getattr(found, key), getattr(wanted, key), stem)
        for key in ("regions", "boundaries"):
            np.testing.assert_equal(dict(getattr(found, key)), dict(getattr(wanted, key)), stem)
