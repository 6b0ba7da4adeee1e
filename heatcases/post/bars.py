"""The error bars at one time, from the solutions on two or three meshes that each halve the cells of the last."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from heatcases.arrays import Array, mask
from heatcases.mesh.locate import locate
from heatcases.mesh.refinement.uniform import departures
from heatcases.post.resolution import crossing_times, narrow_cells, near
from heatcases.post.singularities import endless_flows
from heatcases.post.solution import Solution

ONE_HALVING = 2.5  # times the change; enough if each halving leaves up to 0.6 of the error, as at a re-entrant corner
_MARGIN = 1.15
# Of the range of temperatures. A load that reaches a sliver into a cell changes the field alike at each halving, until
# the sliver is resolved. So small a change is not taken for one that never ends.
_SLIVER = 1e-3
_UNSETTLED = 0.1  # of the response to the last jump: where a halving still changes it by more, it is not resolved


class Bars(NamedTuple):
    """In kelvin and watts. None stands for no bar."""

    probes: dict[str, float | None]
    heat_flow: dict[str, float | None]
    # The names that have no bar because the cells are too coarse, and not because they have no limit.
    unresolved: dict[str, list[str]]
    endless: dict[str, str]  # the flows that have no limit for a known reason


class Comparison:
    """Give it the solutions of each saved time in turn."""

    def __init__(self) -> None:
        # The two finest fields at the last saved time, and at the last one before the latest kink or jump.
        self._previous: Sequence[Solution] = ()
        self._before_kink: Sequence[Solution] = ()

    def bars(self, levels: Sequence[Solution]) -> Bars:
        first, self._pair = levels[0], levels[-2:]
        changes = [_field_change(coarse, fine) for coarse, fine in zip(levels, levels[1:], strict=False)]
        noise = 1e-12 * np.abs(first.temperature).max() + 1e-10 * np.ptp(first.temperature)
        # What one halving leaves of the error: at the worst singularity, and where all is smooth.
        settling = len(changes) > 1 and changes[0].max() > 100 * noise
        slowest, fastest = float(changes[1].max() / changes[0].max()) if settling else 0.0, 4.0**-first.mesh.order
        melts = first._model.melts
        # A front, which moves from node to node, settles no more evenly than a sliver does.
        if melts or (first._load_doubt and changes[-1].max() < _SLIVER * first._range):
            slowest = min(slowest, 0.9)
        parents, between_nodes = self._places
        unseen = between_nodes * changes[-1][parents] + max(map(load_allowance, levels))
        if melts:
            unseen += _beside_a_front(levels[-2], parents, changes[-1])
        probes = {
            name: _bar([level.probes[name] for level in levels], slowest, fastest, extra, noise)
            for name, extra in zip(first.probes, unseen, strict=True)
        }
        gross = max(map(abs, [*first.heat_flow.values(), first.balance.source, first.balance.stored]))
        noise_in_watts = 1e-9 * gross + abs(first.balance.imbalance)
        of_loads = 2 * max(level._load_doubt for level in levels) * gross
        flows = {
            name: _bar([level.heat_flow[name] for level in levels], slowest, fastest, of_loads, noise_in_watts)
            for name in first.heat_flow
        }
        unresolved, endless = self._unresolved(noise, noise_in_watts), endless_flows(first)
        if first._features:  # a narrow load acts as a point does, until the cells begin to resolve it
            unresolved["probes"] = [name for name, bar in probes.items() if bar is None or name in unresolved["probes"]]
        probes |= dict.fromkeys(unresolved["probes"])
        return Bars(probes, flows | dict.fromkeys([*unresolved["heat_flow"], *endless]), unresolved, endless)

    @cached_property
    def _places(self) -> tuple[Array, Array]:
        """Each probe's cell on the last mesh but one, and the share of the change there that the last may still miss.

        A probe between nodes can agree on two meshes by chance.
        """
        coarse, fine = self._pair
        points = np.array(list(coarse._model.probes.values())).reshape(-1, coarse.mesh.dimension) * coarse.mesh.scale
        if not len(points):
            return np.zeros(0, dtype=int), np.zeros(0)
        found, kind = locate(fine.mesh, points), fine.mesh.kind
        apart = np.abs(found.reference[:, None] - kind.reference).max(axis=2).min(axis=1) * 2 * kind.order
        return found.cells // 2**kind.dimension, np.minimum(2 * apart, 1.0) * 0.5 ** (kind.order + 1)

    def _unresolved(self, noise: float, noise_in_watts: float) -> dict[str, list[str]]:
        coarse, fine = self._pair
        model, mesh, typical = coarse._model, coarse.mesh, float(np.median(coarse.temperature))
        sudden = self._too_soon(noise, typical) if coarse.time is not None else np.zeros(0, dtype=int)
        cells = np.union1d(narrow_cells(model, coarse._features, coarse.time, typical), sudden)
        probes = [name for name, close in zip(model.probes, near(model, cells), strict=True) if close.any()]
        flows = []
        for name, flow in coarse.heat_flow.items():
            change = abs(fine.heat_flow[name] - flow)
            beside = name in mesh.boundaries and np.isin(mesh.boundaries[name] // mesh.facets_per_cell, sudden).any()
            # At t = 0, a boundary that is held at another temperature than the body's draws a flow without limit.
            if change > noise_in_watts and (beside or (coarse.time == 0 and change > _UNSETTLED * abs(flow))):
                flows.append(name)
        return {"probes": probes, "heat_flow": flows}

    def _too_soon(self, noise: float, typical: float) -> Array:
        """The cells in which the response to the last jump is still thinner than even the finest cells."""
        coarse, fine = self._pair
        if not self._previous or (self._previous[0].time or 0.0) <= coarse._last_kink:
            self._before_kink = self._previous or self._pair
        self._previous = self._pair
        responses = [
            now.temperature - then.temperature for now, then in zip(self._pair, self._before_kink, strict=True)
        ]
        change = np.abs(departures(coarse.mesh, responses[0], fine.mesh, responses[1])).max(axis=1)
        cells = np.flatnonzero(change > _UNSETTLED * np.abs(responses[1]).max() + 100 * noise)
        between_finest_nodes = crossing_times(coarse._model, cells, typical) / (2 * coarse.mesh.order) ** 2
        return cells[~((coarse.time or 0.0) - coarse._last_kink > between_finest_nodes)]


def _beside_a_front(solution: Solution, cells: Array, change: Array) -> Array:
    """For each of these cells that a melting front is in or next to, the largest change around it; else nothing.

    A node stays at the melting point until all of its latent heat is in, so a probe can read that on every mesh alike.
    """
    mesh, extra = solution.mesh, np.zeros(len(cells))
    ranges = [term.latent_range for term in solution._model.capacities if term.latent_range]
    for row, cell in enumerate(cells):
        around = mask(mesh.cells[cell], len(mesh.nodes))[mesh.cells].any(axis=1)
        temperatures = solution.temperature[mesh.cells[around]]
        if any(temperatures.min() <= high and temperatures.max() >= low for low, high in ranges):
            extra[row] = change[around].max()
    return extra


def load_allowance(solution: Solution) -> float:
    """The error in kelvin that the quadrature of a fine load may leave, which no finer mesh would show."""
    return 2 * solution._load_doubt * solution._range


def _bar(values: Sequence[float], slowest: float, fastest: float, unseen: float, noise: float) -> float | None:
    """The distance to the finest value, and what that value may itself lack. None if the values do not settle."""
    if len(values) == 2:
        return float(ONE_HALVING * abs(values[1] - values[0]) + unseen + noise)
    first, second = values[1] - values[0], values[2] - values[1]
    ratio = second / first if abs(first) > 10 * noise else 0.0
    if slowest > 0.92 and 0.92 < ratio < 1.3:
        return None
    # A change that is small by chance must not pass for a fast rate, nor one that is large for a slow one.
    ratio = float(np.clip(min(abs(ratio), slowest), 0.4, 0.9))
    remaining = max(abs(second), fastest * abs(first)) * ratio / (1 - ratio)
    return float(_MARGIN * (abs(values[2] - values[0]) + remaining) + unseen + noise)


def _field_change(coarse: Solution, fine: Solution) -> Array:
    """For each coarse cell, how far the fine field departs from the coarse one."""
    return np.abs(departures(coarse.mesh, coarse.temperature, fine.mesh, fine.temperature)).max(axis=1)
