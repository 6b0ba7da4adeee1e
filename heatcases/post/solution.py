"""A temperature field with its evidence."""

from __future__ import annotations

import warnings
from collections.abc import Mapping, Sequence
from copy import deepcopy
from dataclasses import asdict, dataclass, field
from functools import cached_property
from itertools import islice
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from skfem import CellBasis

from heatcases.arrays import Array
from heatcases.drawing import drawing
from heatcases.fem.mesh_basis import skfem_basis
from heatcases.fem.subdivision.features import Feature
from heatcases.mesh.mesh import Mesh
from heatcases.mesh.summary import summarise
from heatcases.model.model import Model
from heatcases.post.flux import Flux, heat_flux, split_by_material
from heatcases.post.probes import as_rows, interpolation, on_contacts, region_alone
from heatcases.problem.problem import Problem

if TYPE_CHECKING:
    from matplotlib.axes import Axes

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
    """The probes and heat flows at some times, in seconds: the saved ones, or the end of every step."""

    time: Sequence[float]
    probes: Mapping[str, Sequence[float]]
    heat_flow: Mapping[str, Sequence[float]]
    # Under "probes" and "heat_flow", for each name a bar for each time. None if no estimate was made.
    errors: Mapping[str, Mapping[str, Sequence[float | None]]] | None = None


@dataclass(frozen=True)
class Errors:
    """Bars on the error of discretisation, in kelvin and watts. A quantity that has no bar has None."""

    probes: Mapping[str, float | None]
    heat_flow: Mapping[str, float | None]
    method: str
    field: float | None = None  # over the whole body, after refining to a tolerance without probes
    # Under "probes" and "heat_flow", the names that have no bar because the cells are too coarse there.
    unresolved: Mapping[str, Sequence[str]] | None = None


class Piece(NamedTuple):
    """One MPI rank's share of a solution."""

    mesh: Mesh
    cells: Array  # as indices in the whole mesh
    temperature: Array
    flux: Flux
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
    history: History | None = None  # at the saved times
    trace: History | None = None  # at every step
    # For each of the "probes", and for the whole body's "temperature": max, max_time, min and min_time over every step.
    peaks: Mapping[str, Any] | None = None
    seconds: Mapping[str, float] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    _model: Model
    _time_tolerance: float = 0.0
    _features: tuple[Feature, ...] = ()  # of the loads, where they are finer than the cells
    _load_doubt: float = 0.0  # the share by which the quadrature of those loads may be wrong
    _range: float = 0.0  # of the temperatures so far, in kelvin
    _bounds: tuple[float, float] = (-np.inf, np.inf)  # the temperatures that physics has allowed so far
    _last_kink: float = 0.0  # the time of the last kink or jump in what drives a transient
    _piece: Piece | None = None

    def __repr__(self) -> str:
        size = len(self.temperature)
        return f"<Solution with {size} unknowns, probes {dict(self.probes)}, heat_flow {dict(self.heat_flow)}>"

    @property
    def mesh(self) -> Mesh:
        """The problem's mesh, with the groups that `where` picked, and with two nodes for one along a contact."""
        return self._model.mesh

    @cached_property
    def _flux(self) -> Flux:
        return heat_flux(self._model, self.temperature, self.time or 0.0)

    @cached_property
    def _flux_by_material(self) -> tuple[Mesh, Array]:
        """A mesh whose materials share no nodes, and the flux at its nodes."""
        mesh = split_by_material(self._model)
        flux = (
            self._flux if mesh is self.mesh else heat_flux(self._model, self.temperature, self.time or 0.0, onto=mesh)
        )
        return mesh, flux.at_nodes

    @property
    def heat_flux(self) -> Array:
        """-k ∇T in W/m² at each node, averaged over the cells around it: (node, axis).

        Where two materials meet, the mean is right for neither. Use `cell_heat_flux` or `flux_at` there.
        """
        return self._flux.at_nodes

    @property
    def cell_heat_flux(self) -> Array:
        """-k ∇T in W/m² at the centre of each cell, with no averaging: (cell, axis)."""
        return self._flux.in_cells

    def at(self, points: ArrayLike, region: str | None = None) -> Array:
        """The temperatures at points, one row each, in the mesh's unit.

        A point on a contact has two temperatures: `region` names the side to read, and without it Python warns.
        """
        if region is None:
            for row, doubt in islice(on_contacts(self._model, self.temperature, as_rows(self.mesh, points)), 1):
                warnings.warn(f"points[{row}] {doubt}; choose the side with region=", stacklevel=2)
        return self._interpolated(self.mesh, self.temperature, points, region)

    def flux_at(self, points: ArrayLike, region: str | None = None) -> Array:
        """-k ∇T in W/m² at points, one row each, averaged within each material only: (point, axis).

        On an interface between materials, `region` names the side to read.
        """
        return self._interpolated(*self._flux_by_material, points, region)

    def _interpolated(self, mesh: Mesh, nodal: Array, points: ArrayLike, region: str | None) -> Array:
        if region is None:
            return interpolation(mesh, points)[0] @ nodal
        return interpolation(region_alone(self.problem, mesh, region), points, body=f"region {region!r}")[0] @ nodal

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the temperature with matplotlib, over positions in the mesh's unit.

        A 1D body gives a profile. A 2D body gives the field, and a 3D body its surface as seen from one corner, each
        with isotherms and a colour bar.

        Args:
            ax: Ordinary 2D axes to draw on. By default a new pyplot figure is made.

        Returns:
            The axes.

        Raises:
            InputError: If `ax` is not one ordinary matplotlib `Axes`.
        """
        return drawing().plot_solution(self, ax)

    def to_skfem(self) -> tuple[CellBasis, Array]:
        """The solution in scikit-fem's terms, for its own functionals and plots.

        Lengths are in metres, whatever the mesh's unit. The basis measures the mesh alone: a thickness, a rod's area
        and the 2πr of a body of revolution are not included, so multiply an integrand by them where they apply.

        Returns:
            A scikit-fem `CellBasis` on the whole of `mesh`, and the temperatures in the order of its DOFs, in the
            problem's `temperature_unit`. `basis.with_elements(name)` selects a region, and `basis.boundary(name)`
            selects a boundary.
        """
        return skfem_basis(self.mesh, self.temperature)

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
            summary["history"] = {key: value for key, value in asdict(self.history).items() if value is not None}
        if self.peaks is not None:
            summary["peaks"] = deepcopy(self.peaks)
            bounds = zip(("min", "max"), self._bounds, strict=True)
            summary["temperature_bounds"] = {end: float(bound) for end, bound in bounds if np.isfinite(bound)}
        return summary | {"seconds": dict(self.seconds), "warnings": list(self.warnings)}
