"""Salome's MED files, which gmsh reads."""

from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from heatcases.errors import InputError, SolveError
from heatcases.files import decode, read_bytes
from heatcases.mesh.convert.element_types import SHAPES, WIDTHS
from heatcases.mesh.convert.raw import RawBlock, RawMesh
from heatcases.mesh.gmsh.model import ElementBlock
from heatcases.mesh.gmsh.process import run
from heatcases.mesh.io.gmsh_types import gmsh_block
from heatcases.mesh.io.streams import damaged

_HDF5 = b"\x89HDF\r\n\x1a\n"
_SHAPES = {"Quadrilateral": "quad", "Tetrahedron": "tetra", "Hexahedron": "hex", "Prism": "wedge"}


def read(path: Path, name: str | None = None) -> RawMesh:
    data = read_bytes(path)
    if not data.startswith(_HDF5):
        raise InputError("is not a MED file, which is HDF5 inside; export it again")
    # gmsh would run a neighbouring NAME.opt as a script, so it gets a copy with no neighbours.
    with TemporaryDirectory(prefix="heatcases-") as folder:
        copy = Path(folder).resolve() / "mesh.med"
        copy.write_bytes(data)
        try:
            model, node_groups, names = run("heatcases.mesh.gmsh.jobs.read:med", path=str(copy), name=name)
        except InputError as error:
            raise InputError(str(error).replace(str(copy), path.name)) from None
        except SolveError as error:
            if not str(error).startswith("gmsh stopped"):
                raise
            raise damaged("reading it crashed gmsh") from None
    raw = RawMesh(model.numbers, model.positions, [_block(block) for block in model.blocks], node_groups=node_groups)
    for group in model.groups:
        key = group.dimension, decode(group.name.encode())
        raw.element_groups[key] = np.append(raw.element_groups.get(key, group.elements[:0]), group.elements)
    if name is None and len(names) > 1:
        raw.notes.append(
            f"the file has several meshes and {names[0]!r} was read; name picks one of {names[1:]} instead"
        )
    return raw


def _block(block: ElementBlock) -> RawBlock:
    shape = _SHAPES.get(block.family, block.family.lower())
    (name,) = (name for name in SHAPES if (SHAPES[name].name, WIDTHS[name]) == (shape, block.nodes.shape[1]))
    order = np.argsort(block.numbers)  # gmsh has sorted them by family
    return gmsh_block(name, block.numbers[order], block.nodes[order])
