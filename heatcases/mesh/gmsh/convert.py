"""From gmsh's arrays to a Mesh."""

import numpy as np

from heatcases.arrays import Array
from heatcases.errors import InputError
from heatcases.mesh.base import BaseMesh
from heatcases.mesh.cells import CELL_TYPES, CellType
from heatcases.mesh.gmsh.model import ElementBlock, GmshModel
from heatcases.mesh.refinement.uniform import without_unused_nodes

_SHAPES = {"Line": "line", "Triangle": "triangle", "Quadrilateral": "quad", "Tetrahedron": "tetra", "Hexahedron": "hex"}


def as_mesh(model: GmshModel) -> BaseMesh:
    """For a model that we generated: one cell type, lying along the first axes. gmsh's numbers become the labels."""
    dimension = max((block.dimension for block in model.blocks), default=0)
    if not dimension:
        raise InputError("gmsh made no cells; check the geometry")
    block, *others = [block for block in model.blocks if block.dimension == dimension]
    if others:
        raise InputError(f"gmsh made both {block.family} and {others[0].family} cells; ask for triangles or tetrahedra")
    kind, order = in_vtk_order(block)
    by_number, cell_order = np.argsort(model.numbers), np.argsort(block.numbers)
    node_numbers, cell_numbers = model.numbers[by_number], block.numbers[cell_order]
    mesh = BaseMesh(
        model.positions[by_number, :dimension],
        np.searchsorted(node_numbers, block.nodes[cell_order][:, order]),
        kind,
        node_labels=node_numbers,
        cell_labels=cell_numbers,
    )
    regions, boundaries = {}, {}
    for group in model.groups:
        if group.dimension == dimension:
            regions[group.name] = np.flatnonzero(np.isin(cell_numbers, group.elements))
        elif group.dimension == dimension - 1:
            corners = [
                facets.nodes[np.isin(facets.numbers, group.elements), : kind.facet_type.corners]
                for facets in model.blocks
                if facets.dimension == group.dimension
            ]
            sides = mesh.find_sides(np.searchsorted(node_numbers, np.vstack(corners)))
            if (sides < 0).any():
                raise InputError(f"the boundary {group.name!r} has facets that belong to no cell; check the geometry")
            boundaries[group.name] = np.unique(sides)
    return without_unused_nodes(mesh.relabelled(regions=regions, boundaries=boundaries))


def in_vtk_order(block: ElementBlock) -> tuple[CellType, Array]:
    """The block's cell type, and the columns of its nodes in that type's order."""
    for kind in CELL_TYPES.values():
        if kind.shape == _SHAPES.get(block.family) and len(kind.reference) == len(block.reference):
            on_unit_cell = (block.reference + 1) / 2 if block.reference.min() < 0 else block.reference
            return kind, np.abs(kind.reference[:, None] - on_unit_cell).sum(axis=2).argmin(axis=1)
    raise InputError(f"{block.family} cells of {len(block.reference)} nodes are not supported")
