"""The libraries' versions in benchmarks/libraries do the same work as ours, so that their times can be compared."""

from importlib import import_module
from pathlib import Path

import meshio
import numpy as np
import pytest
from scipy.sparse import csr_array
from skfem import Basis, ElementTriP1, MeshTri
from skfem.models import laplace, mass
from support.meshes import distorted

from heatcases.output.files.vtu import Grid
from heatcases.solvers.linear import krylov, multigrid

TOLERANCE = 1e-9


@pytest.fixture
def module(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[2])
    return lambda name: import_module(f"benchmarks.libraries.{name}")


@pytest.fixture(scope="module")
def system():
    """A matrix that is large enough for two levels of multigrid, and a right-hand side."""
    basis = Basis(MeshTri().refined(6), ElementTriP1())
    return csr_array(laplace.assemble(basis) + mass.assemble(basis)), np.random.default_rng(0).random(basis.N)


def test_pyamg_makes_the_same_interpolation_and_as_good_a_cycle(module, system):
    (matrix, rhs), theirs = system, module("pyamg_multigrid")
    difference = theirs.classical_interpolation(matrix, 2) - multigrid.classical_interpolation(matrix, 2)
    assert abs(difference).max() < 1e-12
    # Below the first level the two may break ties between coarse unknowns differently, so the cycles are not equal.
    ours, library = (
        krylov.conjugate_gradients(krylov.PreparedMatrix(matrix), rhs, cycle(matrix, 2), TOLERANCE, 100)[1]
        for cycle in (multigrid.cycle, theirs.cycle)
    )
    assert abs(library - ours) <= 1


def test_meshio_writes_the_same_arrays(module, tmp_path):
    mesh = distorted("triangle6")
    arguments = Grid(mesh), mesh.nodes[:, 0], mesh.nodes, 2.5, mesh.nodes[mesh.cells[:, 0]]
    found = []
    for encode in (Grid.encode, module("meshio_vtu").encode):
        (tmp_path / "a.vtu").write_bytes(b"".join(encode(*arguments)))
        read = meshio.vtu.read(tmp_path / "a.vtu")
        found.append([read.points, read.cells_dict, read.point_data, read.cell_data, read.field_data])
    np.testing.assert_equal(*found)
