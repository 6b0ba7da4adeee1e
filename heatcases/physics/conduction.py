"""Conduction, (K ∇T) · ∇v: the stiffness matrix."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from heatcases.arrays import Array, mask
from heatcases.errors import InputError
from heatcases.fem.assembly import assemble
from heatcases.fem.integrals import Assembler, Integral
from heatcases.fem.integrand import Integrand
from heatcases.fem.section import Section
from heatcases.mesh.batches import CellBatch
from heatcases.mesh.mesh import Mesh
from heatcases.physics import forms
from heatcases.physics.kirchhoff import Potential
from heatcases.physics.operator import DiscreteOperator, Operator, Tensor
from heatcases.problem.coefficients.coefficient import Coefficient, EvaluationPoints, Unphysical

_SYMMETRY = 1e-12  # of a tensor's largest entry: an unsymmetric part below this is round-off


@dataclass(frozen=True, eq=False, kw_only=True)
class ConductionOperator(Operator):
    conductivity: Tensor  # in W/(m K)

    conserves = True
    symmetric = False
    blended = False

    @property
    def matrix_coefficients(self) -> tuple[Coefficient, ...]:
        return tuple(entry for row in self.conductivity for entry in row)

    def matrix(self, at: EvaluationPoints) -> Integrand:
        entries = [coefficient(at) for coefficient in self.matrix_coefficients]
        if len(entries) == 1:
            return Integrand(forms.conduction, {"conductivity": entries[0]})
        tensor = self._stacked(entries)
        self._check(np.moveaxis(tensor, (0, 1), (-2, -1)))
        return Integrand(forms.anisotropic_conduction, {"conductivity": tensor})

    def tangents(self, at: EvaluationPoints, gradient: Callable[[], Array]) -> list[Integrand]:
        slopes = [coefficient.slope(at) for coefficient in self.matrix_coefficients]
        return [Integrand(forms.conduction_change, {"flux_slope": self._times(slopes, gradient())})]

    def flux(self, batch: CellBatch, at: EvaluationPoints, gradient: Array) -> Array:
        return -self._times([coefficient(at) for coefficient in self.matrix_coefficients], gradient)

    def discretise(self, assembler: Assembler) -> DiscreteOperator:
        if len(self.conductivity) == 1 and self.variables == {"T"}:
            return _ConductionOfPotential(self, assembler)
        return super().discretise(assembler)

    def quadrature_degree(self, mesh: Mesh, section: Section) -> int:
        # On a quadratic simplex, each of the two gradients is one degree lower than its shape function.
        saving = 2 if mesh.kind.simplex and mesh.order == 2 else 0
        return super().quadrature_degree(mesh, section) - saving

    @property
    def conductivity_tensor(self) -> Tensor:
        return self.conductivity

    @property
    def carries_flux(self) -> bool:
        return True

    def textbook_matrix(self, assembler: Assembler) -> str:
        return "conductivity"

    @property
    def common_factor(self) -> tuple[str, tuple[Coefficient, ...]] | None:
        return ("the conductivity", self.matrix_coefficients) if len(self.conductivity) == 1 else None

    def _stacked(self, entries: list[Array | float]) -> Array:
        """(axis, axis, cell, point)"""
        stacked = np.array(np.broadcast_arrays(*entries, np.zeros((1, 1)))[:-1])
        return stacked.reshape(len(self.conductivity), -1, *stacked.shape[1:])

    def _times(self, entries: list[Array | float], gradient: Array) -> Array:
        return entries[0] * gradient if len(entries) == 1 else (self._stacked(entries) * gradient).sum(axis=1)

    def _check(self, tensors: Array) -> None:
        error = Unphysical if "T" in self.variables else InputError
        if np.abs(tensors - tensors.swapaxes(-1, -2)).max() > _SYMMETRY * np.abs(tensors).max():
            raise error(f"{self.label}: the matrix must be symmetric")
        try:
            np.linalg.cholesky(tensors)
        except np.linalg.LinAlgError:
            raise error(f"{self.label}: must be positive definite, or heat would flow from cold to hot") from None


def unit_conduction(cells: Array) -> ConductionOperator:
    """The Laplacian on these cells."""
    return ConductionOperator(members=cells, conductivity=((Coefficient.uniform("conductivity", 1.0),),))


class _ConductionOfPotential(DiscreteOperator):
    """For one conductivity that depends on T alone; `kirchhoff` says why."""

    potential: Potential

    def __init__(self, operator: ConductionOperator, assembler: Assembler) -> None:
        super().__init__(operator, assembler)
        mesh, ((conductivity,),) = assembler.mesh, operator.conductivity
        laplacian = assemble(Integral(assembler, unit_conduction(operator.members)).matrices(), len(mesh.nodes))
        nodes = np.flatnonzero(mask(mesh.cells[operator.members].ravel(), len(mesh.nodes)))
        self.potential = Potential(conductivity, laplacian, nodes, assembler.absolute_zero)

    def residual(self, temperature: Array, time: float) -> Array:
        return self.potential.residual(temperature)

    def jacobian(self, temperature: Array, time: float, exact: bool) -> Iterator[csr_array]:
        yield self.potential.jacobian(temperature, exact)
