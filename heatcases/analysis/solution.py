"""A temperature field with its evidence."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from heatcases.analysis.flux import nodal_flux
from heatcases.analysis.probes import interpolation
from heatcases.arrays import Array
from heatcases.mesh.mesh import Mesh
from heatcases.mesh.summary import summarise
from heatcases.model.model import Model
from heatcases.model.problem import Problem

SUMMARY_FORMAT = 1


@dataclass(frozen=True)
class Balance:
    """In watts. `imbalance` is the heat flows plus `source` less `stored`."""

    source: float
    stored: float
    imbalance: float


@dataclass(frozen=True)
class Energy:
    """The same balance in joules, summed from t = 0. `heat` is what came in through each boundary."""

    heat: Mapping[str, float]
    source: float
    stored: float
    imbalance: float


@dataclass(frozen=True)
class History:
    """The probes and heat flows at the saved times."""

    time: Sequence[float]
    probes: Mapping[str, Sequence[float]]
    heat_flow: Mapping[str, Sequence[float]]


@dataclass(frozen=True)
class Errors:
    """Bars on the error of discretisation, in kelvin and watts. A quantity that does not converge has None."""

    probes: Mapping[str, float | None]
    heat_flow: Mapping[str, float | None]
    method: str
    field: float | None = None  # over the whole body, after refining to a tolerance without probes


class Piece(NamedTuple):
    """One MPI rank's share of a solution."""

    mesh: Mesh
    cells: Array  # as indices in the whole mesh
    temperature: Array
    heat_flux: Array
    ranks: int


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Solution:
    """Temperatures are in the problem's `temperature_unit`; heat flows are in watts, positive into the body."""

    problem: Problem
    temperature: Array  # at `mesh.nodes`
    probes: Mapping[str, float]
    heat_flow: Mapping[str, float]
    contact_flow: Mapping[str, float]  # from the first region to the second
    balance: Balance
    errors: Errors | None = None
    time: float | None = None
    steps: int = 0
    energy: Energy | None = None
    history: History | None = None
    seconds: Mapping[str, float] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    _model: Model
    _time_tolerance: float = 0.0
    _piece: Piece | None = None

    def __repr__(self) -> str:
        size = len(self.temperature)
        return f"<Solution with {size} unknowns, probes {dict(self.probes)}, heat_flow {dict(self.heat_flow)}>"

    @property
    def mesh(self) -> Mesh:
        """The problem's mesh, with the groups that `where` picked, and with two nodes for one along a contact."""
        return self._model.mesh

    @cached_property
    def heat_flux(self) -> Array:
        """-k ∇T in W/m² at each node, averaged over the cells around it: (node, axis)."""
        return nodal_flux(self._model, self.temperature, self.time or 0.0)

    def at(self, points: ArrayLike) -> Array:
        """The temperatures at points, one row each, in the mesh's unit."""
        return interpolation(self.mesh, points)[0] @ self.temperature

    def summary(self) -> dict[str, Any]:
        """What `summary.json` holds."""
        summary: dict[str, Any] = {
            "format": SUMMARY_FORMAT,
            "title": self.problem.title,
            "unknowns": len(self.temperature),
            "mesh": summarise(self.mesh),
            "temperature_unit": self.problem.temperature_unit,
            "temperature": {"min": float(np.min(self.temperature)), "max": float(np.max(self.temperature))},
            "probes": dict(self.probes),
            "heat_flow": dict(self.heat_flow),
            "balance": asdict(self.balance),
        }
        if self.contact_flow:
            summary["contact_flow"] = dict(self.contact_flow)
        if self.errors is not None:
            summary["errors"] = {key: value for key, value in asdict(self.errors).items() if value is not None}
        elif self._piece is not None:
            summary |= {"ranks": self._piece.ranks, "estimate": "none was made; there are no error bars under MPI"}
        else:
            summary["estimate"] = "none was made; ask for error bars with --estimate, or estimate=True in Python"
        if self.energy is not None:
            summary |= {"time": self.time, "steps": self.steps, "energy": asdict(self.energy)}
        if self.history is not None:
            summary["history"] = asdict(self.history)
        return summary | {"seconds": dict(self.seconds), "warnings": list(self.warnings)}
