"""Meshes of STEP and BREP geometry."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from time import perf_counter

import numpy as np

from heatcases.arrays import Array
from heatcases.errors import InputError
from heatcases.files import read_text
from heatcases.mesh.base import BaseMesh
from heatcases.mesh.gmsh.layout import CadFile, Layout
from heatcases.mesh.gmsh.process import run
from heatcases.mesh.gmsh.settings import chosen_kind, positive
from heatcases.mesh.gmsh.sizes import THIN_LAYER, planned, thin_fragments
from heatcases.mesh.gmsh.step import painted
from heatcases.mesh.gmsh.unstructured import Frame, generate, merged, survey

MAX_CAD_BYTES = 256 * 2**20
_MILLIMETRE = 1e-3  # the unit to which OpenCASCADE converts a STEP file


@dataclass(frozen=True)
class CadGeometry:
    """It keeps the file's content, so that it still works when the file has changed or gone."""

    file: CadFile
    frame: Frame

    def project(self, points: Array, members: Mapping[int, Array]) -> Array:
        chosen = np.unique(np.concatenate([np.zeros(0, dtype=int), *members.values()]))
        local = {tag: np.searchsorted(chosen, own) for tag, own in members.items()}
        before = self.frame.to_gmsh(points[chosen])
        after = run("heatcases.mesh.gmsh.jobs.cad:project", file=self.file, points=before, members=local)
        if not np.isfinite(after).all():
            raise InputError("mesh.file: new nodes cannot be placed on its surfaces; repair the geometry")
        moved = points.copy()
        moved[chosen] += self.frame.length * (after - before) @ self.frame.axes[: points.shape[1]].T
        return moved


def mesh_cad(
    path: Path | str, *, size: float | None = None, cell: str | None = None, order: int = 2, scale: float | None = None
) -> BaseMesh:
    """`size` is in a unit of `scale` metres, and so is a BREP file. A STEP file states its own unit."""
    started = perf_counter()
    scale = 1.0 if scale is None else positive(scale, "mesh.unit")
    size = None if size is None else positive(size, "mesh.size")
    file = _whole(read_text(Path(path), MAX_CAD_BYTES))
    notes = []
    length = _MILLIMETRE if file.format == "step" else scale
    if file.format == "step" and b"LENGTH_UNIT" not in file.content:
        notes.append("mesh.file: the STEP file states no unit, so it was read in millimetres")
    layout = survey(file)
    origins, kind = layout.origins, chosen_kind(layout.origins.dimension, cell, order)
    frame = Frame(np.zeros(3), np.eye(3), length) if kind.dimension == 3 else _plane(layout, length, notes)
    plan = planned(layout, kind, None if size is None else size * scale / length, {})

    names = origins.names or {}
    taken = {(dimension, own) for (dimension, _), own in names.items()}

    def name(dimension: int, number: int) -> str:
        """What has no name goes by its number, and must not join something whose name is that number."""
        unnamed = f"{number} (unnamed)" if (dimension, str(number)) in taken else str(number)
        return names.get((dimension, number), unnamed)

    top = kind.dimension
    if origins.dropped and top == 3:
        notes.append(f"mesh.file: {origins.dropped} faces belong to no solid and were left out; check the volume")
    thin = {name(top, origins.fragments[tag][-1]) for tag in thin_fragments(layout, plan)}
    notes += [f"mesh.file: {region!r} {THIN_LAYER}" for region in sorted(thin)]
    for covers in sorted({tuple(covers) for covers in origins.fragments.values() if len(covers) > 1}):
        *others, last = (repr(name(top, number)) for number in covers)
        notes.append(f"mesh.file: {', '.join(others)} and {last} overlap, and what they share went to {last}")

    def dress(mesh: BaseMesh) -> BaseMesh:
        sides = {tag: mesh.boundaries[str(tag)] for tag in origins.faces}
        # Where two solids touch, their faces are inside the body, and a condition on either is not meant for there.
        exposed = {tag: own[np.isin(own, mesh.topology.outer)] for tag, own in sides.items()}
        return mesh.relabelled(
            regions=merged(
                (name(top, covers[-1]), mesh.regions[str(tag)]) for tag, covers in origins.fragments.items()
            ),
            boundaries=merged(
                (name(top - 1, face), own) for tag, own in exposed.items() for face in origins.faces[tag]
            ),
            surfaces=sides,
            geometry=CadGeometry(file, frame),
            scale=scale,
            notes=tuple(notes),
        )

    mesh = generate(file, layout, plan, kind, frame, dress, "mesh.size")
    return replace(mesh, seconds=perf_counter() - started)


def _whole(text: str) -> CadFile:
    """OpenCASCADE takes what it can from a truncated file, or hangs on it."""
    text = text.strip()
    if not text:
        raise InputError("the file is empty")
    if re.match(r"(?:/\*.*?\*/\s*)*+ISO-10303-21\s*;", text, re.DOTALL):
        form, complete = "step", "END-ISO-10303-21" in text
    elif re.match(r"(DBRep_DrawableShape\s+)?CASCADE Topology V\d", text):
        # Each shape's record ends with a star, and after the last comes the shape that holds them all.
        count, last = re.search(r"^TShapes (\d{1,12})$", text, re.MULTILINE), text.rpartition("*")[2]
        form = "brep"
        complete = bool(count and int(count[1]) == text.count("*") and re.match(r"\s*[-+ie]\d+ \d+", last))
    else:
        raise InputError("is neither STEP nor BREP text; export the geometry again in one of these formats")
    if not complete:
        raise InputError(f"the {form.upper()} file is truncated; copy or export it again")
    text, labels = painted(text) if form == "step" else (text, [])
    return CadFile(f"{text}\n".encode(), form, labels)


def _plane(layout: Layout, length: float, notes: list[str]) -> Frame:
    """The frame in which a 2D drawing has no z."""
    middle = layout.samples.mean(axis=0)
    points = layout.samples - middle
    normal = np.linalg.svd(points, full_matrices=False)[2][2]
    curved = any(entity.radius < np.inf for tag, entity in layout.entities.items() if tag[0] == 2)
    if curved or np.abs(points @ normal).max() > 1e-6 * np.abs(points).max():
        raise InputError("has no solids, and its faces are not in one plane; export the part as a solid")
    across = int(np.abs(normal).argmax())
    if np.abs(normal[across]) > 1 - 1e-14:
        normal = np.eye(3)[across]
    first, second = np.delete(np.eye(3), across, axis=0)
    first = first - (first @ normal) * normal
    first /= np.linalg.norm(first)
    other = np.cross(normal, first)
    axes = np.array([first, other * np.sign(other @ second), normal])
    if normal[2] != 1:
        x, y = ("(" + ", ".join(f"{value + 0.0:.4g}" for value in axis) + ")" for axis in axes[:2])
        notes.append(f"mesh.file: the drawing is not in the xy plane; x now runs along {x} and y along {y}")
    return Frame(np.array([0, 0, -length * middle @ normal]), axes, length)
