"""The groups of a `meshio.Mesh`. Each of meshio's readers leaves them in a different place.

| Source | Members | Names |
|---|---|---|
| pygmsh, Abaqus, FLAC3D, gmsh 4 | `cell_sets`, `point_sets` | their keys |
| gmsh | the cell array `gmsh:physical` | `field_data` |
| MED | the arrays `cell_tags` and `point_tags`, which number *families* | the attributes of the same names |
| VTK, XDMF, Medit, Nastran and others | a cell array of material numbers | `field_data`, or none |
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from urllib.parse import unquote

import meshio
import numpy as np
from numpy.typing import ArrayLike

from heatcases.arrays import Array
from heatcases.errors import InputError
from heatcases.mesh.convert.element_types import SHAPES
from heatcases.mesh.convert.raw import RawBlock
from heatcases.mesh.io.streams import whole
from heatcases.mesh.io.tags import Names, Tagged, by_value, is_material, material_array, material_groups, named, tagged
from heatcases.mesh.io.vtk_cells import CELL_NUMBERS

Groups = dict[tuple[int, str], Array]  # element numbers, by dimension and name
CellSets = dict[str, list[Array]]  # for each name, one array of integers for each block

_NONE = np.zeros(0, dtype=np.int64)
# These hold numbers of entities or of elements, and are not groups.
_NOT_GROUPS = ("gmsh:bounding_entities", "gmsh:geometrical", "cell_ids", CELL_NUMBERS)
_PYGMSH_REMEDY = 'call pygmsh.write("part.msh") inside the `with` block, and read that file with Mesh.read'


def element_groups(source: meshio.Mesh, blocks: Sequence[RawBlock], notes: list[str]) -> Groups:
    """Returns the groups of elements. `blocks` are the blocks of `source`, with their element numbers."""
    parts = defaultdict(list)
    sets = _cell_sets(source, notes)
    for name, members in sets.items():
        for block, positions in zip(blocks, members, strict=True):
            parts[SHAPES[block.type].dimension, name].append(block.numbers[positions])
    for key, numbers in _array_groups(source, blocks, bool(sets), notes):
        parts[key].append(numbers)
    groups = {key: np.unique(np.concatenate(own)) for key, own in parts.items() if any(map(len, own))}
    empty = [name for name in sets if not any(own == name for _, own in groups)]
    if empty:
        notes.append(f"the cell sets {empty} have no elements")
    return groups


def node_groups(source: meshio.Mesh) -> dict[str, Array]:
    """Returns the point indices of each group of nodes."""
    parts = defaultdict(list)
    for name, listed in source.point_sets.items():
        nodes = _integers(listed, f"the point set {name!r}")
        if not _within(nodes, len(source.points)):
            raise InputError(f"the point set {name!r} has indices that are not from 0 to {len(source.points) - 1}")
        parts[str(name)].append(nodes)
    if "point_tags" in source.point_data:
        for family, nodes in by_value(source.point_data["point_tags"]):
            for name in _family_names(getattr(source, "point_tags", {}), family):
                parts[name].append(nodes)
    return {name: np.concatenate(own) for name, own in parts.items()}


def _cell_sets(source: meshio.Mesh, notes: list[str]) -> CellSets:
    """The cell sets, as positions within each block. That is meshio's rule, which two of its sources break."""
    given = {str(name): members for name, members in source.cell_sets.items() if name not in _NOT_GROUPS}
    sets = {name: _one_for_each_block(name, members, len(source.cells)) for name, members in given.items()}
    sizes = [len(block) for block in source.cells]
    entries = [entry for members in given.values() for entry in members]
    if any(entry is None for entry in entries) and not _repeats_between_blocks(sets):
        # pygmsh writes None for a block with no members, and leaves gmsh's unsigned integers in the other entries.
        if all(entry is None or np.asarray(entry).dtype == np.uint64 for entry in entries):
            sets = _from_gmsh_numbers(sets, sizes)
        elif _could_be_gmsh_numbers(sets):
            raise InputError(
                "the cell sets can be read as positions within each block, or as pygmsh's element numbers; pass "
                "pygmsh's mesh unchanged, or, if they are positions, write [] and not None for a block with no members"
            )
    elif "cell_ids" in source.cell_data and all(name.startswith(("zone:", "face:")) for name in sets):
        starts = np.cumsum([0, *sizes[:-1]])  # the FLAC3D reader counts on through the blocks
        sets = {name: [own - start for own, start in zip(sets[name], starts, strict=True)] for name in sets}
    for name, members in sets.items():
        for block, positions in zip(source.cells, members, strict=True):
            if not _within(positions, len(block)):
                raise InputError(
                    f"the cell set {name!r} has positions outside its block of {len(block)} {block.type} cells; "
                    "count the cells of each block from 0"
                )
    if sets.pop("", None) is not None:
        notes.append("a group has no name and was left out; in pygmsh, give add_physical a label")
    return sets


def _one_for_each_block(name: str, members: Sequence[ArrayLike | None], block_count: int) -> list[Array]:
    """The Abaqus reader gives no entry for the blocks that come after the set in the file."""
    if len(members) > block_count:
        raise InputError(f"the cell set {name!r} must hold one list of positions for each of the {block_count} blocks")
    arrays = [_NONE if entry is None else _integers(entry, f"each block of the cell set {name!r}") for entry in members]
    return arrays + [_NONE] * (block_count - len(arrays))


