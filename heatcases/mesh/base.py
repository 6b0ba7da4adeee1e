"""The data of a mesh: cells of one type, named groups, and the user's own numbers.

Everything inside this package works on `BaseMesh`. The public `Mesh` adds the constructors and the conversions, which
need the generators and the readers, and so stands above them in `mesh.py`.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from heatcases.arrays import Array, find_rows, frozen, mask
from heatcases.mesh.cells import CellType
from heatcases.mesh.geometry import Geometry
from heatcases.mesh.topology import Topology
from heatcases.readonly import ReadOnlyMapping


@dataclass(frozen=True, eq=False, repr=False)
class BaseMesh:
    """Nodes in metres, and cells as rows of node indices, from 0, in VTK's order. A cell may have either orientation.

    A *side* is one facet of one cell, written `cell * facets_per_cell + facet`.
    """

    nodes: Array
    cells: Array
    kind: CellType
    regions: Mapping[str, Array] = field(default_factory=dict)  # cell indices
    boundaries: Mapping[str, Array] = field(default_factory=dict)  # sides; one of the two for an inner facet
    node_sets: Mapping[str, Array] = field(default_factory=dict)  # node indices
    node_labels: Array | None = None  # the user's numbers, where they are not 1, 2, 3...
    cell_labels: Array | None = None
    surfaces: Mapping[int, Array] = field(default_factory=dict)  # the sides on each surface of `geometry`
    geometry: Geometry | None = None
    unit: str = "m"  # of the coordinates in probes, expressions, messages and plots
    scale: float = 1.0  # metres in one `unit`
    notes: tuple[str, ...] = ()  # what was done to the user's mesh; they become the run's warnings
    seconds: float = 0.0  # spent reading or generating
    # The faces of each region that holds only one face of some of its cells; see `mesh.shell_faces`.
    _shell_faces: Mapping[str, Array] = field(default_factory=dict)

    def __post_init__(self) -> None:
        object.__setattr__(self, "nodes", _owned(self.nodes, np.float64))
        object.__setattr__(self, "cells", _owned(self.cells, np.int32))
        object.__setattr__(self, "notes", tuple(self.notes))
        for name in ("node_labels", "cell_labels"):
            if getattr(self, name) is not None:
                object.__setattr__(self, name, _owned(getattr(self, name), np.int64))
        for name in ("regions", "boundaries", "node_sets", "surfaces", "_shell_faces"):
            groups = {key: _owned(members, np.int64) for key, members in getattr(self, name).items()}
            object.__setattr__(self, name, ReadOnlyMapping(groups))

    def __reduce__(self) -> tuple[type[Self], tuple[object, ...]]:
        """A copy or a pickle goes through the constructor, which makes it read-only and leaves the caches behind."""
        return type(self), tuple(getattr(self, item.name) for item in fields(self))

    def __repr__(self) -> str:
        return (
            f"<Mesh of {len(self.cells)} {self.kind.name} cells and {len(self.nodes)} nodes, "
            f"regions {list(self.regions)}, boundaries {list(self.boundaries)}>"
        )

    @property
    def dimension(self) -> int:
        """The number of axes: 1, 2 or 3."""
        return self.kind.dimension

    @property
    def order(self) -> int:
        """The degree of the elements: 1 for linear, 2 for quadratic."""
        return self.kind.order

    @property
    def node_numbers(self) -> Array:
        """The user's own number for each node."""
        return np.arange(1, len(self.nodes) + 1) if self.node_labels is None else self.node_labels

    @property
    def cell_numbers(self) -> Array:
        """The user's own number for each cell."""
        return np.arange(1, len(self.cells) + 1) if self.cell_labels is None else self.cell_labels

    @property
    def facets_per_cell(self) -> int:
        return len(self.kind.facet_corners)

    @cached_property
    def topology(self) -> Topology:
        return Topology(self.nodes, self.cells, self.kind)

    @cached_property
    def extent(self) -> float:
        """The longest edge of the bounding box, in metres."""
        return max(float(np.ptp(axis)) for axis in self.nodes.T)

    @cached_property
    def roundoff(self) -> float:
        """The distance below which two positions cannot be told apart, which grows away from the origin."""
        return 8 * float(np.spacing(max(self.nodes.max(), -self.nodes.min())))

    def side_nodes(self, sides: Array) -> Array:
        """The nodes of each side, in the order of `kind.facet_type`."""
        cells, facets = np.divmod(sides, self.facets_per_cell)
        return self.cells[cells[:, None], self.kind.facet_nodes[facets]]

    def find_sides(self, corners: Array) -> Array:
        """For each row of corner nodes, a side that has those corners, or -1 if there is none."""
        count = self.kind.facet_type.corners
        touched = mask(corners.ravel(), len(self.nodes))[self.cells[:, : self.kind.corners]]
        cells = np.flatnonzero(touched.sum(axis=1) >= count)
        sides = (cells[:, None] * self.facets_per_cell + np.arange(self.facets_per_cell)).ravel()
        return np.append(sides, -1)[find_rows(corners, self.side_nodes(sides)[:, :count])]

    def relabelled(self, **changes: Any) -> Self:
        """Returns a copy with other groups or notes. The copy shares the topology, which is costly to work out."""
        assert not {"nodes", "cells", "kind"} & set(changes)
        if "regions" in changes:
            # A region that is defined anew, as by a `where`, is no longer the file's surface of that name.
            kept = [name for name in self._shell_faces if changes["regions"].get(name) is self.regions[name]]
            changes["_shell_faces"] = {name: self._shell_faces[name] for name in kept}
        mesh = replace(self, **changes)
        mesh.__dict__["topology"] = self.topology
        return mesh

    def position(self, point: Array) -> str:
        """Formats a point for a message. `point` is in metres, and the text is in the mesh's unit."""
        return "(" + ", ".join(f"{value:.10g}" for value in np.round(point, 15) / self.scale) + f") {self.unit}"


def _owned(values: ArrayLike, dtype: DTypeLike) -> Array:
    """A read-only array that the caller cannot change. Only a read-only array, as of another mesh, is not copied."""
    read_only = isinstance(values, np.ndarray) and not values.flags.writeable
    return frozen(np.array(values, dtype=dtype, order="C", copy=None if read_only else True))


# A function from mesh to mesh returns the class that it was given, so a public `Mesh` stays one.
AnyMesh = TypeVar("AnyMesh", bound=BaseMesh)
