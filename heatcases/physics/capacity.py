"""Heat capacity: the term under the time derivative."""

from dataclasses import dataclass

from heatcases.arrays import Array
from heatcases.fem.integrals import Assembler
from heatcases.fem.integrand import Integrand
from heatcases.physics.enthalpy import Enthalpy
from heatcases.physics.operator import Operator, load_form, mass_form
from heatcases.problem.coefficients.coefficient import Coefficient, EvaluationPoints


@dataclass(frozen=True, eq=False, kw_only=True)
class CapacityOperator(Operator):
    """Its linear form is the stored heat H(T) v, in J. Its bilinear form is the derivative ρc u v: the mass matrix."""

    enthalpy: Enthalpy
    melting_range: tuple[float, float] | None = None  # if this is latent heat

    @property
    def matrix_coefficients(self) -> tuple[Coefficient, ...]:
        return self.enthalpy.coefficients

    @property
    def load_coefficients(self) -> None:
        """Stored heat is no load on the body: only `StoredHeat` asks for it."""
        return None

    def matrix(self, at: EvaluationPoints) -> Integrand:
        return mass_form(self.enthalpy.capacity(at))

    def load(self, at: EvaluationPoints) -> Integrand:
        return load_form(self.enthalpy(at))

    @property
    def stored_enthalpy(self) -> Enthalpy:
        return self.enthalpy

    @property
    def latent_range(self) -> tuple[float, float] | None:
        return self.melting_range

    def textbook_matrix(self, assembler: Assembler) -> str:
        return "capacity"

    @property
    def label(self) -> str:
        return super().label.rpartition(".")[0]

    @property
    def common_factor(self) -> tuple[str, tuple[Coefficient, ...]]:
        return "the heat capacity", self.matrix_coefficients

    @property
    def nonlinearity(self) -> str:
        return "latent_heat makes the capacity depend on T" if self.melting_range else super().nonlinearity


def unit_capacity(cells: Array) -> CapacityOperator:
    """The plain mass matrix of these cells, which measures their volume."""
    return CapacityOperator(members=cells, enthalpy=Enthalpy([Coefficient.uniform("volume", 1.0)], 0.0, 0.0))
