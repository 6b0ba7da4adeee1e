"""Join solids and faces where they touch, and find what became of each.

gmsh numbers the result afresh, but for an entity that it left unchanged it reports the old number, which may now be
another entity's. Such entities are found again by their place and size.
"""

from typing import NamedTuple

import gmsh
import numpy as np

from heatcases.arrays import Array
from heatcases.mesh.gmsh.layout import Tag

_SAME = 1e-3  # of an entity's diagonal; joining may widen OpenCASCADE's tolerances, and so its bounding box


class Fragments(NamedTuple):
    """For each entity that was given, a list of the new entities."""

    actual: list[list[Tag]]
    reported: list[list[Tag]]  # by gmsh


def fragmented(given: list[Tag]) -> Fragments:
    """Cut the `given` entities of the current model by each other."""
    occ = gmsh.model.occ
    signatures = [_signature(tag) for tag in given]
    gmsh.option.setNumber("Geometry.OCCBooleanPreserveNumbering", 0)  # with it, the map loses some faces
    reported = occ.fragment(given, [])[1]
    occ.synchronize()
    entities = {dimension: gmsh.model.getEntities(dimension) for dimension in {tag[0] for tag in given}}
    after = {dimension: np.array([_signature(tag) for tag in tags]) for dimension, tags in entities.items()}
    actual = []
    for tag, before, parts in zip(given, signatures, reported, strict=True):
        if parts in ([], [tag]):
            distances = np.linalg.norm(after[tag[0]] - before, axis=1)
            diagonal = np.linalg.norm(before[3:6] - before[:3])
            if distances.min() <= _SAME * diagonal:
                parts = [entities[tag[0]][distances.argmin()]]
        actual.append(parts)
    return Fragments(actual, reported)


def _signature(tag: Tag) -> Array:
    """Ten lengths: the two corners of the bounding box, the centroid, and the size."""
    occ = gmsh.model.occ
    size = abs(occ.getMass(*tag)) ** (1 / tag[0])
    return np.array([*occ.getBoundingBox(*tag), *occ.getCenterOfMass(*tag), size])
