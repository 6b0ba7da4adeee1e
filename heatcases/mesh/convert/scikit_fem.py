"""Meshes to and from scikit-fem, with their regions and boundaries.

Cells keep their indices. The nodes of a quadratic mesh do not: scikit-fem numbers the corners first, and then the
nodes of edges, faces and cells. `nodes_of_dofs` gives the map.
"""

from collections.abc import Mapping

import numpy as np
import skfem
from skfem.generic_utils import OrientedBoundary

from heatcases.arrays import Array, find_rows
from heatcases.errors import InputError
from heatcases.mesh.base import BaseMesh
from heatcases.mesh.cells import CELL_TYPES
from heatcases.mesh.convert.raw import RawBlock, RawMesh

MESH_CLASSES: Mapping[str, type[skfem.Mesh]] = {
    "line": skfem.MeshLine1,
    "line3": skfem.MeshLine1,  # scikit-fem has no class for quadratic lines
    "triangle": skfem.MeshTri1,
    "triangle6": skfem.MeshTri2,
    "quad": skfem.MeshQuad1,
    "quad9": skfem.MeshQuad2,
    "tetra": skfem.MeshTet1,
    "tetra10": skfem.MeshTet2,
    "hexahedron": skfem.MeshHex1,
    "hexahedron27": skfem.MeshHex2,
}
# `skfem.Mesh.load` takes this record of meshio for a subdomain, although its numbers are not those of cells.
_NOT_A_SUBDOMAIN = "gmsh:bounding_entities"


def to_skfem(mesh: BaseMesh) -> skfem.Mesh:
    """The same cells as a scikit-fem mesh, in metres, with regions as subdomains and boundaries as named facets.

    Curved cells stay curved. Three-node lines give a `MeshLine1` of their ends, to be used with `ElementLineP2`; that
    mesh holds the middle nodes too only if some are off centre. A boundary with inner facets is oriented, so that
    scikit-fem's normals point the same way as ours. Node sets are left out, because scikit-fem has none.
    """
    kind, mesh_class = mesh.kind, MESH_CLASSES[mesh.kind.name]
    cells = mesh.cells[:, kind.skfem_nodes].T
    if kind.name != "line3":
        # Given all the nodes of quadratic cells, scikit-fem renumbers them itself.
        converted = mesh_class(mesh.nodes.T.copy(), cells.copy())
    elif mesh.topology.affine.all():
        ends, lines = np.unique(cells[:2], return_inverse=True)
        converted = mesh_class(mesh.nodes[ends].T.copy(), lines.reshape(2, -1))
    else:
        converted = mesh_class(mesh.nodes.T.copy(), cells.copy(), elem=skfem.ElementLineP2, affine=False)
    boundaries = {name: _facets_of_sides(mesh, converted, sides) for name, sides in mesh.boundaries.items()}
    subdomains = {name: members.astype(np.int32) for name, members in mesh.regions.items()}
    return converted.with_boundaries(boundaries).with_subdomains(subdomains)


def nodes_of_dofs(mesh: BaseMesh, converted: skfem.Mesh) -> Array:
    """The index in `mesh.nodes` of each DOF of the mesh's own element on `converted`, which is `to_skfem(mesh)`.

    `values[nodes_of_dofs(mesh, converted)]` puts nodal values into scikit-fem's order.
    """
    if mesh.order == 1:
        return np.arange(len(mesh.nodes))
    assert mesh.kind.element is not None
    dofs = skfem.Dofs(converted, mesh.kind.element())
    nodes = np.empty(dofs.N, dtype=np.int64)
    nodes[dofs.element_dofs] = mesh.cells[:, mesh.kind.skfem_nodes].T
    return nodes


def _facets_of_sides(mesh: BaseMesh, converted: skfem.Mesh, sides: Array) -> Array:
    """scikit-fem's facet for each of our sides. The facets are oriented if any of them is inside the body."""
    cells = sides // mesh.facets_per_cell
    corners = mesh.side_nodes(sides)[:, : mesh.kind.facet_type.corners]
    if mesh.order == 2:
        # scikit-fem's vertices are our corner nodes, numbered in the same order but without gaps.
        corners = np.searchsorted(np.unique(mesh.cells[:, : mesh.kind.corners]), corners)
    candidates = np.unique(converted.t2f[:, cells])
    facets = candidates[find_rows(corners, converted.facets[:, candidates].T)].astype(np.int32)
    second_cells = converted.f2t[1, facets]  # -1 for a facet on the surface
    if (second_cells < 0).all():
        return facets
    return OrientedBoundary(facets, second_cells == cells)


