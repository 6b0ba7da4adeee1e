"""The terms of the heat equation. Each says which forms it is made of, and with what coefficients.

The heat that a term takes out of the nodes is `matrix` times the temperatures, less `load`. Its derivative is
`matrix` plus `tangents`.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np
from skfem import BilinearForm

from heatcases.arrays import Array
from heatcases.errors import InputError
from heatcases.fem.integrand import Integrand
from heatcases.physics import forms
from heatcases.physics.enthalpy import Enthalpy
from heatcases.problem.coefficients.coefficient import Coefficient, EvaluationPoints, Unphysical

STEFAN_BOLTZMANN = 5.670374419e-8
NO_BOUNDS = (np.inf, -np.inf)


def _exchange(coefficient: Any) -> Integrand:
    return Integrand(forms.exchange, {"coefficient": coefficient})


def _supply(intensity: Any) -> Integrand:
    return Integrand(forms.supply, {"density": intensity})


@dataclass(frozen=True, eq=False, kw_only=True)
class Operator:
    members: Array  # cells, or sides
    on_sides: bool = False
    through_faces: bool = False  # acts on a rod's perimeter or a plate's two faces, not on its section
    face_share: float = 1.0  # with `through_faces`: 0.5 where it acts on only one of a plate's two faces
    account: str | None = None  # its name among the heat flows; None counts as a source

    role: ClassVar[str] = "convection"  # the matrix that a textbook would put it in
    conserves: ClassVar[bool] = False  # it only moves heat from node to node

    @property
    def matrix_coefficients(self) -> tuple[Coefficient, ...] | None:
        """What the matrix is made of, or None if there is no matrix."""
        return None

    @property
    def load_coefficients(self) -> tuple[Coefficient, ...] | None:
        return None

    @property
    def coefficients(self) -> tuple[Coefficient, ...]:
        return (*(self.matrix_coefficients or ()), *(self.load_coefficients or ()))

    @cached_property
    def variables(self) -> frozenset[str]:
        return variables_of(self.coefficients)

    @property
    def melts(self) -> bool:
        """Whether this is latent heat."""
        return False

    @property
    def subdivides(self) -> bool:
        """Whether cells are divided where the coefficients are too fine for them, as for all that brings heat.

        It would not help a conductivity: across a thin layer, the mean over a cell is not what conducts.
        """
        return self.load_coefficients is not None

    def restricted(self, kept: Array) -> Self:
        """The same term on some of its members."""
        return replace(self, members=self.members[kept])

    def matrix(self, at: EvaluationPoints) -> Integrand:
        raise NotImplementedError

    def load(self, at: EvaluationPoints) -> Integrand:
        raise NotImplementedError

    def tangents(self, at: EvaluationPoints, gradient: Array) -> list[Integrand]:
        return []

    def bounds(self, at: EvaluationPoints) -> tuple[float, float]:
        """The lowest and highest temperatures to which this term could drive the body."""
        return NO_BOUNDS


def variables_of(coefficients: tuple[Coefficient, ...] | None) -> frozenset[str]:
    return frozenset().union(*(coefficient.variables for coefficient in coefficients or ()))


@dataclass(frozen=True, eq=False, kw_only=True)
class ConductionTerm(Operator):
    conductivity: tuple[tuple[Coefficient, ...], ...]  # one entry, or a matrix

    role = "conductivity"
    conserves = True

    @property
    def matrix_coefficients(self) -> tuple[Coefficient, ...]:
        return tuple(entry for row in self.conductivity for entry in row)

    def _tensor(self, entries: list[Any]) -> Array:
        stacked = np.array(np.broadcast_arrays(*entries, np.zeros((1, 1)))[:-1])
        return stacked.reshape(len(self.conductivity), -1, *stacked.shape[1:])

    def matrix(self, at: EvaluationPoints) -> Integrand:
        entries = [coefficient(at) for coefficient in self.matrix_coefficients]
        if len(entries) == 1:
            return Integrand(forms.conduction, {"conductivity": entries[0]})
        tensor = self._tensor(entries)
        self._check(np.moveaxis(tensor, (0, 1), (-2, -1)))
        return Integrand(forms.anisotropic_conduction, {"conductivity": tensor})

    def _check(self, tensors: Array) -> None:
        key, error = self.matrix_coefficients[0].key, Unphysical if "T" in self.variables else InputError
        if np.abs(tensors - tensors.swapaxes(-1, -2)).max() > 1e-12 * np.abs(tensors).max():
            raise error(f"{key}: the matrix must be symmetric")
        try:
            np.linalg.cholesky(tensors)
        except np.linalg.LinAlgError:
            raise error(f"{key}: must be positive definite, or heat would flow from cold to hot") from None

    def flux(self, at: EvaluationPoints, gradient: Array) -> Array:
        return -self._times([coefficient(at) for coefficient in self.matrix_coefficients], gradient)

    def _times(self, entries: list[Any], gradient: Array) -> Array:
        return entries[0] * gradient if len(entries) == 1 else (self._tensor(entries) * gradient).sum(axis=1)

    def tangents(self, at: EvaluationPoints, gradient: Array) -> list[Integrand]:
        slopes = [coefficient.slope(at) for coefficient in self.matrix_coefficients]
        return [Integrand(forms.conduction_change, {"flux_slope": self._times(slopes, gradient)})]


@dataclass(frozen=True, eq=False, kw_only=True)
class Load(Operator):
    """A source in cells, or a flux through sides."""

    intensity: Coefficient

    @property
    def load_coefficients(self) -> tuple[Coefficient, ...]:
        return (self.intensity,)

    def load(self, at: EvaluationPoints) -> Integrand:
        return _supply(self.intensity(at))

    def tangents(self, at: EvaluationPoints, gradient: Array) -> list[Integrand]:
        return [_exchange(-self.intensity.slope(at))]

    def bounds(self, at: EvaluationPoints) -> tuple[float, float]:
        intensity = self.intensity(at)
        return -np.inf if np.min(intensity) < 0 else np.inf, np.inf if np.max(intensity) > 0 else -np.inf


@dataclass(frozen=True, eq=False, kw_only=True)
class Surroundings(Operator):
    ambient: Coefficient

    def bounds(self, at: EvaluationPoints) -> tuple[float, float]:
        ambient = self.ambient(at)
        return float(np.min(ambient)), float(np.max(ambient))


@dataclass(frozen=True, eq=False, kw_only=True)
class RobinTerm(Surroundings):
    h: Coefficient

    @property
    def matrix_coefficients(self) -> tuple[Coefficient, ...]:
        return (self.h,)

    @property
    def load_coefficients(self) -> tuple[Coefficient, ...]:
        return (self.h, self.ambient)

    def matrix(self, at: EvaluationPoints) -> Integrand:
        return _exchange(self.h(at))

    def load(self, at: EvaluationPoints) -> Integrand:
        return _supply(self.h(at) * self.ambient(at))

    def tangents(self, at: EvaluationPoints, gradient: Array) -> list[Integrand]:
        return [_exchange(self.h.slope(at) * (at.T - self.ambient(at)))]


@dataclass(frozen=True, eq=False, kw_only=True)
class RadiationTerm(Surroundings):
    emissivity: Coefficient
    absolute_zero: float

    @property
    def load_coefficients(self) -> tuple[Coefficient, ...]:
        return (self.emissivity, self.ambient, Coefficient("T", lambda at: at.T, frozenset("T")))

    def _black_body(self, at: EvaluationPoints) -> Any:
        # T|T|³ keeps rising through 0 K, so an iterate that strays there is drawn back, not to a mirror solution.
        own, ambient = at.T - self.absolute_zero, self.ambient(at) - self.absolute_zero
        return STEFAN_BOLTZMANN * (ambient**4 - own * np.abs(own) ** 3)

    def load(self, at: EvaluationPoints) -> Integrand:
        return _supply(self.emissivity(at) * self._black_body(at))

    def tangents(self, at: EvaluationPoints, gradient: Array) -> list[Integrand]:
        slope = 4 * STEFAN_BOLTZMANN * np.abs(at.T - self.absolute_zero) ** 3
        return [_exchange(self.emissivity(at) * slope - self.emissivity.slope(at) * self._black_body(at))]


@dataclass(frozen=True, eq=False, kw_only=True)
class ContactTerm(Operator):
    """Exchange on the jump in temperature between each side's nodes and their `paired_nodes`."""

    conductance: Coefficient
    paired_nodes: Array

    conserves = True

    @property
    def matrix_coefficients(self) -> tuple[Coefficient, ...]:
        return (self.conductance,)

    def restricted(self, kept: Array) -> Self:
        return replace(self, members=self.members[kept], paired_nodes=self.paired_nodes[kept])

    def matrix(self, at: EvaluationPoints) -> Integrand:
        return _exchange(self.conductance(at))


