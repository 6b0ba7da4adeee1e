"""Meshes to and from scikit-fem keep their cells, their curves and their groups."""

from dataclasses import replace

import numpy as np
import pytest
import skfem
from support.meshes import KINDS, distorted, shuffled, unit_box

from heatcases import InputError
from heatcases.mesh.batches import cell_batches, measures
from heatcases.mesh.convert.conversion import convert_raw
from heatcases.mesh.convert.scikit_fem import nodes_of_dofs, raw_from_skfem, to_skfem
from heatcases.mesh.validate import validate


def with_groups(mesh):
    """The half x < 1/2 as a region, the wall x = 0, and the cut between the halves as seen from each half."""
    count, pairs, outer = mesh.facets_per_cell, mesh.topology.pairs, mesh.topology.outer
    left = mesh.nodes[mesh.cells, 0].mean(axis=1) < 0.5
    cut = pairs[left[pairs[:, 0] // count] != left[pairs[:, 1] // count]]
    boundaries = {
        "wall": outer[mesh.nodes[mesh.side_nodes(outer), 0].max(axis=1) == 0],
        "from left": cut[left[cut // count]],
        "from right": cut[~left[cut // count]],
    }
    return replace(mesh, regions={"left": np.flatnonzero(left)}, boundaries=boundaries)


def sizes(mesh):
    found = {name: measures(mesh, cells).sum() for name, cells in mesh.regions.items()}
    found |= {name: measures(mesh, sides, sides=True).sum() for name, sides in mesh.boundaries.items()}
    return found | {"whole": measures(mesh, np.arange(len(mesh.cells))).sum()}


def from_skfem(mesh):
    converted = convert_raw(raw_from_skfem(mesh))
    validate(converted)
    return converted


@pytest.mark.parametrize("name", KINDS)
def test_a_round_trip_keeps_the_measure_of_every_group(name):
    for mesh in (unit_box(name), distorted(name, 2)):
        mesh = with_groups(shuffled(mesh))
        assert sizes(from_skfem(to_skfem(mesh))) == pytest.approx(sizes(mesh), rel=1e-10)


@pytest.mark.parametrize("name", KINDS)
def test_each_dof_lies_at_its_node(name):
    for mesh in (shuffled(unit_box(name)), shuffled(distorted(name, 2))):
        converted = to_skfem(mesh)
        basis = skfem.Basis(converted, mesh.kind.element(), intorder=2)
        assert np.abs(basis.doflocs.T - mesh.nodes[nodes_of_dofs(mesh, converted)]).max() < 1e-13


@pytest.mark.parametrize("name", KINDS)
def test_scikit_fem_sees_each_boundary_from_our_side(name):
    """The integral of the normal's x component is the area across x, which is 1, with the sign of the side."""
    # scikit-fem's own mapping has no facets for three-node lines whose middle nodes are off centre.
    mesh = with_groups(shuffled(unit_box(name) if name == "line3" else distorted(name, 2)))
    basis = skfem.Basis(to_skfem(mesh), mesh.kind.element(), intorder=4)
    for boundary, expected in {"wall": -1, "from left": 1, "from right": -1}.items():
        facets = basis.boundary(boundary, intorder=4)
        assert skfem.Functional(lambda w: w.n[0]).assemble(facets) == pytest.approx(expected)
        batches = cell_batches(mesh, mesh.boundaries[boundary], 4, sides=True)
        assert sum((batch.normals[0] * batch.dx).sum() for batch in batches) == pytest.approx(expected)
    assert np.array_equal(basis.with_elements("left").tind, mesh.regions["left"])


def test_a_curved_disk_keeps_its_area_and_its_rim():
    disk = skfem.MeshTri2.init_circle(3)
    disk = disk.with_boundaries({"rim": disk.boundary_facets()}).with_subdomains({"upper": lambda x: x[1] > 0})
    assert sizes(from_skfem(disk)) == pytest.approx({"whole": np.pi, "upper": np.pi / 2, "rim": 2 * np.pi}, rel=1e-5)


def test_wedges_are_split_and_keep_their_faces():
    prisms = skfem.MeshTri().refined(1) * skfem.MeshLine(np.array([0.0, 1.0, 3.0]))
    prisms = prisms.with_boundaries({"base": lambda x: x[2] == 0, "wall": lambda x: x[0] == 0})
    assert sizes(from_skfem(prisms)) == pytest.approx({"whole": 3, "base": 1, "wall": 3})


def test_an_orientation_that_is_lost_is_reported():
    square = skfem.MeshQuad().refined(1)
    around = {"first": square.facets_around(np.array([0])), "last": square.facets_around(np.array([3]))}
    mesh = from_skfem(square.with_boundaries(around))
    assert sizes(mesh) == pytest.approx({"whole": 1, "first": 2, "last": 2})
    assert set(mesh.boundaries["first"] // 4) == {0}
    assert len(mesh.notes) == 1 and "'last' lost its orientation" in mesh.notes[0]


def test_the_false_subdomain_of_a_loaded_gmsh_file_is_left_out():
    square = skfem.MeshTri().with_subdomains({"gmsh:bounding_entities": np.array([7]), "one": np.array([False, True])})
    assert sizes(from_skfem(square)) == pytest.approx({"whole": 1, "one": 0.5})


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (skfem.Basis(skfem.MeshTri(), skfem.ElementTriP1()), "basis.mesh"),
        (skfem.MeshLine1DG.init_tensor(np.linspace(0, 1, 5), periodic=[0]), "MeshLine1DG cannot be converted"),
        (skfem.MeshTri().with_subdomains({"stale": np.array([2])}), "subdomain 'stale'.*2 cells"),
        (skfem.MeshTri().with_boundaries({"stale": np.array([5])}), "boundary 'stale'.*5 facets"),
    ],
)
def test_what_cannot_be_converted_is_refused(given, message):
    with pytest.raises(InputError, match=message):
        raw_from_skfem(given)
