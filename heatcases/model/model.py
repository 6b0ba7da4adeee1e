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
from heatcases.physics.operator import Operator
from heatcases.problem.coefficients.coefficient import Coefficient, EvaluationPoints


@dataclass(frozen=True)
class Section:
    """What turns a length or an area of the mesh into a volume of the body, or into an area of its faces."""

    depth: Coefficient  # a plate's thickness, a rod's area, or 1
    faces: Coefficient | None  # 2 for a plate, the perimeter for a rod
    axisymmetric: bool

    def weight(self, at: EvaluationPoints, through_faces: bool = False) -> Any:
        coefficient = self.faces if through_faces else self.depth
        assert coefficient is not None
        return coefficient(at) * (2 * np.pi * np.maximum(at.x[0], 0.0) if self.axisymmetric else 1.0)


@dataclass(frozen=True, eq=False)
class DirichletCondition:
    name: str
    nodes: Array
    sides: Array
    temperature: Coefficient


@dataclass(frozen=True, eq=False, kw_only=True)
class Model:
    mesh: Mesh
    section: Section
    terms: tuple[Operator, ...]
    capacities: tuple[Operator, ...]  # the terms that act on ∂T/∂t
    dirichlet: tuple[DirichletCondition, ...]  # the later one holds at a shared node
    initial: tuple[tuple[Array, Coefficient], ...]  # cells, and their temperature at t = 0
    schedule: Schedule | None
    probes: Mapping[str, Array]  # in the mesh's unit
    accounts: tuple[str, ...]  # the names of the heat flows
    absolute_zero: float
    penalty: float
    quadrature: int | None
    warnings: tuple[str, ...]
    hand_sized: bool  # so few cells that curved ones cost nothing to integrate to round-off

    def extent(self, term: Operator) -> Extent:
        return Extent(self.mesh, term.members, term.on_sides, self.absolute_zero)

    @cached_property
    def fine_rules(self) -> dict[Operator, FineRule]:
        """Those that have been needed so far. They are slow to find, and afterwards tell what was too fine."""
        return {}