@dataclass(frozen=True, eq=False, kw_only=True)
class CapacityTerm(Operator):
    """Its load is the heat stored, and its matrix the derivative of that."""

    enthalpy: Enthalpy
    melting_range: tuple[float, float] | None = None  # if this is latent heat

    role = "capacity"

    @property
    def melts(self) -> bool:
        return self.melting_range is not None

    @property
    def matrix_coefficients(self) -> tuple[Coefficient, ...]:
        return self.enthalpy.coefficients

    def matrix(self, at: EvaluationPoints) -> Integrand:
        return _exchange(self.enthalpy.capacity(at))

    def load(self, at: EvaluationPoints) -> Integrand:
        return _supply(self.enthalpy(at))


@dataclass(frozen=True, eq=False, kw_only=True)
class UserForm(Operator):
    """A user's form, which scikit-fem itself assembles."""

    form: Any
    named: Mapping[str, Coefficient]
    key: str

    @property
    def matrix_coefficients(self) -> tuple[Coefficient, ...] | None:
        return tuple(self.named.values()) if isinstance(self.form, BilinearForm) else None

    @property
    def load_coefficients(self) -> tuple[Coefficient, ...] | None:
        return None if isinstance(self.form, BilinearForm) else tuple(self.named.values())

    def matrix(self, at: EvaluationPoints) -> Integrand:
        return Integrand(self.form, {name: coefficient(at) for name, coefficient in self.named.items()})

    load = matrix
