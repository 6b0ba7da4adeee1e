"""Real results of pygmsh. They are made in a child process, since gmsh takes over the signals of its process."""

import os
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np


def generated(folder):
    """Every model, by its name and order."""
    path = folder / "models.pickle"
    # gmsh would read the options in the user's home folder.
    environment = os.environ | {"HOME": str(folder), "GMSH_HOME": str(folder)}
    subprocess.run([sys.executable, __file__, path], check=True, capture_output=True, env=environment, timeout=120)
    return pickle.loads(path.read_bytes())


def rod(geometry):
    points = [geometry.add_point([x, 0, 0], 0.4) for x in (0, 1, 3)]
    lines = [geometry.add_line(*points[i : i + 2]) for i in range(2)]
    geometry.add_physical(lines[1], "B")
    geometry.add_physical(points[0], "left")
    geometry.add_physical(points[2], "right")


def strip(geometry, quads=(), labels=("A", "B", "C")):
    """Surfaces of area 1, 2 and 3 in a row."""
    points = [geometry.add_point([x, y, 0], 0.5) for y in (0, 1) for x in (0, 1, 3, 6)]
    upright = [geometry.add_line(points[i], points[i + 4]) for i in range(4)]
    for i, label in enumerate(labels):
        below, above = (geometry.add_line(*points[j : j + 2]) for j in (i, i + 4))
        surface = geometry.add_plane_surface(geometry.add_curve_loop([below, upright[i + 1], -above, -upright[i]]))
        if i in quads:
            geometry.set_transfinite_surface(surface, "Left", [])
            geometry.set_recombined_surfaces([surface])
        if label != "-":
            geometry.add_physical(surface, label)
    geometry.add_physical(upright[0], "left")
    geometry.add_physical(upright[3], "right")
    geometry.add_physical([upright[0], upright[3]], "ends")
    geometry.add_physical(points[1], "spot")


def insert(geometry):
    """pygmsh's numbers for the insert are all valid positions in the block, but those of other cells."""
    strip(geometry, labels=("-", "B", "-"))


def mixed(geometry):
    """The numbers of the triangles lie between those of the quads."""
    strip(geometry, quads=(0, 2))


def unlabelled(geometry):
    strip(geometry, labels=(None, "B", "-"))


def saved_all(geometry):
    import gmsh

    gmsh.option.setNumber("Mesh.SaveAll", 1)
    insert(geometry)


def disk(geometry):
    circle = geometry.add_circle([0, 0, 0], 1, mesh_size=0.2)
    geometry.add_physical(circle.plane_surface, "disk")
    geometry.add_physical(circle.curve_loop.curves, "rim")


def block(geometry, quads=False, **extrusion):
    base = geometry.add_rectangle(0, 1, 0, 1, 0, mesh_size=0.6)
    if quads:
        geometry.set_transfinite_surface(base.surface, "Left", [])
        geometry.set_recombined_surfaces([base.surface])
    middle, _, _ = geometry.extrude(base.surface, [0, 0, 1], **extrusion)
    top, high, _ = geometry.extrude(middle, [0, 0, 2], **extrusion)
    geometry.add_physical(high, "B")
    geometry.add_physical(base.surface, "left")
    geometry.add_physical(top, "right")


def bricks(geometry):
    block(geometry, quads=True, num_layers=2, recombine=True)


def wedges(geometry):
    block(geometry, num_layers=2, recombine=True)


def foil(geometry):
    """A quarter of a tube in two hexahedra, whose arcs bulge by 76 times the thickness of the wall."""
    section = geometry.add_rectangle(1, 1.001, 0, 1, 0, mesh_size=5)
    geometry.set_recombined_surfaces([section.surface])
    for line in section.lines:
        geometry.set_transfinite_curve(line, 2, "Progression", 1)
    geometry.set_transfinite_surface(section.surface, "Left", [])
    geometry.revolve(section.surface, [0, 1, 0], [0, 0, 0], np.pi / 2, num_layers=2, recombine=True)


def ball(geometry):
    geometry.characteristic_length_max = 0.5
    geometry.add_physical(geometry.add_ball([0, 0, 0], 1), "ball")


if __name__ == "__main__":
    import pygmsh

    meshes = {}
    for model in (rod, strip, insert, mixed, unlabelled, saved_all, disk, block, bricks, wedges, foil, ball):
        for order in (1, 2):
            with (pygmsh.occ if model is ball else pygmsh.geo).Geometry() as geometry:
                model(geometry)
                meshes[model.__name__, order] = geometry.generate_mesh(order=order)
    Path(sys.argv[1]).write_bytes(pickle.dumps(meshes))
