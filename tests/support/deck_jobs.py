"""Jobs in which gmsh writes the text formats, as a source of node orders and sizes that is not ours."""

import gmsh
import numpy as np


def one_element(path, code):
    """A sheared element with straight edges. Gives its size."""
    _, dimension, _, count, reference, _ = gmsh.model.mesh.getElementProperties(code)
    points = np.zeros((count, 3))
    points[:, :dimension] = (
        reference.reshape(count, -1) @ (np.triu(np.ones((3, 3))) * [2, 3, 5])[:dimension, :dimension]
    )
    entity = gmsh.model.addDiscreteEntity(dimension)
    gmsh.model.mesh.addNodes(dimension, entity, 1 + np.arange(count), points.ravel())
    gmsh.model.mesh.addElementsByType(entity, code, [1], 1 + np.arange(count))
    gmsh.write(path)
    return _size(dimension, entity)


def sector(path, layers, recombine, options):
    """A quarter of a ring, extruded, in curved cells. Gives its volume and the area of its outer wall."""
    geo = gmsh.model.geo
    line = geo.addLine(geo.addPoint(1, 0, 0), geo.addPoint(2, 0, 0))
    ring = geo.revolve([(1, line)], 0, 0, 0, 0, 0, 1, np.pi / 2, [3], recombine=recombine)[1]
    geo.extrude([ring], 0, 0, 0.7, [2] if layers else [], recombine=layers)
    geo.synchronize()
    wall = max((tag for _, tag in gmsh.model.getEntities(2)), key=_reach)
    gmsh.model.addPhysicalGroup(3, [1], 5, name="ring")
    gmsh.model.addPhysicalGroup(2, [wall], 6, name="wall")
    for name, value in {"MeshSizeMax": 0.6, "ElementOrder": 2, "SecondOrderIncomplete": 1, **options}.items():
        gmsh.option.setNumber(f"Mesh.{name}", value)
    gmsh.model.mesh.generate(3)
    gmsh.write(path)
    return _size(3, 1), _size(2, wall)


def _reach(surface):
    return min(np.hypot(*gmsh.model.getValue(0, tag, [])[:2]) for _, tag in _corners(surface))


def _corners(surface):
    return gmsh.model.getBoundary([(2, surface)], recursive=True)


def _size(dimension, entity):
    total = 0.0
    for code in gmsh.model.mesh.getElementTypes(dimension, entity):
        points, weights = gmsh.model.mesh.getIntegrationPoints(code, "Gauss6")
        determinants = gmsh.model.mesh.getJacobians(code, points, entity)[1]
        total += (np.abs(determinants).reshape(-1, len(weights)) @ weights).sum()
    return float(total)
