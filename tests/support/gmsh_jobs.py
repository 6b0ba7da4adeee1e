"""Jobs for the tests of the gmsh child, which imports this module."""

import os
import time
from pathlib import Path

import gmsh

from heatcases.mesh.gmsh.jobs.extract import current_model


def process_id():
    return os.getpid()


def environment():
    return dict(os.environ)


def crash():
    os._exit(7)


def linger(marker):
    Path(f"{marker}.part").write_text(str(os.getpid()))
    Path(f"{marker}.part").rename(marker)
    time.sleep(60)


def chatter():
    gmsh.option.setNumber("General.Terminal", 1)
    gmsh.logger.write("from gmsh")
    print("from Python", flush=True)
    os.write(2, b"from a library\n")
    return "quiet"


def recombine_all(value=None):
    if value is not None:
        gmsh.option.setNumber("Mesh.RecombineAll", value)
    return gmsh.option.getNumber("Mesh.RecombineAll")


def missing_point():
    gmsh.model.occ.addLine(1, 2)


def box(hexes):
    """2 x 1 x 1, of quadratic cells, with one end named."""
    gmsh.model.occ.addBox(0, 0, 0, 2, 1, 1)
    gmsh.model.occ.synchronize()
    gmsh.model.addPhysicalGroup(3, [1], name="solid")
    gmsh.model.addPhysicalGroup(2, [1], 9)
    gmsh.option.setNumber("Mesh.MeshSizeMin", 0.5)
    if hexes:
        gmsh.model.mesh.setTransfiniteAutomatic()
    gmsh.model.mesh.generate(3)
    gmsh.model.mesh.setOrder(2)
    return current_model()


def read(path):
    gmsh.open(path)
    return current_model()
