"""A problem as its author states it. The names are those of the case file."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from types import MappingProxyType
from typing import Any, TypeAlias

from skfem import BilinearForm, LinearForm

from heatcases.mesh.mesh import Mesh


@dataclass(frozen=True, kw_only=True)
class Table:
    """Values over `T` or over `t`: linear between the rows and constant beyond them. Or else a CSV `file` of them."""

    values: Sequence[float | str] | None = None
    T: Sequence[float | str] | None = None
    t: Sequence[float | str] | None = None
    file: str | os.PathLike[str] | None = None


# A number in SI, a quantity such as "2 mm", an expression, a table, or a function of some of x, y, z, t and T.
Value: TypeAlias = float | str | Table | Callable[..., Any]


@dataclass(frozen=True, kw_only=True)
class Convection:
    """A flux h (ambient - T) into the body. `resistance` is 1/h."""

    ambient: Value
    h: Value | None = None
    resistance: Value | None = None


@dataclass(frozen=True, kw_only=True)
class Radiation:
    """A flux emissivity σ (ambient⁴ - T⁴) into the body, worked out in kelvin."""

    emissivity: Value
    ambient: Value


@dataclass(frozen=True, kw_only=True)
class Region:
    """The material and the sources of some cells: the mesh's group of the same name, or those that `where` picks."""

    where: str | None = None
    conductivity: Value | Sequence[Value] | Sequence[Sequence[Value]] | None = None
    density: Value | None = None
    specific_heat: Value | None = None
    heat_capacity: Value | None = None
    source: Value | None = None
    power: Value | None = None
    convection: Convection | None = None
    latent_heat: float | str | None = None
    melting_range: Sequence[float | str] | None = None
    initial: Value | None = None


@dataclass(frozen=True, kw_only=True)
class Boundary:
    """A fixed temperature, or any sum of the other conditions. With none, the boundary is insulated."""

    where: str | None = None
    temperature: Value | None = None
    flux: Value | None = None
    power: Value | None = None
    convection: Convection | None = None
    radiation: Radiation | None = None


@dataclass(frozen=True, kw_only=True)
class Contact:
    """A flux conductance (T_a - T_b) across the facets between two regions. `resistance` is 1/conductance."""

    between: Sequence[str]
    conductance: Value | None = None
    resistance: Value | None = None


@dataclass(frozen=True, kw_only=True)
class Time:
    """Makes a problem transient, from t = 0 to `end`. Without `step`, the steps adapt to `tolerance`, in kelvin.

    `breakpoints` are times, in seconds, on which steps must land and at which a value may jump. Those of expressions
    and tables are found without being listed; those of a Python function are not.
    """

    end: float | str
    initial: Value | None = None
    step: float | str | None = None
    scheme: str = "tr-bdf2"
    save: int | Sequence[float | str] | None = None
    lumped: bool = False
    tolerance: float | str | None = None
    breakpoints: Sequence[float | str] | None = None


@dataclass(frozen=True)
class Term:
    """Your own scikit-fem form: a bilinear one adds to the left side, a linear one to the right.

    It is integrated over `boundary` if that is given, else over `region`, with the model's thickness, area or 2πr.
    `coefficients` reach it as `w.NAME`. With `capacity`, it acts on ∂T/∂t. Its heat counts under `name` in the heat
    flows; without a name, under its boundary, or as a source.
    """

    form: BilinearForm | LinearForm
    region: str = field(default="all", kw_only=True)
    boundary: str | None = field(default=None, kw_only=True)
    coefficients: Mapping[str, Value] = field(default_factory=dict, kw_only=True)
    capacity: bool = field(default=False, kw_only=True)
    name: str | None = field(default=None, kw_only=True)


@dataclass(frozen=True, kw_only=True, eq=False)
class Problem:
    """A mesh and the physics on it. It never changes: make variants with `dataclasses.replace`."""

    mesh: Mesh
    regions: Mapping[str, Region] = field(default_factory=dict)
    boundaries: Mapping[str, Boundary] = field(default_factory=dict)
    contacts: Mapping[str, Contact] = field(default_factory=dict)
    terms: Sequence[Term] = ()
    probes: Mapping[str, Sequence[float | str] | float] = field(default_factory=dict)
    time: Time | None = None
    parameters: Mapping[str, float | str] = field(default_factory=dict)
    title: str = ""
    axisymmetric: bool = False
    thickness: Value | None = None
    area: Value | None = None
    perimeter: Value | None = None
    temperature_unit: str = "C"
    penalty: float = 0.0  # added to the diagonal at fixed nodes; 0 eliminates them
    quadrature: int | None = None  # the degree of polynomial that the rule integrates exactly

    def __post_init__(self) -> None:
        # Copies, so that a later change to the caller's dictionary does not reach a problem already solved.
        for item in fields(self):
            value = getattr(self, item.name)
            if isinstance(value, Mapping):
                object.__setattr__(self, item.name, MappingProxyType(dict(value)))
        object.__setattr__(self, "terms", tuple(self.terms))
