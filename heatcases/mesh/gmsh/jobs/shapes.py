"""Draw shapes with pygmsh. Its `with` block is not used: that would start gmsh again with the user's options."""

from collections import defaultdict

import gmsh
import numpy as np
from pygmsh.occ import Geometry

from heatcases.arrays import Array
from heatcases.errors import InputError
from heatcases.mesh.gmsh.layout import Origins, Sketch, Tag
from heatcases.mesh.gmsh.solids import Ball, Cylinder, Polygon, Solid


def draw(sketch: Sketch) -> Origins:
    """Cut all the shapes by each other, and keep the fragments whose last shape is not a hole."""
    geometry = Geometry()
    drawn = [_add(geometry, solid) for solid in sketch.solids]
    dimension = drawn[0][0]
    # pygmsh's own boolean_fragments drops the map from shapes to fragments.
    parts = gmsh.model.occ.fragment(drawn, [])[1] if len(drawn) > 1 else [drawn]
    geometry.synchronize()
    fragments, faces = defaultdict(list), defaultdict(list)
    for index, own in enumerate(parts):
        for _, tag in own:
            fragments[tag].append(index)
        for _, tag in gmsh.model.getBoundary(own, combined=True, oriented=False):
            faces[abs(tag)].append(index)
    holes = sketch.holes
    cutting = {
        later
        for covers in fragments.values()
        for earlier, later in zip(covers, covers[1:], strict=False)
        if holes[later] and not holes[earlier]
    }
    kept = {tag: covers for tag, covers in fragments.items() if not holes[covers[-1]]}
    if not kept:
        raise InputError(f"mesh.shapes[{max(cutting) + 1}]: this hole leaves nothing; check its size and its place")
    gmsh.model.occ.remove([(dimension, tag) for tag in fragments if tag not in kept], recursive=True)
    geometry.synchronize()
    left = {tag: faces[tag] for _, tag in gmsh.model.getEntities(dimension - 1)}
    return Origins(dimension, kept, left, frozenset(cutting))


def _add(geometry: Geometry, solid: Solid) -> Tag:
    if isinstance(solid, Polygon):
        return geometry.add_polygon(solid.corners.tolist()).dim_tag
    if isinstance(solid, Cylinder):
        return geometry.add_cylinder(_in_space(solid.base), _in_space(solid.axis), solid.radius).dim_tag
    if isinstance(solid, Ball):
        add = geometry.add_disk if len(solid.centre) == 2 else geometry.add_ball
        return add(_in_space(solid.centre), solid.radius).dim_tag
    low, sides = _in_space(solid.low), (solid.high - solid.low).tolist()
    if len(sides) == 1:
        return geometry.add_line(geometry.add_point(low), geometry.add_point(_in_space(solid.high))).dim_tag
    return (geometry.add_rectangle(low, *sides) if len(sides) == 2 else geometry.add_box(low, sides)).dim_tag


def _in_space(point: Array) -> list[float]:
    return np.pad(point, (0, 3 - len(point))).tolist()