def _integers(listed: ArrayLike, what: str) -> Array:
    try:
        values = np.asarray(listed)
    except ValueError:  # nested lists of unequal lengths
        values = np.zeros(())
    if values.ndim != 1 or (len(values) and values.dtype.kind not in "iu"):
        raise InputError(f"{what} must be a flat list of whole numbers; if it came from a file, use Mesh.read")
    return values.astype(np.int64)


def _within(indices: Array, count: int) -> bool:
    return bool(((indices >= 0) & (indices < count)).all())


def _listed_by_block(sets: CellSets) -> list[Array]:
    """For each block, the distinct numbers that the sets list, in rising order."""
    return [np.unique(np.concatenate(entries)) for entries in zip(*sets.values(), strict=True)]


def _repeats_between_blocks(sets: CellSets) -> bool:
    """An element number is in one block only, so a number that is listed for two blocks is a position."""
    listed = np.concatenate(_listed_by_block(sets))
    return len(np.unique(listed)) < len(listed)


def _could_be_gmsh_numbers(sets: CellSets) -> bool:
    """Whether several blocks share the numbers from 0 up between them, as they do in pygmsh's sets."""
    listed = [numbers for numbers in _listed_by_block(sets) if len(numbers)]
    return len(listed) > 1 and max(numbers[-1] for numbers in listed) + 1 == sum(map(len, listed))


def _from_gmsh_numbers(sets: CellSets, sizes: Sequence[int]) -> CellSets:
    """Turns pygmsh's element numbers, which run through the whole mesh, into positions within each block.

    Each block is sorted by element number, but does not keep the numbers. gmsh gives the lowest numbers to the elements
    that are in a group, so those elements come first in each block, and an element's position is its rank among them.
    A gap in the numbers stands for elements of an unknown block, and then the ranks after the gap prove nothing.
    """
    listed = _listed_by_block(sets)
    everything = np.sort(np.concatenate(listed))
    first_gap = np.count_nonzero(everything == np.arange(len(everything)))
    for numbers, size in zip(listed, sizes, strict=True):
        if len(numbers) > size or (len(numbers) < size and (numbers > first_gap).any()):
            raise InputError(
                "the cell sets hold pygmsh's element numbers, and these cannot be matched with the cells, because a "
                f"group has no label or was removed, or because Mesh.SaveAll is set; {_PYGMSH_REMEDY}"
            )
    return {name: [np.searchsorted(*pair) for pair in zip(listed, sets[name], strict=True)] for name in sets}


def _array_groups(
    source: meshio.Mesh, blocks: Sequence[RawBlock], has_sets: bool, notes: list[str]
) -> Iterator[tuple[tuple[int, str], Array]]:
    """The groups that a cell array gives. Beside cell sets, only an array with a known name is taken for groups."""
    arrays = _scalar_arrays(source)
    if has_sets:
        arrays = {name: values for name, values in arrays.items() if is_material(name)}
    chosen = material_array(arrays, notes)
    if chosen is None:
        return
    per_block = np.split(whole(arrays[chosen], chosen), np.cumsum([len(block.numbers) for block in blocks[:-1]]))
    entries: list[Tagged] = [entry for pair in zip(blocks, per_block, strict=True) for entry in tagged(*pair)]
    names = _tag_names(source)
    if chosen == "gmsh:physical":  # 0 is no group, and a negative tag is a reversed entity
        yield from named([(level, abs(tag), numbers) for level, tag, numbers in entries if tag], names).items()
    elif chosen == "cell_tags" and hasattr(source, "cell_tags"):
        for dimension, family, numbers in entries:
            yield from (((dimension, name), numbers) for name in _family_names(source.cell_tags, family))
    else:  # in our own files, "all" labels the cells that are in no region
        yield from material_groups([entry for entry in entries if names.get(entry[:2]) != "all"], names).items()


def _scalar_arrays(source: meshio.Mesh) -> dict[str, Array]:
    """The cell arrays that have one number for each element, joined over the blocks."""
    arrays = {}
    for name, per_block in source.cell_data.items():
        parts = [np.ravel(values) for values in per_block]
        if [len(part) for part in parts] == [len(block) for block in source.cells]:
            values = np.concatenate([part for part in parts if len(part)] or [_NONE])
            if values.dtype.kind in "iuf" and name not in _NOT_GROUPS:
                arrays[name] = values
        elif is_material(name):
            raise InputError(f"the cell array {name!r} must have one number for each cell of each block")
    return arrays


def _tag_names(source: meshio.Mesh) -> Names:
    """gmsh's names are `{NAME: [tag, dimension]}`. Our VTK files have `{"region NAME": [tag]}`, for any dimension."""
    names: dict[tuple[int, int], str] = {}
    for name, value in source.field_data.items():
        if name == "med:nom" or np.asarray(value).dtype.kind not in "iu":  # MED's entry holds lists of words
            continue
        numbers = np.ravel(value).tolist()
        if len(numbers) == 2:
            names[numbers[1], numbers[0]] = name
        elif len(numbers) == 1 and name.startswith(("region ", "region%20")):
            spelt = name if name.startswith("region ") else unquote(name)  # a legacy VTK file encodes names as in a URL
            names |= {(dimension, numbers[0]): spelt.removeprefix("region ") for dimension in range(4)}
    return names


def _family_names(families: Mapping[int, Sequence[str]], family: int) -> list[str]:
    """In a MED file, a family is the elements or nodes that are in the same groups. Names are padded to 80 letters."""
    return [name.strip("\0 ") for name in families.get(family, ())]
