"""Not a lesson: `python -m heatcases.cases.meshes FOLDER` writes the meshes of the lessons as gmsh files."""

from argparse import ArgumentParser
from pathlib import Path

from heatcases import load
from heatcases.mesh.gmsh.structured import write_msh

# A file's stem, its case, and its settings.
MESHES: dict[str, tuple[str, dict[str, object]]] = {
    "pin-fin-linear": ("pin-fin", {}),
    "pin-fin-quadratic": ("pin-fin", {"order": 2}),
    "variable-coefficient": ("variable-coefficient", {}),
    "plane-fin-triangles": ("plane-fin", {}),
    "plane-fin-quads": ("plane-fin", {"cell": "quad"}),
    "heated-square": ("heated-square", {}),
    "plate-with-hole-quads": ("plate-with-hole", {}),
    "plate-with-hole-triangles": ("plate-with-hole", {"cell": "triangle"}),
    "transient-plate": ("transient-plate", {}),
    "laplace-square": ("laplace-square", {}),
}


def write_meshes(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for stem, (name, settings) in MESHES.items():
        write_msh(load(name, settings).mesh, folder / f"{stem}.msh")


if __name__ == "__main__":
    parser = ArgumentParser(description="Write the documents' meshes as gmsh files.")
    parser.add_argument("folder", type=Path)
    write_meshes(parser.parse_args().folder)
