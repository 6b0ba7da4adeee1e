"""From named groups, which may overlap, to the whole numbers that a file attaches to its elements."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import meshio
import numpy as np

from heatcases.arrays import Array, mask, row_keys
from heatcases.mesh.base import BaseMesh
from heatcases.mesh.io.meshio_export import boundary_facets, cells_and_facets

_NUMBER = re.compile(r"[1-9][0-9]{0,6}")  # a name that can be its own tag; Nastran's fields hold eight digits


def group_tags(mesh: BaseMesh) -> dict[str, int]:
    """Returns a positive tag for each name. A name that is a number keeps that number."""
    names = list({**mesh.regions, **mesh.boundaries, **mesh.node_sets})
    tags = {name: int(name) for name in names if _NUMBER.fullmatch(name)}
    others = [name for name in names if name not in tags]
    return tags | {name: tag for tag, name in enumerate(others, max(tags.values(), default=0) + 1)}


def families(groups: Mapping[str, Array], count: int) -> tuple[Array, list[list[str]]]:
    """Sorts `count` items into families, as MED does: the items of a family are in the same groups.

    Returns the family of each item, from 0, and the names of the groups of each family.
    """
    family = np.zeros(count, dtype=np.int64)
    names: list[list[str]] = [[]]
    for name, members in groups.items():
        inside = mask(members, count)
        _, first, split = np.unique(row_keys(np.column_stack([family, inside])), return_index=True, return_inverse=True)
        names = [[*names[family[item]], name] if inside[item] else names[family[item]] for item in first]
        family = split
    return family, names


@dataclass(frozen=True)
class TaggedMesh:
    """A mesh for a format in which each element has one tag.

    Attributes:
        mesh: The cells, the facets of the boundaries, and the cell array of their tags.
        names: The name of each group that was kept, by its dimension and tag.
        spare_tag: The tag of the cells that are in no region, or None if no cell needs one.
    """

    mesh: meshio.Mesh
    names: dict[tuple[int, int], str]
    spare_tag: int | None


def with_one_tag_each(mesh: BaseMesh, array: str, losses: list[str], axes: int = 3) -> TaggedMesh:
    """Puts the tags into the cell array named `array`, and adds to `losses` the groups that have to be left out."""
    node_sets = [name for name in mesh.node_sets if name not in mesh.boundaries]
    if node_sets:
        losses.append(f"this format has no node sets, so {node_sets} are left out; a .msh file keeps them")
    mesh = mesh.relabelled(regions=_disjoint(mesh.regions, losses), boundaries=_disjoint(mesh.boundaries, losses))
    facets, boundaries = boundary_facets(mesh)
    result, tags = cells_and_facets(mesh, facets, axes), group_tags(mesh)
    if not mesh.regions and not boundaries:
        return TaggedMesh(result, {}, None)
    spare_tag, names = max(tags.values()) + 1, {}
    values = [np.full(len(block), spare_tag, dtype=np.int32) for block in result.cells]
    for block, own, groups in zip(result.cells, values, (mesh.regions, boundaries), strict=False):
        for name, members in groups.items():
            own[members] = tags[name]
            names[block.dim, tags[name]] = name
    result.cell_data[array] = values
    return TaggedMesh(result, names, spare_tag if spare_tag in values[0] else None)


def _disjoint(groups: Mapping[str, Array], losses: list[str]) -> dict[str, Array]:
    """Where groups overlap, the smaller group is kept. A group is never cut short, since its name would mislead."""
    taken = np.zeros(1 + max((members.max(initial=0) for members in groups.values()), default=0), dtype=bool)
    left_out = []
    for name in sorted(groups, key=lambda name: len(groups[name])):
        if taken[groups[name]].any():
            left_out.append(name)
        else:
            taken[groups[name]] = True
    if left_out:
        losses.append(f"groups cannot overlap in this format, so {left_out} are left out; a .msh file keeps them")
    return {name: members for name, members in groups.items() if name not in left_out}
