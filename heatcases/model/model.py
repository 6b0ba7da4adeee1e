"""A problem as the solvers see it: a mesh, a sum of terms and fixed temperatures, all in numbers."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from heatcases.arrays import Array
from heatcases.fem.subdivision.extent import Extent
from heatcases.fem.subdivision.fine_rule import FineRule
from heatcases.mesh.mesh import Mesh
from heatcases.model.schedule import Schedule
from heatcases.physics.terms import Contribution
from heatcases.problem.coefficients.coefficient import At, Field


@dataclass(frozen=True)
class Section:
    """What turns a length or an area of the mesh into a volume of the body, or into an area of its faces."""

    depth: Field  # a plate's thickness, a rod's area, or 1
    faces: Field | None  # 2 for a plate, the perimeter for a rod
    axisymmetric: bool

    def weight(self, at: At, through_faces: bool = False) -> Any:
        field = self.faces if through_faces else self.depth
        assert field is not None
        return field(at) * (2 * np.pi * np.maximum(at.x[0], 0.0) if self.axisymmetric else 1.0)


@dataclass(frozen=True, eq=False)
class Fixed:
    name: str
    nodes: Array
    sides: Array
    temperature: Field


@dataclass(frozen=True, eq=False, kw_only=True)
class Model:
    mesh: Mesh
    section: Section
    terms: tuple[Contribution, ...]
    stores: tuple[Contribution, ...]  # the terms that act on ∂T/∂t
    fixed: tuple[Fixed, ...]  # the later one holds at a shared node
    initial: tuple[tuple[Array, Field], ...]  # cells, and their temperature at t = 0
    schedule: Schedule | None
    probes: Mapping[str, Array]  # in the mesh's unit
    accounts: tuple[str, ...]  # the names of the heat flows
    absolute_zero: float
    penalty: float
    quadrature: int | None
    warnings: tuple[str, ...]
    hand_sized: bool  # so few cells that curved ones cost nothing to integrate to round-off

    def extent(self, term: Contribution) -> Extent:
        return Extent(self.mesh, term.members, term.on_sides, self.absolute_zero)

    @cached_property
    def fine_rules(self) -> dict[Contribution, FineRule]:
        """Those that have been needed so far. They are slow to find, and afterwards tell what was too fine."""
        return {}
