"""Writes a mesh through meshio, which by itself drops cells and groups that a format cannot hold.

`formats` says what each format holds, `writers` puts the groups where each format wants them, and `write_mesh` checks,
warns, and replaces the file only when the new file is complete.
"""

import re
import warnings
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import meshio
import numpy as np

from heatcases.errors import InputError
from heatcases.mesh.base import BaseMesh
from heatcases.mesh.io.meshio_export import for_export
from heatcases.mesh.io.writing.formats import FORMATS, Format, format_name

# Rounding is worth a warning if it moves a node by more than this share of the narrowest cell's width.
_NOTICEABLE_SHIFT = 1e-6


def write_mesh(mesh: BaseMesh, path: Path, file_format: str | None) -> None:
    """See `Mesh.write`. Errors do not name the file; the caller does."""
    name = format_name(path, file_format)
    form = FORMATS[name]
    if mesh.kind.name not in form.cell_types:
        raise InputError(
            f"meshio cannot write {mesh.kind.name} cells in the {name} format; write a .msh or .vtu file, or use "
            f"`cell` and `order` to make a mesh of one of these types: {', '.join(form.cell_types)}"
        )
    losses: list[str] = []
    exported = for_export(mesh, losses)
    within_node_sets = [boundary for boundary in mesh.boundaries if boundary not in exported.boundaries]
    if within_node_sets and not form.lists_nodes:
        losses.append(f"the node sets {within_node_sets} also serve as boundaries; only .inp and .med files keep that")
    mesh = _rounded(_with_legal_names(exported, form, losses), form, losses)
    if not form.keeps_numbers and (mesh.node_labels is not None or mesh.cell_labels is not None):
        losses.append("the nodes and cells keep their order but are numbered from 1; a .vtu file keeps their numbers")
    try:
        folder = path.parent.resolve(strict=True)
        with TemporaryDirectory(prefix=".heatcases-", dir=folder) as staging:
            # Some of meshio's text writers use `repr`, which since NumPy 2 gives "np.float64(0.5)".
            with np.printoptions(legacy="1.25"):
                form.write(mesh, Path(staging, path.name), losses)
            # TetGen's format is two files. A symbolic link stays, and the file behind it is replaced.
            targets = {draft: (folder / draft.name).resolve() for draft in Path(staging).iterdir()}
            if any(target.exists() and not target.is_file() for target in targets.values()):
                raise InputError("is a folder or a device; give the name of a file")
            # The warnings come first, so that the earlier file stays if the user has turned warnings into errors.
            for loss in losses:
                warnings.warn(f"{path}: {loss}", stacklevel=3)
            for draft, target in targets.items():
                draft.replace(target)
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror or error}") from None
    except meshio.WriteError as error:
        raise InputError(f"meshio cannot write this file in the {name} format: {error}") from None


def _with_legal_names(mesh: BaseMesh, form: Format, losses: list[str]) -> BaseMesh:
    """Replaces the characters that the format forbids in a name, and keeps different names different."""

    def identity(name: str) -> str:
        return name.casefold() if form.ignores_case else name

    legal = {
        name: re.sub(form.forbidden, "_", name)[: form.longest_name]
        for name in {**mesh.regions, **mesh.boundaries, **mesh.node_sets}
    }
    taken = set()
    for name in sorted(legal, key=lambda name: legal[name] != name):  # a name that is legal already has priority
        stem, copy = legal[name], 1
        while identity(legal[name]) in taken:
            copy += 1
            suffix = f"_{copy}"
            legal[name] = stem[: form.longest_name - len(suffix)] + suffix
        taken.add(identity(legal[name]))
    changes = [f"{old!r} is written as {new!r}" for old, new in legal.items() if old != new]
    if changes:
        losses.append(f"this format restricts names, so {', '.join(changes)}")
    tables = {"regions": mesh.regions, "boundaries": mesh.boundaries, "node_sets": mesh.node_sets}
    return mesh.relabelled(
        **{table: {legal[name]: members for name, members in groups.items()} for table, groups in tables.items()}
    )


def _rounded(mesh: BaseMesh, form: Format, losses: list[str]) -> BaseMesh:
    if form.digits is None:
        return mesh
    nodes = np.char.mod(f"%.{form.digits - 1}e", mesh.nodes).astype(float)
    shift = np.abs(nodes - mesh.nodes).max()
    if shift > _NOTICEABLE_SHIFT * mesh.topology.narrowest:
        losses.append(f"this format keeps {form.digits} digits, which moves nodes by up to {shift:.1g} m")
    return replace(mesh, nodes=nodes)
