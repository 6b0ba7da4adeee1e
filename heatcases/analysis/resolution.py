"""Where the mesh is too coarse for what drives the problem: a narrow load, or a change that has only just happened.

There, halving the cells once or twice does not yet approach the answer, so it cannot measure the error either.
"""

from collections import ChainMap
from collections.abc import Iterable, Iterator

import numpy as np
from scipy.sparse import csr_array

from heatcases.arrays import Array
from heatcases.mesh.subcells import bounding_boxes
from heatcases.model.cautions import rough_position
from heatcases.model.features import Feature
from heatcases.model.fields import At
from heatcases.model.model import Model
from heatcases.model.subdivision import PROMISED
from heatcases.model.terms import Conduction, Storage
from heatcases.solvers.system import State, System
from heatcases.solvers.timeline import Stop

_NEAR = 0.75  # of a cell's longest side: how far around it a feature spoils the temperatures
# Heat that has spread this share of the distance between nodes, squared, leaves a surface some 10 % off or more.
_FOURIER = 0.25
_CONFINED = 0.8  # of a change of temperature: if it falls by so much across one cell, the cell holds nearly all of it
_NOTICEABLE = 0.02  # of the range of temperatures so far
_NAMED = 5  # probes in a warning


def load_warnings(system: System, features: Iterable[Feature]) -> Iterator[str]:
    """One of each kind for each load, whichever process of a team met its cause."""
    rules = system.model.fine_rules.values()
    doubts = {rule.fields[0].key: rule.doubt for rule in rules if rule.doubt > PROMISED}
    found = system.team.gather(({feature.key: feature.place for feature in features}, doubts))
    for key, place in ChainMap(*(places for places, _ in found)).items():
        yield (
            f"{key} has a feature finer than the cells at {rough_position(system.model.mesh, place)}: "
            "its heat is all put in, but the temperatures within a cell or two of it are not resolved; "
            "refine the mesh there, or put a probe there and use --tolerance"
        )
    for key, doubt in ChainMap(*(own for _, own in found)).items():
        yield (
            f"{key} is too fine to integrate closely, and its heat may be wrong by {doubt:.1%}; "
            "refine the mesh, or make it follow the feature"
        )


def crossing_times(model: Model, cells: Array, temperature: float) -> Array:
    """The time that heat takes to cross each of these cells, h²/α, in seconds; NaN where users' forms hide it."""
    mesh = model.mesh
    conductivity, capacity = np.full(len(cells), np.nan), np.full(len(cells), np.nan)
    for term in (*model.terms, *model.stores):
        own = np.isin(cells, term.members) if isinstance(term, Conduction | Storage) and not term.melts else None
        if own is not None and own.any():
            at = At(mesh.nodes[mesh.cells[cells[own]]].mean(axis=1).T, 0.0, np.full(own.sum(), temperature))
            if isinstance(term, Conduction):
                diagonal = [row[axis].function(at) + 0 * at.T for axis, row in enumerate(term.conductivity)]
                conductivity[own] = np.min(diagonal, axis=0)
            else:
                capacity[own] = np.prod([field.function(at) + 0 * at.T for field in term.fields], axis=0)
    with np.errstate(all="ignore"):
        return np.ptp(mesh.nodes[mesh.cells[cells]], axis=1).max(axis=1) ** 2 * capacity / conductivity


def near(model: Model, cells: Array) -> Array:
    """(probe, cell): whether the probe lies in the cell, or within about its width of it."""
    mesh = model.mesh
    points = np.array(list(model.probes.values())).reshape(-1, mesh.dimension, 1) * mesh.scale
    low, high = bounding_boxes(mesh, cells, False)
    margin = _NEAR * (high - low).max(axis=0, initial=0.0)
    return ((points >= low - margin) & (points <= high + margin)).all(axis=1)


def narrow_cells(model: Model, features: Iterable[Feature], time: float | None, temperature: float) -> Array:
    """The cells that hold a narrow feature, or did so lately that its heat has not yet spread across them."""
    found = [np.zeros(0, dtype=int)]
    for feature in features:
        lapse = -np.inf if time is None else time - feature.until
        found.append(
            feature.cells[~(lapse > np.nan_to_num(crossing_times(model, feature.cells, temperature), nan=np.inf))]
        )
    return np.unique(np.concatenate(found))


class SuddenChanges:
    """Watches the probes for a result that is taken so soon after a jump that its heat is still inside one cell."""

    def __init__(self, system: System, around: csr_array, crossing: Array) -> None:
        """`around` gives this process's share of the nodal values in each probe's cell.

        `crossing` holds the `crossing_times` of those cells.
        """
        self._system, self._around = system, around
        self._too_soon = _FOURIER * crossing / system.model.mesh.order**2
        self._kink: tuple[float, Array | None] = 0.0, None  # the last, and the temperatures then
        self._range = np.inf, -np.inf
        self._found: dict[str, tuple[float, float]] = {}  # by probe: the last such time, and how long after its jump

    def step(self, start: State, final: State, end: float, stop: Stop | None) -> None:
        team, (since, before) = self._system.team, self._kink
        if before is None:
            before = start.temperature
            self._kink = since, before
        if stop is None or not (stop.saved or stop.is_kink):
            return
        if (end - since < self._too_soon).any():
            low, high = team.limits(np.concatenate([before, final.temperature]))
            self._range = min(self._range[0], low), max(self._range[1], high)
            change = team.add(self._around @ (final.temperature - before)).reshape(len(self._too_soon), -1)
            size = np.abs(change).max(axis=1)
            confined = (np.ptp(change, axis=1) > _CONFINED * size) & (size > _NOTICEABLE * np.ptp(self._range))
            noise = 1e-9 * max(map(abs, self._range))
            for row in np.flatnonzero(confined & (size > noise) & (end - since < self._too_soon)):
                self._found[list(self._system.model.probes)[row]] = end, end - since
        if stop.is_kink:
            self._kink = end, None

    def warnings(self) -> Iterator[str]:
        if self._found:
            names = ", ".join(f"probes.{name}" for name in list(self._found)[:_NAMED])
            time, lapse = max(self._found.values())
            yield (
                f"the cells at {names}{' and others' if len(self._found) > _NAMED else ''} are too coarse for "
                f"t = {time:.6g} s and times like it: {lapse:.3g} s after a sudden change, its heat has not yet "
                "crossed one of them; refine the mesh there"
            )
