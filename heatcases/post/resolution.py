"""Where the mesh is too coarse for what drives the problem: a narrow load, or a change that has only just happened.

There, halving the cells once or twice does not yet approach the answer, so it cannot measure the error either.
"""

from collections import ChainMap
from collections.abc import Iterable, Iterator

import numpy as np

from heatcases.arrays import Array, mask
from heatcases.fem.subdivision.adaptive import PROMISED
from heatcases.fem.subdivision.features import Feature
from heatcases.mesh.mesh import Mesh
from heatcases.mesh.subcells import bounding_boxes
from heatcases.model.model import Model
from heatcases.model.warnings import rough_position
from heatcases.physics.operator import Operator
from heatcases.problem.coefficients.coefficient import EvaluationPoints
from heatcases.solvers.system import System

_NEAR = 0.75  # of a cell's longest side: how far around it a feature spoils the temperatures


def load_warnings(system: System, features: Iterable[Feature]) -> Iterator[str]:
    """One of each kind for each load, whichever MPI rank met its cause."""
    rules = system.model.assembler.fine_rules.values()
    doubts = {rule.coefficients[0].key: rule.doubt for rule in rules if rule.doubt > PROMISED}
    found = system.comm.all_gather(({feature.key: _whereabouts(system.model, feature) for feature in features}, doubts))
    for key, place in ChainMap(*(places for places, _ in found)).items():
        yield (
            f"{key} has a feature finer than the cells at {place}: "
            "its heat is all put in, but the temperatures within a cell or two of it are not resolved; "
            "refine the mesh there, or put a probe there and use --tolerance"
        )
    for key, doubt in ChainMap(*(own for _, own in found)).items():
        yield (
            f"{key} is too fine to integrate closely, and its heat may be wrong by {doubt:.1%}; "
            "refine the mesh, or make it follow the feature"
        )


def _whereabouts(model: Model, feature: Feature) -> str:
    moves = len(np.unique(feature.until)) > 1
    return rough_position(model.mesh, feature.place) + (" and along its path" if moves else "")


def crossing_times(model: Model, cells: Array, temperature: float) -> Array:
    """The time that heat takes to cross each of these cells, h²/α, in seconds; NaN where users' forms hide it."""
    mesh = model.mesh
    conductivity, capacity = np.full(len(cells), np.nan), np.full(len(cells), np.nan)

    def centres(term: Operator) -> tuple[Array, EvaluationPoints]:
        """A mask of those of the cells on which the term acts, and their centres."""
        own = mask(term.members, len(mesh.cells))[cells]
        positions = mesh.nodes[mesh.cells[cells[own]]].mean(axis=1).T
        return own, EvaluationPoints(positions, 0.0, np.full(own.sum(), temperature))

    for term in model.terms:
        if (tensor := term.conductivity_tensor) is not None:
            own, at = centres(term)
            if own.any():
                conductivity[own] = np.min([row[axis].function(at) + 0 * at.T for axis, row in enumerate(tensor)], 0)
    for term in model.capacities:
        if term.stored_enthalpy is not None and not term.latent_range:
            own, at = centres(term)
            if own.any():
                capacity[own] = np.prod([factor.function(at) + 0 * at.T for factor in term.coefficients], axis=0)
    with np.errstate(all="ignore"):
        return np.ptp(mesh.nodes[mesh.cells[cells]], axis=1).max(axis=1) ** 2 * capacity / conductivity


def near(mesh: Mesh, points: Array, cells: Array) -> Array:
    """(point, cell): whether the point, in metres, lies in the cell or within about the cell's width of it."""
    points = points[:, :, None]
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
