"""A user's own form, which scikit-fem assembles. Its traits are found from its element arrays."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
from skfem import BilinearForm, LinearForm

from heatcases.arrays import Array
from heatcases.fem.basis import assemble_form, flux_of_form
from heatcases.fem.element_arrays import ElementArrays, columns_sum_to_zero, nodal_sum, rows_sum_to_zero
from heatcases.fem.integrals import Assembler, Integral
from heatcases.fem.integrand import Batch, Integrand, Weight
from heatcases.fem.weak_form import times_temperature
from heatcases.mesh.batches import CellBatch
from heatcases.physics.operator import (
    DRIVES_ANYWHERE,
    DRIVES_NOWHERE,
    DiscreteOperator,
    Operator,
    TemperatureRange,
    range_of_load,
)
from heatcases.problem.coefficients.coefficient import Coefficient, EvaluationPoints

# An element's load has a clear sign if its sum is at least this share of the sum of its entries' sizes. Quadratic
# shape functions give a load of one sign entries of both.
_CLEAR_SIGN = 0.1


@dataclass(frozen=True, eq=False, kw_only=True)
class UserFormOperator(Operator):
    form: BilinearForm | LinearForm
    named: Mapping[str, Coefficient]  # the form reads them as `w.NAME`
    key: str  # such as "terms[1]"
    boundary: str | None  # its name, if the form is on one

    @property
    def _is_bilinear(self) -> bool:
        return isinstance(self.form, BilinearForm)

    @property
    def matrix_coefficients(self) -> tuple[Coefficient, ...] | None:
        return tuple(self.named.values()) if self._is_bilinear else None

    @property
    def load_coefficients(self) -> tuple[Coefficient, ...] | None:
        return None if self._is_bilinear else tuple(self.named.values())

    def matrix(self, at: EvaluationPoints) -> Integrand:
        return Integrand(self.form, {name: coefficient(at) for name, coefficient in self.named.items()})

    load = matrix

    def element_matrices(self, integrand: Integrand, batch: Batch, weight: Weight) -> ElementArrays:
        return ElementArrays(batch.nodes, assemble_form(integrand, batch, weight, self.key))

    element_loads = element_matrices

    def element_actions(self, integrand: Integrand, batch: Batch, weight: Weight, temperature: Array) -> ElementArrays:
        return times_temperature(self.element_matrices(integrand, batch, weight), temperature)

    def flux(self, batch: CellBatch, at: EvaluationPoints, gradient: Array) -> Array:
        return flux_of_form(self.matrix(at), batch, gradient)

    def discretise(self, assembler: Assembler) -> DiscreteOperator:
        return _DiscreteUserForm(self, assembler)

    @property
    def varies_within_cells(self) -> bool:
        return True  # the form may use `w.x`

    @property
    def prescribes_heat(self) -> bool:
        return not self._is_bilinear

    @property
    def carries_flux(self) -> bool:
        return self._is_bilinear and not self.on_sides

    def textbook_matrix(self, assembler: Assembler) -> str:
        matrices = Integral(assembler, self).matrices()
        conducts = all(rows_sum_to_zero(own) and columns_sum_to_zero(own) for own in matrices)
        return "conductivity" if conducts else "convection"

    @property
    def label(self) -> str:
        function = getattr(self.form.form, "__name__", "<lambda>")
        name = f"the form {self.key if function == '<lambda>' else function}"
        return name if self.boundary is None else f"{name} on {self.boundary}"

    @property
    def common_factor(self) -> tuple[str, tuple[Coefficient, ...]]:
        names = ["transfer coefficient" if name == "transfer" else name.replace("_", " ") for name in self.named]
        return " times ".join(f"the {name}" for name in names), self.coefficients


class _DiscreteUserForm(DiscreteOperator):
    def __init__(self, operator: UserFormOperator, assembler: Assembler) -> None:
        super().__init__(operator, assembler)
        self._matrices = list(super().constant_matrices())
        self._load = None
        self._range = DRIVES_ANYWHERE  # what a form that varies will do cannot be told from outside
        if self.has_constant_matrix and all(map(rows_sum_to_zero, self._matrices)):  # as for conduction and advection
            self._range, self.conserves = DRIVES_NOWHERE, all(map(columns_sum_to_zero, self._matrices))
        elif operator.prescribes_heat and not self.varies:
            loads = list(self.integral.loads())
            self._load, self._range = nodal_sum(loads, len(assembler.mesh.nodes)), _range_of(loads)

    def constant_matrices(self) -> Iterator[ElementArrays]:
        """They are handed over once, so that their memory is freed."""
        matrices, self._matrices = self._matrices, []
        return iter(matrices)

    def constant_load(self) -> Array | None:
        return self._load

    def drives_towards(self, temperature: Array, time: float) -> Iterator[TemperatureRange]:
        yield self._range


def _range_of(loads: list[ElementArrays]) -> TemperatureRange:
    loaded = [values[values.any(axis=1)] for _, values in loads]
    signs = np.concatenate([np.zeros(0), *(own.sum(axis=1) / np.abs(own).sum(axis=1) for own in loaded)])
    return range_of_load(cools=not (signs > _CLEAR_SIGN).all(), heats=not (signs < -_CLEAR_SIGN).all())
