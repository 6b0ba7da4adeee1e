"""Constraints on degrees of freedom (DOFs): T[dofs] = C T + g(t)."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

from scipy.sparse import csr_array

from heatcases.arrays import Array
from heatcases.mesh.mesh import Mesh
from heatcases.problem.coefficients.coefficient import Coefficient, EvaluationPoints


@dataclass(frozen=True, eq=False)
class Constraint(ABC):
    name: str
    dofs: Array  # the DOFs that it determines

    @abstractmethod
    def offset(self, mesh: Mesh, time: float) -> Array | float:
        """g at each of `dofs`, at this time in seconds."""

    @property
    def depends_on_time(self) -> bool:
        return False

    @property
    def coupling(self) -> csr_array | None:
        """C, with a row for each of `dofs` and a column for every DOF. None if the values are simply prescribed."""
        return None

    @abstractmethod
    def renumbered(self, new_dofs: Array, new_sides: Callable[[Array], Array]) -> Self:
        """The same on a renumbered part of the mesh. The new index of a DOF or a side outside the part is negative."""


@dataclass(frozen=True, eq=False)
class DirichletCondition(Constraint):
    """A boundary with a fixed temperature."""

    sides: Array
    temperature: Coefficient

    def offset(self, mesh: Mesh, time: float) -> Array | float:
        return self.temperature(EvaluationPoints(mesh.nodes[self.dofs].T, time))

    @property
    def depends_on_time(self) -> bool:
        return "t" in self.temperature.variables

    def renumbered(self, new_dofs: Array, new_sides: Callable[[Array], Array]) -> Self:
        dofs, sides = new_dofs[self.dofs], new_sides(self.sides)
        return replace(self, dofs=dofs[dofs >= 0], sides=sides[sides >= 0])
