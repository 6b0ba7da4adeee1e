"""The terms that a problem's boundaries give, and the same conditions where a region has them."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from heatcases.arrays import Array
from heatcases.errors import InputError
from heatcases.mesh.batches import cell_batches
from heatcases.mesh.mesh import Mesh
from heatcases.model.model import DirichletCondition, Section
from heatcases.physics.operator import Load, Operator, RadiationTerm, RobinTerm
from heatcases.problem.coefficients.coefficient import FRACTION, NOT_NEGATIVE, POSITIVE, Coefficient, EvaluationPoints
from heatcases.problem.coefficients.values import TEMPERATURE, Values
from heatcases.problem.problem import Boundary, Convection, Radiation

_FLUXES = ("flux", "power", "convection", "radiation")


def expect(value: object, kind: type, key: str) -> None:
    if not isinstance(value, kind):
        raise InputError(f"{key}: must be a heatcases.{kind.__name__}, not {value!r:.60}")


class Conditions:
    def __init__(self, mesh: Mesh, section: Section, values: Values) -> None:
        self.mesh, self.section, self.values = mesh, section, values

    @property
    def is_plate(self) -> bool:
        """Whether the body has two faces. A revolved line is a disk or a pipe wall, and so has."""
        return self.mesh.dimension + self.section.axisymmetric == 2

    def fixed(self, name: str, boundary: Boundary) -> DirichletCondition:
        key, mesh = f"boundaries.{name}", self.mesh
        for other in _FLUXES:
            if getattr(boundary, other) is not None:
                raise InputError(f"{key}: has both a temperature and a {other}; a fixed temperature stands alone")
        sides = mesh.boundaries[name]
        nodes = np.union1d(mesh.side_nodes(sides), mesh.node_sets.get(name, sides[:0]))
        temperature = self.values.coefficient(boundary.temperature, f"{key}.temperature", TEMPERATURE, varies="xt")
        return DirichletCondition(name, nodes, sides, temperature)

    def fluxes(self, name: str, boundary: Boundary) -> Iterator[Operator]:
        key, values, sides = f"boundaries.{name}", self.values, self.mesh.boundaries[name]
        place: dict[str, Any] = {"members": sides, "on_sides": True, "account": name}
        if boundary.flux is not None:
            yield Load(intensity=values.coefficient(boundary.flux, f"{key}.flux", "W/m2"), **place)
        if boundary.power is not None:
            power = values.coefficient(boundary.power, f"{key}.power", "W", varies="t")
            yield Load(intensity=self.spread(power, sides, sides=True), **place)
        if boundary.convection is not None:
            yield self._convection(boundary.convection, f"{key}.convection", place)
        if boundary.radiation is not None:
            expect(boundary.radiation, Radiation, f"{key}.radiation")
            yield RadiationTerm(
                emissivity=values.coefficient(
                    boundary.radiation.emissivity, f"{key}.radiation.emissivity", "", FRACTION
                ),
                ambient=values.coefficient(
                    boundary.radiation.ambient, f"{key}.radiation.ambient", TEMPERATURE, varies="xt"
                ),
                absolute_zero=values.absolute_zero,
                **place,
            )

    def convection_off_faces(self, convection: Convection, region: str, cells: Array, share: float) -> Operator:
        """Convection from a rod's perimeter or a plate's faces. `share` is 1, or 0.5 for one face of a plate."""
        key = f"regions.{region}.convection"
        if self.section.faces is None and self.mesh.dimension == 1:
            raise InputError(f"{key}: needs the rod's perimeter; give model.perimeter")
        if self.section.faces is None:
            raise InputError(f"{key}: only a rod or a flat plate has faces of its own; put it on a boundary")
        place = {"members": cells, "through_faces": True, "face_share": share, "account": f"{region} (convection)"}
        return self._convection(convection, key, place)

    def spread(self, power: Coefficient, members: Array, sides: bool) -> Coefficient:
        """A total power as an even source or flux."""
        size = sum(
            float((batch.dx * self.section.weight(EvaluationPoints(batch.x))).sum())
            for batch in cell_batches(self.mesh, members, 5, sides=sides, curved_degree=9)
        )
        if size <= 0:
            raise InputError(f"{power.key}: has no area to pass through, since the boundary lies on the axis")
        return power.mapped(lambda watts: watts / size)

    def conductance(self, direct: Any, resistance: Any, key: str, name: str, varies: str) -> Coefficient:
        """In W/(m² K), whether it was given under `name` or as a resistance."""
        if (direct is None) == (resistance is None):
            raise InputError(f"{key}: give either {name} or resistance")
        if direct is not None:
            return self.values.coefficient(direct, f"{key}.{name}", "W/(m2 K)", NOT_NEGATIVE, varies)
        return self.values.coefficient(resistance, f"{key}.resistance", "m2 K/W", POSITIVE, varies).mapped(
            np.reciprocal
        )

    def _convection(self, convection: Convection, key: str, place: dict[str, Any]) -> Operator:
        expect(convection, Convection, key)
        h = self.conductance(convection.h, convection.resistance, key, "h", "xtT")
        ambient = self.values.coefficient(convection.ambient, f"{key}.ambient", TEMPERATURE, varies="xt")
        return RobinTerm(h=h, ambient=ambient, **place)
