"""A problem as its author states it. The names are those of the case file."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from skfem import BilinearForm, LinearForm

from heatcases.mesh.mesh import Mesh
from heatcases.problem.record import Record, make_picklable


@dataclass(frozen=True, kw_only=True)
class Table(Record):
    """A value that is tabulated over temperature or over time.

    The value is linear between two rows, and constant before the first row and after the last. Give `values` with
    either `T` or `t`, or give `file` alone. An entry is a number, a quantity such as "5 min", or an expression in the
    parameters. To write a jump, give two rows that are close together.

    Args:
        values: The value in each row. A bare number has the unit of the argument that the table is given for.
        T: The temperature of each row, in the problem's `temperature_unit`. The temperatures must increase.
        t: The time of each row, in seconds. The times must increase.
        file: A CSV file with two columns: T or t, and then the values. A unit in a heading, as in "time (min)", applies
            to that column. The file is read each time the problem is solved.
    """

    values: Sequence[float | str] | None = None
    T: Sequence[float | str] | None = None
    t: Sequence[float | str] | None = None
    file: str | os.PathLike[str] | None = None


# A number in SI, a quantity such as "2 mm", an expression, a table, or a function of some of x, y, z, t and T.
Value: TypeAlias = float | str | Table | Callable[..., Any]


@dataclass(frozen=True, kw_only=True)
class Convection(Record):
    """Convection to a fluid, which is a Robin condition.

    The heat flux into the body is q = h (ambient − T), in W/m², where T is the temperature of the surface. Give either
    `h` or `resistance`. `Problem` describes the forms that a value can take.

    Args:
        ambient: The temperature of the fluid, in the problem's `temperature_unit`. May depend on position and time.
        h: The heat transfer coefficient, in W/(m² K), 0 or more. May depend on position, time and temperature.
        resistance: The surface resistance 1/h, in m² K/W, more than 0. May depend on position, time and temperature.
    """

    ambient: Value
    h: Value | None = None
    resistance: Value | None = None


@dataclass(frozen=True, kw_only=True)
class Radiation(Record):
    """Radiation to surroundings that are black or far away. Radiation makes a problem nonlinear.

    The heat flux into the body is q = emissivity σ (ambient⁴ − T⁴), in W/m², where T is the temperature of the surface
    and σ = 5.670374419e-8 W/(m² K⁴). Both temperatures are converted to kelvin for you. Surfaces do not exchange
    radiation with each other. `Problem` describes the forms that a value can take.

    Args:
        emissivity: The emissivity of the surface, from 0 to 1. May depend on position, time and temperature.
        ambient: The temperature of the surroundings, in the problem's `temperature_unit`. May depend on position and
            time.
    """

    emissivity: Value
    ambient: Value


@dataclass(frozen=True, kw_only=True)
class Region(Record):
    """The material and the heat sources of a group of cells.

    In the region, the temperature T satisfies ρ c ∂T/∂t = ∇·(k ∇T) + s, where ρ is `density`, c is `specific_heat`, k
    is `conductivity` and s is `source`. Every cell needs a conductivity. In a transient, every cell also needs either
    `heat_capacity`, or `density` and `specific_heat`. Each of these three may depend on position or on temperature, but
    not on both.

    The region named "all" gives the defaults for every cell. Where other regions overlap, the one listed later takes
    precedence for each argument that it gives; sources are not added. An argument that is `None` is not given.

    A value is a number, a quantity such as "2 kW", an expression, a `Table` or a function: see `Problem`.

    Args:
        where: A condition on position that selects the cells, such as "x < 0.5", in the mesh's unit. An inequality is
            tested at the centre of each cell. By default, the region is the mesh's group of the same name.
        conductivity: The thermal conductivity k, in W/(m K), more than 0. Give one value, a list with one value for
            each axis, or a symmetric positive definite matrix. May depend on position, time and temperature.
        density: The density ρ, in kg/m³, more than 0.
        specific_heat: The specific heat c, in J/(kg K), more than 0.
        heat_capacity: The volumetric heat capacity ρ c, in J/(m³ K), more than 0. Not together with `specific_heat`.
        source: The heat source s, in W/m³. A positive source heats the body. May depend on position, time and
            temperature.
        power: The total heat source, in W, spread uniformly over the volume of the region. A positive power heats the
            body. May depend on time. Not together with `source`.
        convection: A `Convection` through the two faces of a plate, or through the side of a rod, which needs the
            problem's `perimeter`. If the region is a surface on one face of a mesh file's shells, only that face is
            used. The heat flow is listed as "NAME (convection)".
        latent_heat: The latent heat of melting, in J/kg, 0 or more. It is a constant, and needs `density` and
            `melting_range`.
        melting_range: The temperatures (low, high), in the problem's `temperature_unit`, between which the latent heat
            is absorbed uniformly. For a pure substance, give a narrow range, such as 0.1 K.
        initial: The temperature at t = 0, in the problem's `temperature_unit`. In this region it replaces
            `Time.initial`. May depend on position.
    """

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
class Boundary(Record):
    """The boundary condition on a group of facets.

    Give either `temperature` alone, or any combination of the other conditions. Their heat fluxes are added:
    k ∇T·n = q_flux + q_power + q_convection + q_radiation, where k is the conductivity, n is the outward normal, and
    each q is positive into the body. A boundary with no condition is insulated, and so is a facet in no boundary.

    A value is a number, a quantity such as "300 K", an expression, a `Table` or a function: see `Problem`.

    Args:
        where: A condition on position that selects outer facets, such as "x == 0", in the mesh's unit. An equality must
            be true at every corner of a facet, and an inequality at its centre. "rest" selects the outer facets that
            belong to no other listed boundary and to no contact. By default, the boundary is the mesh's group of the
            same name.
        temperature: A fixed temperature (a Dirichlet condition), in the problem's `temperature_unit`. May depend on
            position and time. At a node with two fixed temperatures, the boundary listed later takes precedence.
        flux: A heat flux (a Neumann condition), in W/m², positive into the body. May depend on position, time and
            temperature.
        power: A total heat flow, in W, positive into the body, spread uniformly over the area of the boundary. May
            depend on time.
        convection: A `Convection` to a fluid (a Robin condition).
        radiation: A `Radiation` to the surroundings.
    """

    where: str | None = None
    temperature: Value | None = None
    flux: Value | None = None
    power: Value | None = None
    convection: Convection | None = None
    radiation: Radiation | None = None


@dataclass(frozen=True, kw_only=True)
class Contact(Record):
    """A thermal contact resistance between two regions, across which the temperature jumps.

    The heat flux from the first region into the second is q = conductance (T₁ − T₂), in W/m², where T₁ and T₂ are the
    temperatures of the two sides. `Solution.contact_flow` has the same sign. Give either `conductance` or `resistance`.
    `Problem` describes the forms that a value can take.

    Args:
        between: The names of the two regions. The facets of the two sides must match, but need not share nodes.
        conductance: The contact conductance, in W/(m² K), 0 or more. May depend on position and time.
        resistance: The contact resistance 1/conductance, in m² K/W, more than 0. May depend on position and time.
    """

    between: Sequence[str]
    conductance: Value | None = None
    resistance: Value | None = None


@dataclass(frozen=True, kw_only=True)
class Time(Record):
    """The settings of a transient, which runs from t = 0 to `end`.

    A time is a number of seconds, a quantity such as "30 min", or an expression in the parameters.

    Args:
        end: The time at which the run ends, in seconds, more than 0.
        initial: The temperature at t = 0, in the problem's `temperature_unit`. May depend on position. It is required,
            unless `Region.initial` covers every cell. Fixed temperatures apply from t = 0.
        step: A fixed time step, in seconds. By default, the steps adapt to `tolerance`.
        scheme: The time integration scheme: "tr-bdf2" (second order and L-stable), "implicit" (backward Euler),
            "crank-nicolson" or "explicit" (forward Euler). The last three need a `step`.
        save: The times at which results are saved, in seconds, or a number of equal intervals. The start and the end
            are always saved. The default is 20 intervals; with a fixed `step`, at most 20 intervals of whole steps.
        lumped: Whether to use a lumped (diagonal) capacity matrix in place of the consistent one. With linear elements,
            lumping is the remedy for undershoot after a sudden change.
        tolerance: The target for the error of time integration at the saved times, in kelvin. Not together with `step`.
            The default is 0.05 % of the range of temperatures, or 0.3 % with latent heat.
        breakpoints: Times, in seconds, on which steps must end and at which a value may jump. The breakpoints of
            expressions and tables are found automatically, but those of a Python function of t must be listed. An empty
            list says that the functions have none.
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
class Term(Record):
    """Your own scikit-fem form, added to the weak form of the problem.

    The weak form is c(∂T/∂t, v) + a(T, v) = l(v) for every test function v. A `BilinearForm` adds to a, or with
    `capacity` to c. A `LinearForm` adds to l, so a positive integrand heats the body. The integrand is multiplied by
    the thickness, the area or 2πr for you. Write the integrand in W/m³ for a region, and in W/m² for a boundary.

    Args:
        form: A `skfem.BilinearForm` or `skfem.LinearForm`. The form can use the position `w.x` and the cell size `w.h`,
            both in metres, and on a boundary the outward normal `w.n`. T is in the problem's `temperature_unit`.
        region: The name of the region to integrate over.
        boundary: The name of the boundary to integrate over, in place of a region.
        coefficients: Values by name, which the form reads as `w.NAME`. Each is a bare number, an expression, a `Table`
            or a function, and no unit is converted. May depend on position and time; with `capacity`, on position only.
        capacity: Whether the form is a capacity (mass) matrix, whose trial function stands for ∂T/∂t. A steady problem
            ignores such a term.
        name: The name under which `Solution.heat_flow` lists the heat that the term adds to the body. By default, the
            heat counts under `boundary`, or as a source if the term is in a region.
    """

    form: BilinearForm | LinearForm
    region: str = field(default="all", kw_only=True)
    boundary: str | None = field(default=None, kw_only=True)
    coefficients: Mapping[str, Value] = field(default_factory=dict, kw_only=True)
    capacity: bool = field(default=False, kw_only=True)
    name: str | None = field(default=None, kw_only=True)

    def __getstate__(self) -> dict[str, object]:
        make_picklable(self.form)
        return vars(self)


