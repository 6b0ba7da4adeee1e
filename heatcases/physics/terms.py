"""The terms of the heat equation. Each says which forms it is made of, and with what coefficients.

The heat that a term takes out of the nodes is `matrix` times the temperatures, less `load`. Its derivative is
`matrix` plus `tangents`.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np
from skfem import BilinearForm

from heatcases.arrays import Array
from heatcases.errors import InputError
from heatcases.physics import forms
from heatcases.physics.enthalpy import Enthalpy
from heatcases.problem.coefficients.coefficient import At, Field, Unphysical

STEFAN_BOLTZMANN = 5.670374419e-8
NO_BOUNDS = (np.inf, -np.inf)


class Integrand(NamedTuple):
    form: Any
    coefficients: Mapping[str, Any]


def _exchange(coefficient: Any) -> Integrand:
    return Integrand(forms.exchange, {"coefficient": coefficient})


def _supply(density: Any) -> Integrand:
    return Integrand(forms.supply, {"density": density})


@dataclass(frozen=True, eq=False, kw_only=True)
class Contribution:
    members: Array  # cells, or sides
    on_sides: bool = False
    through_faces: bool = False  # acts on a rod's perimeter or a plate's two faces, not on its section
    face_share: float = 1.0  # with `through_faces`: 0.5 where it acts on only one of a plate's two faces
    account: str | None = None  # its name among the heat flows; None counts as a source

    role: ClassVar[str] = "convection"  # the matrix that a textbook would put it in
    conserves: ClassVar[bool] = False  # it only moves heat from node to node

    @property
    def matrix_fields(self) -> tuple[Field, ...] | None:
        """What the matrix is made of, or None if there is no matrix."""
        return None

    @property
    def load_fields(self) -> tuple[Field, ...] | None:
        return None

    @property
    def fields(self) -> tuple[Field, ...]:
        return (*(self.matrix_fields or ()), *(self.load_fields or ()))

    @cached_property
    def variables(self) -> frozenset[str]:
        return variables_of(self.fields)

    @property
    def melts(self) -> bool:
        """Whether this is latent heat."""
        return False

    @property
    def subdivides(self) -> bool:
        """Whether its cells are divided where its fields are too fine for them. So it is with all that brings heat.

        It would not help a conductivity: across a thin layer, the mean over a cell is not what conducts.
        """
        return self.load_fields is not None

    def restricted(self, kept: Array) -> Self:
        """The same term on some of its members."""
        return replace(self, members=self.members[kept])

    def matrix(self, at: At) -> Integrand:
        raise NotImplementedError

    def load(self, at: At) -> Integrand:
        raise NotImplementedError

    def tangents(self, at: At, gradient: Array) -> list[Integrand]:
        return []

    def bounds(self, at: At) -> tuple[float, float]:
        """The lowest and highest temperatures to which this term could drive the body."""
        return NO_BOUNDS


def variables_of(fields: tuple[Field, ...] | None) -> frozenset[str]:
    return frozenset().union(*(field.variables for field in fields or ()))


@dataclass(frozen=True, eq=False, kw_only=True)
class Conduction(Contribution):
    conductivity: tuple[tuple[Field, ...], ...]  # one entry, or a matrix

    role = "conductivity"
    conserves = True

    @property
    def matrix_fields(self) -> tuple[Field, ...]:
        return tuple(entry for row in self.conductivity for entry in row)

    def _tensor(self, entries: list[Any]) -> Array:
        stacked = np.array(np.broadcast_arrays(*entries, np.zeros((1, 1)))[:-1])
        return stacked.reshape(len(self.conductivity), -1, *stacked.shape[1:])

    def matrix(self, at: At) -> Integrand:
        entries = [field(at) for field in self.matrix_fields]
        if len(entries) == 1:
            return Integrand(forms.conduction, {"conductivity": entries[0]})
        tensor = self._tensor(entries)
        self._check(np.moveaxis(tensor, (0, 1), (-2, -1)))
        return Integrand(forms.anisotropic_conduction, {"conductivity": tensor})

    def _check(self, tensors: Array) -> None:
        key, error = self.matrix_fields[0].key, Unphysical if "T" in self.variables else InputError
        if np.abs(tensors - tensors.swapaxes(-1, -2)).max() > 1e-12 * np.abs(tensors).max():
            raise error(f"{key}: the matrix must be symmetric")
        try:
            np.linalg.cholesky(tensors)
        except np.linalg.LinAlgError:
            raise error(f"{key}: must be positive definite, or heat would flow from cold to hot") from None

    def flux(self, at: At, gradient: Array) -> Array:
        return -self._times([field(at) for field in self.matrix_fields], gradient)

    def _times(self, entries: list[Any], gradient: Array) -> Array:
        return entries[0] * gradient if len(entries) == 1 else (self._tensor(entries) * gradient).sum(axis=1)

    def tangents(self, at: At, gradient: Array) -> list[Integrand]:
        slopes = [field.slope(at) for field in self.matrix_fields]
        return [Integrand(forms.conduction_change, {"flux_slope": self._times(slopes, gradient)})]


@dataclass(frozen=True, eq=False, kw_only=True)
class Supply(Contribution):
    """A source in cells, or a flux through sides."""

    density: Field

    @property
    def load_fields(self) -> tuple[Field, ...]:
        return (self.density,)

    def load(self, at: At) -> Integrand:
        return _supply(self.density(at))

    def tangents(self, at: At, gradient: Array) -> list[Integrand]:
        return [_exchange(-self.density.slope(at))]

    def bounds(self, at: At) -> tuple[float, float]:
        density = self.density(at)
        return -np.inf if np.min(density) < 0 else np.inf, np.inf if np.max(density) > 0 else -np.inf


@dataclass(frozen=True, eq=False, kw_only=True)
class Surroundings(Contribution):
    ambient: Field

    def bounds(self, at: At) -> tuple[float, float]:
        ambient = self.ambient(at)
        return float(np.min(ambient)), float(np.max(ambient))


@dataclass(frozen=True, eq=False, kw_only=True)
class Convecting(Surroundings):
    h: Field

    @property
    def matrix_fields(self) -> tuple[Field, ...]:
        return (self.h,)

    @property
    def load_fields(self) -> tuple[Field, ...]:
        return (self.h, self.ambient)

    def matrix(self, at: At) -> Integrand:
        return _exchange(self.h(at))

    def load(self, at: At) -> Integrand:
        return _supply(self.h(at) * self.ambient(at))

    def tangents(self, at: At, gradient: Array) -> list[Integrand]:
        return [_exchange(self.h.slope(at) * (at.T - self.ambient(at)))]


@dataclass(frozen=True, eq=False, kw_only=True)
class Radiating(Surroundings):
    emissivity: Field
    absolute_zero: float

    @property
    def load_fields(self) -> tuple[Field, ...]:
        return (self.emissivity, self.ambient, Field("T", lambda at: at.T, frozenset("T")))

    def _black_body(self, at: At) -> Any:
        # T|T|³ keeps rising through 0 K, so an iterate that strays there is drawn back, not to a mirror solution.
        own, ambient = at.T - self.absolute_zero, self.ambient(at) - self.absolute_zero
        return STEFAN_BOLTZMANN * (ambient**4 - own * np.abs(own) ** 3)

    def load(self, at: At) -> Integrand:
        return _supply(self.emissivity(at) * self._black_body(at))

    def tangents(self, at: At, gradient: Array) -> list[Integrand]:
        slope = 4 * STEFAN_BOLTZMANN * np.abs(at.T - self.absolute_zero) ** 3
        return [_exchange(self.emissivity(at) * slope - self.emissivity.slope(at) * self._black_body(at))]


@dataclass(frozen=True, eq=False, kw_only=True)
class Touching(Contribution):
    """Exchange on the jump in temperature between each side's nodes and their `twins`."""

    conductance: Field
    twins: Array

    conserves = True

    @property
    def matrix_fields(self) -> tuple[Field, ...]:
        return (self.conductance,)

    def restricted(self, kept: Array) -> Self:
        return replace(self, members=self.members[kept], twins=self.twins[kept])

    def matrix(self, at: At) -> Integrand:
        return _exchange(self.conductance(at))


