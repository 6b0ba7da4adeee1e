"""Have gmsh read a MED file. h5py finds what gmsh passes over, and runs here too: a bad file can crash either."""

from typing import Any

import gmsh
import h5py
import numpy as np

from heatcases.arrays import Array
from heatcases.errors import InputError, suggest
from heatcases.files import decode
from heatcases.limits import check_nodes
from heatcases.mesh.gmsh.jobs.extract import current_model
from heatcases.mesh.gmsh.model import GmshModel
from heatcases.mesh.io.streams import damaged, parsing

_READ_BY_GMSH = "PO1 SE2 SE3 TR3 TR6 QU4 QU8 QU9 TE4 T10 HE8 H20 H27 PE6 P15 P18 PY5 P13"
_OTHERS = {"POG": "polygon", "PO2": "quadratic polygon", "POE": "polyhedron", "TR7": "triangle7", "SE4": "line4"}
_NAME_BYTES = 80


def med(path: str, name: str | None) -> tuple[GmshModel, dict[str, Array], list[str]]:
    """The mesh, its groups of nodes, and the names of all the meshes with this one first.

    `path` must end in .med and be alone in its folder, so that gmsh takes nothing for a script.
    """
    # h5py gives None for an entry that it cannot open.
    with parsing("MED", TypeError, AttributeError), h5py.File(path, "r") as file:
        names = list(file["ENS_MAA"])
        chosen = names[-1] if name is None else next((own for own in names if own.strip() == name.strip()), None)
        if chosen is None:
            raise InputError(f"name: the file has no mesh {name!r}; {suggest(name, names)}")
        mesh = file["ENS_MAA"][chosen]
        step = mesh if "NOE" in mesh else mesh[min(mesh)]  # version 2 has no time steps
        check_nodes(step["NOE/COO"].size / 3, "MED")
        count = _count_elements(step)
        node_groups = _node_groups(step["NOE"], mesh.get("FAS") or file.get(f"FAS/{chosen}", {}))
    gmsh.open(path)
    gmsh.model.setCurrent(chosen)
    with parsing("MED"):
        model = current_model()
    if sum(len(block.numbers) for block in model.blocks) != count:
        raise damaged(f"gmsh did not find all {count:,} elements")
    return model, node_groups, [own.strip() for own in (chosen, *(own for own in names if own != chosen))]


def _count_elements(step: Any) -> int:
    tables = step.get("MAI", {})
    unknown = [_OTHERS.get(kind, kind) for kind in tables if kind not in _READ_BY_GMSH.split()]
    if unknown:
        raise InputError(f"{' and '.join(unknown)} elements are not supported; mesh with linear or quadratic cells")
    return sum(int(table["NOD"].attrs["NBR"]) for table in tables.values())


def _node_groups(nodes: Any, families: Any) -> dict[str, Array]:
    """A node is in one family, and a family in any number of groups."""
    if "FAM" not in nodes:
        return {}
    membership = nodes["FAM"][()]
    numbers = nodes["NUM"][()] if "NUM" in nodes else 1 + np.arange(len(membership))
    groups: dict[str, Array] = {}
    for family in families.get("NOEUD", {}).values():
        letters = family["GRO/NOM"][()].tobytes() if "GRO" in family else b""
        for start in range(0, len(letters), _NAME_BYTES):
            name = decode(letters[start : start + _NAME_BYTES].split(b"\0")[0]).strip()
            groups[name] = np.append(groups.get(name, numbers[:0]), numbers[membership == family.attrs["NUM"]])
    return groups
