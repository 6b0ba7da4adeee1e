from dataclasses import replace

import numpy as np
import pytest
from support.meshes import KINDS, distorted, shuffled, unit_box

from heatcases import InputError
from heatcases.mesh.generate.grid import grid
from heatcases.mesh.geometry import Quadrics, Round
from heatcases.mesh.refinement.uniform import refined, with_order
from heatcases.mesh.summary import summarise


def with_groups(mesh):
    outer = mesh.topology.outer
    left = outer[(mesh.nodes[mesh.side_nodes(outer), 0] == 0).all(axis=1)]
    return replace(mesh, regions={"some": np.arange(0, len(mesh.cells), 3)}, boundaries={"left": left, "skin": outer})


@pytest.mark.parametrize("name", KINDS)
def test_groups_keep_their_size_and_the_mesh_stays_whole(name):
    mesh = with_groups(shuffled(distorted(name)))
    before = summarise(mesh)
    for changed in (refined(mesh), with_order(mesh, 2)):
        after = summarise(changed)
        assert after["measure"] == pytest.approx(1)
        assert after["regions"] == pytest.approx(before["regions"])
        assert after["boundaries"] == pytest.approx({"left": 1, "skin": 2 * mesh.dimension})
        assert np.array_equal(changed.boundaries["skin"], changed.topology.outer)
        assert np.array_equal(changed.nodes[: len(mesh.nodes)], mesh.nodes)
        assert changed.topology.orientation.all()


@pytest.mark.parametrize("name", KINDS)
def test_refining_gives_the_nodes_of_a_finer_grid(name):
    assert len(refined(unit_box(name, 1), 2).nodes) == len(unit_box(name, 4).nodes)
    assert len(with_order(unit_box(name, 3), 1).nodes) == 4 ** unit_box(name).dimension


@pytest.mark.parametrize("cell", ["quad", "triangle"])
def test_new_nodes_lie_on_the_true_circle(cell):
    square = with_groups(grid((0, 1), (0, np.pi / 2), cells=(1, 2), cell=cell, order=1))
    radius, angle = square.nodes[:, 0] + 1, square.nodes[:, 1]
    ring = replace(
        square,
        nodes=np.column_stack([radius * np.cos(angle), radius * np.sin(angle)]),
        surfaces={1: square.boundaries["left"]},
        geometry=Quadrics({1: Round((0, 0), 1)}),
    )
    fine = refined(with_order(ring, 2), 3)
    assert np.linalg.norm(fine.nodes[fine.side_nodes(fine.boundaries["left"])], axis=2) == pytest.approx(1, abs=1e-14)
    assert summarise(fine)["boundaries"]["left"] == pytest.approx(np.pi / 2, rel=1e-6)


def test_absurd_sizes_are_refused_at_once():
    with pytest.raises(InputError, match="limit"):
        refined(unit_box("quad"), 10**9)
    with pytest.raises(InputError, match="limit"):
        grid((0, 1), (0, 1), cells=(10**6, 10**6))
