"""Read gmsh's current mesh through its API. The mesh that pygmsh returns has wrong groups and node orders."""

import gmsh
import numpy as np

from heatcases.mesh.gmsh.model import ElementBlock, GmshModel, Group


def current_model() -> GmshModel:
    numbers, positions, _ = gmsh.model.mesh.getNodes(returnParametricCoord=False)
    blocks = []
    for code, elements, nodes in zip(*gmsh.model.mesh.getElements(), strict=True):
        name, dimension, _, count, reference, _ = gmsh.model.mesh.getElementProperties(code)
        reference = np.reshape(reference[: count * dimension], (count, dimension))
        blocks.append(
            ElementBlock(name.split()[0], reference, elements.astype(int), nodes.astype(int).reshape(-1, count))
        )
    groups = [_group(dimension, tag) for dimension, tag in gmsh.model.getPhysicalGroups()]
    return GmshModel(numbers.astype(int), positions.reshape(-1, 3), blocks, groups)


def _group(dimension: int, tag: int) -> Group:
    entities = gmsh.model.getEntitiesForPhysicalGroup(dimension, tag)
    parts = [part.astype(int) for entity in entities for part in gmsh.model.mesh.getElements(dimension, abs(entity))[1]]
    name = gmsh.model.getPhysicalName(dimension, tag).strip() or str(tag)
    return Group(name, dimension, np.concatenate([np.zeros(0, dtype=int), *parts]))