@dataclass(frozen=True, kw_only=True, eq=False)
class Problem(Record):
    """A heat conduction problem: a mesh, with its materials and boundary conditions.

    A physical value, here or in a part of the problem, takes one of these forms:

    - A number, in SI. A temperature is in `temperature_unit`, and a coordinate is in the mesh's unit.
    - A quantity, such as "2 mm" or "300 K". The dimension of the quantity is checked.
    - An expression, such as "k0 * (1 + x/2)", in the parameters, the position `x`, `y`, `z` (in the mesh's unit), the
      time `t` (in seconds) and the temperature `T` (in `temperature_unit`). The result counts as a number.
    - A `Table` over temperature or time.
    - An elementwise Python function of NumPy arrays, whose arguments are named from `x`, `y`, `z`, `t` and `T`.

    A value that depends on temperature makes the problem nonlinear. Values are checked when the problem is solved.

    A problem and its parts never change: they copy the lists, dictionaries and arrays that they are given. Make a
    variant with `dataclasses.replace`. A problem can be pickled, for example for a `ProcessPoolExecutor`, if its
    functions and forms are defined at the top level of a module. As always in Python, a `lambda` or a nested function
    needs `cloudpickle` in place of `pickle`.

    Args:
        mesh: The `Mesh` of the body.
        regions: A `Region` for each name. The region "all" gives the defaults for every cell.
        boundaries: A `Boundary` for each name. A facet in no boundary is insulated.
        contacts: A `Contact` for each name.
        terms: Your own forms, each in a `Term`.
        probes: A point for each name, at which the temperature is reported. The coordinates are in the mesh's unit, and
            the point must be inside the body or on its surface. In 1D, a single number is enough.
        time: A `Time` makes the problem transient. By default, the problem is steady.
        parameters: Named constants for expressions. Each is a number, a quantity, or an expression in other parameters.
        title: The title of the summary and the report.
        axisymmetric: Whether the body is a solid of revolution, with the radius x and the axis y. Heat flows are then
            for the whole circumference. A 1D mesh is then a pipe wall or a disk, whose axial length is `thickness`.
        thickness: The thickness of a 2D plate or of a 1D axisymmetric body, in metres. The default is 1 m. May depend
            on position.
        area: The cross-section of a 1D rod, in m². The default is 1 m². May depend on position.
        perimeter: The perimeter of a 1D rod, in metres, which `Region.convection` needs. May depend on position.
        temperature_unit: "C" or "K": the scale of temperatures that are bare numbers, of `T`, and of all results.
        penalty: With 0, the degrees of freedom (DOFs) that have a fixed temperature are eliminated. A positive value,
            in W/K, selects the penalty method, and is added to the diagonal at those DOFs. Only for steady problems.
        quadrature: The polynomial degree that the quadrature rule integrates exactly, from 1 to 39. By default, each
            term gets a rule that suits the elements and the coefficients.
    """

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
    penalty: float = 0.0
    quadrature: int | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "terms", tuple(self.terms))
        super().__post_init__()
