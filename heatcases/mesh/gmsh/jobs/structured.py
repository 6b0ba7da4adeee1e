"""Transfinite meshes, built with pygmsh.

Its `with` block is not used: that would start gmsh again, with the options in the user's home folder.
"""

from collections.abc import Mapping, Sequence

from pygmsh.geo import Geometry

from heatcases.mesh.gmsh.jobs.extract import current_model
from heatcases.mesh.gmsh.model import GmshModel


def interval(cells: int, order: int, region: str, sides: Sequence[str]) -> GmshModel:
    """Cells of length 1, from the origin."""
    geometry = Geometry()
    ends = [geometry.add_point((0, 0)), geometry.add_point((cells, 0))]
    line = geometry.add_line(*ends)
    geometry.set_transfinite_curve(line, cells + 1, "Progression", 1)
    for end, name in zip(ends, sides, strict=True):
        geometry.add_physical(end, name)
    geometry.add_physical(line, region)
    geometry.generate_mesh(dim=1, order=order)
    return current_model()


def rectangle(cells: Sequence[int], quads: bool, order: int, region: str, sides: Sequence[str]) -> GmshModel:
    """Unit squares from the origin, whole or cut along the rising diagonal. `sides`: left, right, bottom, top."""
    geometry = Geometry()
    across, up = cells
    plate = geometry.add_polygon([(0, 0), (across, 0), (across, up), (0, up)])
    bottom, right, top, left = plate.curves
    for curve, count, name in zip((left, right, bottom, top), (up, up, across, across), sides, strict=True):
        geometry.set_transfinite_curve(curve, count + 1, "Progression", 1)
        geometry.add_physical(curve, name)
    geometry.set_transfinite_surface(plate.surface, "Right", plate.points)
    if quads:
        geometry.set_recombined_surfaces([plate.surface])
    geometry.add_physical(plate.surface, region)
    geometry.generate_mesh(dim=2, order=order)
    return current_model()


def macro_cells(
    points: Mapping[int, Sequence[float]],
    cells: Sequence[Sequence[int]],
    region: str,
    boundaries: Mapping[str, Sequence[tuple[int, int]]],
    arcs: Sequence[tuple[int, int]],
) -> GmshModel:
    """One quadratic element on each list of corners. The edges in `arcs` are circular, about the origin."""
    geometry = Geometry()
    centre = geometry.add_point((0, 0))
    corners = {number: geometry.add_point(point) for number, point in points.items()}
    curves = {}
    for first, last in arcs:
        curves[first, last] = geometry.add_circle_arc(corners[first], centre, corners[last])
    surfaces = []
    for cell in cells:
        edges = list(zip(cell, [*cell[1:], cell[0]], strict=True))
        for first, last in edges:
            if (first, last) not in curves and (last, first) not in curves:
                curves[first, last] = geometry.add_line(corners[first], corners[last])
        loop = geometry.add_curve_loop([curves.get(edge) or -curves[edge[::-1]] for edge in edges])
        surfaces.append(geometry.add_plane_surface(loop))
        geometry.set_transfinite_surface(surfaces[-1], "Left", [corners[number] for number in cell])
        if len(cell) == 4:
            geometry.set_recombined_surfaces(surfaces[-1:])
    for curve in curves.values():
        geometry.set_transfinite_curve(curve, 2, "Progression", 1)
    for name, own in boundaries.items():
        geometry.add_physical([curves.get(edge) or curves[edge[::-1]] for edge in own], name)
    geometry.add_physical(surfaces, region)
    geometry.generate_mesh(dim=2, order=2)
    return current_model()
