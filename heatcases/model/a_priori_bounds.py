"""The temperatures that a body can reach, where they can be told before solving.

A numerical undershoot may stray past them, to where an expression such as sqrt(T) has no meaning. Properties
there are taken at the nearest temperature that can be reached.
"""

from collections.abc import Iterator

import numpy as np

from heatcases.fem.subdivision.extent import Extent
from heatcases.mesh.subcells import DEGREE
from heatcases.model.model import Model
from heatcases.physics.operator import Load, Surroundings, UserForm
from heatcases.problem.coefficients.coefficient import NOWHERE, Coefficient, EvaluationPoints

_OPEN = (-np.inf, np.inf)
_UNSEEN = 0.01  # of the range in a cell: a start that a Gauss rule could miss by more is not smooth there


def reachable(model: Model) -> tuple[float, float]:
    limits = list(_limits(model)) or [_OPEN]
    low, high = min(low for low, _ in limits), max(high for _, high in limits)
    return (low, high) if low <= high else _OPEN


def _limits(model: Model) -> Iterator[tuple[float, float]]:
    for cells, coefficient in model.initial:
        extent = Extent(model.mesh, cells, False, model.absolute_zero)
        values = coefficient(EvaluationPoints(lambda: model.mesh.nodes[np.unique(extent.nodes)].T))  # noqa: B023 (called at once)
        yield float(np.min(values)), float(np.max(values))
        if extent.can_bound(coefficient):  # a hot spot may lie between the nodes
            bounds = extent.bounds(coefficient, *extent.boxes, 0.0, DEGREE)
            unseen = bounds.total_error > _UNSEEN * bounds.width
            yield bounds.low[unseen].min(initial=np.inf), bounds.high[unseen].max(initial=-np.inf)
    yield from (_span(fixed.temperature) for fixed in model.dirichlet)
    for term in model.terms:
        if isinstance(term, Surroundings):
            yield _span(term.ambient)
        elif isinstance(term, Load):
            least, most = _span(term.intensity)
            yield -np.inf if least < 0 else np.inf, np.inf if most > 0 else -np.inf
        elif isinstance(term, UserForm):
            yield _OPEN


def _span(coefficient: Coefficient) -> tuple[float, float]:
    """Known for a constant or a table over time, and for nothing else."""
    if not coefficient.variables:
        return coefficient(NOWHERE), coefficient(NOWHERE)
    if coefficient.variables != {"t"} or coefficient.exact_slope is None:
        return _OPEN
    values = coefficient(EvaluationPoints(NOWHERE.x, np.array(coefficient.kinks("t", np.zeros(0)))))
    return float(values.min()), float(values.max())
