import pytest
import skfem

from heatcases import InputError, Mesh

SQUARE = [[0, 0], [1, 0], [1, 1], [0, 1]]
MIDDLES = [[0.5, 0], [1, 0.5], [0.5, 0.5], [0.5, 1], [0, 0.5], [0.5, 0.5]]


@pytest.mark.parametrize(
    ("nodes", "cells", "complaint"),
    [
        (SQUARE, [[1, 2, 4, 3]], r"cell 1 \(corners 1, 2, 4, 3\).*folded"),
        ([[0, 0], [1, 0], [2, 0], [0, 1]], [[1, 2, 4], [1, 2, 3]], "cell 2 .*flat"),
        (SQUARE, [[1, 2, 3], [1, 2, 4]], "overlaps cell"),
        ([0, 2, 1], [[1, 2], [2, 3]], "overlaps cell"),
        ([*SQUARE, [2, 0]], [[1, 2, 3], [1, 3, 4], [1, 3, 5]], "overlaps cell"),
        (SQUARE + MIDDLES, [[1, 2, 3, 5, 6, 7], [1, 3, 4, 10, 8, 9]], "not the nodes between"),
        ([[0, 0], [1, 0], [0, 1], [0.9, 0], [0.5, 0.5], [0, 0.5]], [[1, 2, 3, 4, 5, 6]], "folded"),
        (SQUARE, [[0, 1, 2]], "node 0, but the nodes are numbered from 1 to 4"),
        (SQUARE, [[1, 2]], "has 2 nodes"),
        (SQUARE, [[1.5, 2, 3]], "whole node numbers"),
        (SQUARE, [], "whole node numbers"),
        ([[0, 0], [1]], [[1, 2]], "mesh.nodes"),
    ],
)
def test_unsound_cells_are_refused(nodes, cells, complaint):
    with pytest.raises(InputError, match=complaint):
        Mesh.from_cells(nodes, cells)


def test_listed_cells_keep_their_numbers_and_corner_order():
    mesh = Mesh.from_cells(SQUARE, [[3, 2, 1], [1, 3, 4]], order=2, unit="cm")
    assert mesh.node_numbers[mesh.cells[:, :3]].tolist() == [[3, 2, 1], [1, 3, 4]]
    assert mesh.summary()["measure"] == pytest.approx(1e-4)


@pytest.mark.parametrize("cell", [[1, 2, 3], [1, 3, 2]])
def test_a_three_node_line_may_list_its_middle_second_or_last(cell):
    assert Mesh.from_cells([0, 1, 2], [cell]).cells.tolist() == [[0, 2, 1]]


def test_triangles_and_quads_together_keep_their_area():
    mesh = Mesh.from_cells([*SQUARE, [2, 0]], [[1, 2, 3, 4], [2, 5, 3]])
    assert mesh.summary()["measure"] == pytest.approx(1.5) and mesh.notes


def test_a_scikit_fem_mesh_goes_in_and_comes_out_with_its_groups():
    source = skfem.MeshQuad().refined(1).with_defaults().with_subdomains({"low": lambda x: x[1] < 0.5})
    mesh = Mesh.from_skfem(source, cell="triangle", order=2, unit="cm", refine=1)
    assert (mesh.kind.name, len(mesh.cells), mesh.unit) == ("triangle6", 32, "cm")
    back, size = mesh.to_skfem(), skfem.Functional(lambda w: 1.0 + 0 * w.x[0])
    assert size.assemble(skfem.Basis(back, skfem.ElementTriP2(), elements="low")) == pytest.approx(0.5e-4)
    assert size.assemble(skfem.FacetBasis(back, skfem.ElementTriP2(), facets="left")) == pytest.approx(1e-2)
    with pytest.raises(InputError, match="^Mesh.from_skfem: expected a scikit-fem mesh"):
        Mesh.from_skfem(mesh)