def raw_from_skfem(mesh: skfem.Mesh) -> RawMesh:
    """The nodes, cells, subdomains and boundaries of a scikit-fem mesh. Nodes and cells are numbered from 1.

    Raises:
        InputError: If this is not a scikit-fem mesh of a supported type, or if a group lists what the mesh lacks.
    """
    if not isinstance(mesh, skfem.Mesh):
        raise InputError(
            f"expected a scikit-fem mesh, such as skfem.MeshTri(), not {type(mesh).__name__}; "
            "the mesh of a basis is basis.mesh"
        )
    type_name, cells = _cells(mesh)
    raw = RawMesh(
        node_numbers=np.arange(1, mesh.doflocs.shape[1] + 1),
        positions=mesh.doflocs.T.copy(),
        blocks=[RawBlock(type_name, np.arange(1, len(cells) + 1), cells + 1)],
    )
    for name, members in (mesh.subdomains or {}).items():
        if name != _NOT_A_SUBDOMAIN:
            listed = _indices(members, len(cells), f"the subdomain {name!r}", "cells")
            raw.element_groups[mesh.dim(), str(name)] = listed + 1
    for name, members in (mesh.boundaries or {}).items():
        facets = _indices(members, mesh.nfacets, f"the boundary {name!r}", "facets")
        raw.face_groups[str(name)] = _faces(mesh, facets)
        if isinstance(members, OrientedBoundary) and _faces_other_way(mesh, members):
            raw.notes.append(
                f"the boundary {name!r} lost its orientation: on an inner facet, a form's normal `w.n` now points out "
                "of the cell with the lower number"
            )
    return raw


def _cells(mesh: skfem.Mesh) -> tuple[str, Array]:
    """The name of the cell type, and a row of node indices for each cell, in VTK's order."""
    if mesh.elem is skfem.ElementWedge1:
        return "wedge", mesh.t.T
    for kind in CELL_TYPES.values():
        if mesh.elem is kind.element:
            nodes = mesh.t if kind.order == 1 else mesh.dofs.element_dofs
            return kind.name, nodes[kind.skfem_dofs].T
    raise InputError(
        f"a scikit-fem {type(mesh).__name__} cannot be converted; give a linear or quadratic mesh of lines, triangles, "
        "quads, tetrahedra or hexahedra, or a mesh of wedges, that is neither periodic nor discontinuous"
    )


def _indices(members: Array, count: int, group: str, noun: str) -> Array:
    """The members of a group as indices. Like scikit-fem, this also takes a mask."""
    if not len(members):
        return np.zeros(0, dtype=int)
    try:
        return np.arange(count)[np.asarray(members)]
    except IndexError:
        raise InputError(f"{group} is not a list of some of the mesh's {count} {noun}; define it again") from None


def _faces(mesh: skfem.Mesh, facets: Array) -> list[tuple[int, ...]]:
    """The node numbers of each facet's corners, in order around the facet. `mesh.facets` has them sorted instead."""
    places = np.empty(mesh.nfacets, dtype=np.int64)
    places[mesh.t2f.ravel()] = np.arange(mesh.t2f.size)
    local_facets, cells = np.divmod(places[facets], mesh.nelements)
    corners = mesh.t[np.array(mesh.refdom.facets)[local_facets], cells[:, None]] + 1
    # The triangular faces of a wedge list one corner twice.
    return [tuple(dict.fromkeys(face)) for face in corners.tolist()]


def _faces_other_way(mesh: skfem.Mesh, boundary: OrientedBoundary) -> bool:
    """Whether an inner facet is seen from the later of its two cells. A `RawMesh` always means the earlier cell."""
    facets = np.asarray(boundary)
    own_cells, other_cells = mesh.f2t[boundary.ori, facets], mesh.f2t[1 - boundary.ori, facets]
    return bool(((other_cells >= 0) & (own_cells > other_cells)).any())
