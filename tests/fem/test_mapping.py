"""Meshes on whose facets scikit-fem's own mapping fails, and ours is right."""

from dataclasses import replace

import numpy as np
import pytest
import skfem
from skfem.helpers import dot, grad
from support.meshes import KINDS, distorted, unit_box

import heatcases as hc
from heatcases.fem.mesh_basis import skfem_basis
from heatcases.mesh.convert.scikit_fem import to_skfem

WIDTH = 0.3


def coated_block(name):
    """A block with a layer of 10 µm on top, and the block's height."""
    mesh, height = unit_box(name), WIDTH + 1e-5
    nodes = WIDTH * mesh.nodes
    nodes[:, -1] = np.interp(mesh.nodes[:, -1], [0, 0.5, 1], [0, WIDTH, height])
    return replace(mesh, nodes=nodes), height


def distant_block(name):
    """A block at map coordinates, 5000 km from the origin along all axes but the last."""
    mesh = unit_box(name)
    return replace(mesh, nodes=WIDTH * mesh.nodes + np.array([5e6, 5e6, 0])[-mesh.dimension :]), WIDTH


CASES = [(coated_block, name) for name in ("hexahedron", "hexahedron27")]
CASES += [(distant_block, name) for name in ("quad", "triangle6", "quad9", "tetra10", "hexahedron", "hexahedron27")]


# On quadratic hexahedra scikit-fem fails too, but takes seconds to give up.
@pytest.mark.parametrize(("block", "name"), [case for case in CASES if case[1] != "hexahedron27"])
def test_scikit_fems_own_mapping_fails(block, name):
    """If this test fails after an update of scikit-fem, our mapping may no longer be needed."""
    mesh, _ = block(name)
    with pytest.raises(Exception, match="Newton iteration didn't converge"):
        skfem.FacetBasis(to_skfem(mesh), mesh.kind.element(), intorder=4)


@pytest.mark.parametrize(("block", "name"), CASES)
def test_a_users_forms_give_the_wall_with_convection(block, name):
    """With k = 2, h = 5 and 100 K in all, the flux is 100 / (height / k + 1 / h)."""
    mesh, height = block(name)
    up = "xyz"[mesh.dimension - 1]
    problem = hc.Problem(
        mesh=mesh,
        boundaries={
            "base": hc.Boundary(where=f"{up} == 0", temperature=100),
            "top": hc.Boundary(where=f"{up} == {height}"),
        },
        terms=[
            hc.Term(skfem.BilinearForm(lambda u, v, w: 2 * dot(grad(u), grad(v)))),
            hc.Term(skfem.BilinearForm(lambda u, v, w: 5 * u * v), boundary="top"),
        ],
    )
    solution = hc.solve(problem, estimate=False)
    flux = 100 / (height / 2 + 1 / 5)
    flow = flux * np.ptp(mesh.nodes, axis=0)[:-1].prod()
    assert solution.temperature == pytest.approx(100 - flux * mesh.nodes[:, -1] / 2, rel=1e-9)
    assert solution.heat_flow["top"] == pytest.approx(-flow, rel=1e-9)

    basis, temperature = solution.to_skfem()
    top = basis.boundary("top")
    outflow = skfem.Functional(lambda w: -2 * dot(grad(w.T), w.n)).assemble(top, T=top.interpolate(temperature))
    # Across the layer, the temperature changes only in its fifth digit.
    assert outflow == pytest.approx(flow, rel=1e-8)


@pytest.mark.parametrize("name", KINDS)
def test_our_mapping_equals_scikit_fems_where_that_works(name):
    mesh = distorted(name, 2)
    ours = skfem_basis(mesh, mesh.nodes[:, 0])[0].mapping
    theirs, cells = ours.mesh.mapping(), np.array([1, 0, 1])
    random = np.random.default_rng(0)
    for shape in ((5,), (len(cells), 5)):
        points = random.random((mesh.dimension, *shape)) / mesh.dimension
        for method in ("F", "DF", "invDF", "detDF"):
            assert getattr(ours, method)(points, cells) == pytest.approx(getattr(theirs, method)(points, cells))
    assert ours.invF(theirs.F(points, cells), cells) == pytest.approx(points, abs=1e-13)
    if name != "line3":
        on_facet = points[1:, 0]
        assert np.asarray(ours.G(on_facet)) == pytest.approx(theirs.G(on_facet))
        assert ours.detDG(on_facet) == pytest.approx(theirs.detDG(on_facet))