@dataclass(frozen=True, eq=False, kw_only=True)
class Storage(Contribution):
    """Its load is the heat stored, and its matrix the derivative of that."""

    enthalpy: Enthalpy
    melting_range: tuple[float, float] | None = None  # if this is latent heat

    role = "capacity"

    @property
    def melts(self) -> bool:
        return self.melting_range is not None

    @property
    def matrix_fields(self) -> tuple[Field, ...]:
        return self.enthalpy.fields

    def matrix(self, at: At) -> Integrand:
        return _exchange(self.enthalpy.capacity(at))

    def load(self, at: At) -> Integrand:
        return _supply(self.enthalpy(at))


@dataclass(frozen=True, eq=False, kw_only=True)
class OwnForm(Contribution):
    """A user's form, which scikit-fem itself assembles."""

    form: Any
    coefficients: Mapping[str, Field]
    key: str

    @property
    def matrix_fields(self) -> tuple[Field, ...] | None:
        return tuple(self.coefficients.values()) if isinstance(self.form, BilinearForm) else None

    @property
    def load_fields(self) -> tuple[Field, ...] | None:
        return None if isinstance(self.form, BilinearForm) else tuple(self.coefficients.values())

    def matrix(self, at: At) -> Integrand:
        return Integrand(self.form, {name: field(at) for name, field in self.coefficients.items()})

    load = matrix
