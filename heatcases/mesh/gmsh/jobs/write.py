"""Have gmsh write a mesh in our numbering."""

from collections.abc import Sequence

import gmsh
import numpy as np

from heatcases.arrays import Array

# Up to two dimensions, gmsh and VTK list an element's nodes in the same order.
_CODES = {"vertex": 15, "line": 1, "line3": 8, "triangle": 2, "triangle6": 9, "quad": 3, "quad9": 10}


def write(path: str, positions: Array, groups: Sequence[tuple[str, str, Array]]) -> None:
    """A group is a name, a cell type and rows of node indices. Elements are numbered on through the groups."""
    count = 0
    for name, kind, rows in groups:
        dimension = gmsh.model.mesh.getElementProperties(_CODES[kind])[1]
        entity = gmsh.model.addDiscreteEntity(dimension)
        if not count:
            gmsh.model.mesh.addNodes(dimension, entity, 1 + np.arange(len(positions)), positions.ravel())
        gmsh.model.mesh.addElementsByType(entity, _CODES[kind], count + 1 + np.arange(len(rows)), 1 + rows.ravel())
        gmsh.model.addPhysicalGroup(dimension, [entity], name=name)
        count += len(rows)
    gmsh.write(path)
