"""The temperatures that a body can reach, where they can be told before solving.

A numerical undershoot may stray past them, to where an expression such as sqrt(T) has no meaning. Properties
there are taken at the nearest temperature that can be reached.
"""

from collections.abc import Iterator

import numpy as np

from heatcases.fem.subdivision.extent import Extent
from heatcases.mesh.subcells import DEGREE
from heatcases.model.model import Model
from heatcases.physics.terms import OwnForm, Supply, Surroundings
from heatcases.problem.coefficients.coefficient import NOWHERE, At, Field

_OPEN = (-np.inf, np.inf)
_UNSEEN = 0.01  # of the range in a cell: a start that a Gauss rule could miss by more is not smooth there


def reachable(model: Model) -> tuple[float, float]:
    limits = list(_limits(model)) or [_OPEN]
    low, high = min(low for low, _ in limits), max(high for _, high in limits)
    return (low, high) if low <= high else _OPEN


def _limits(model: Model) -> Iterator[tuple[float, float]]:
    for cells, field in model.initial:
        extent = Extent(model.mesh, cells, False, model.absolute_zero)
        values = field(At(lambda: model.mesh.nodes[np.unique(extent.nodes)].T))  # noqa: B023 (called at once)
        yield float(np.min(values)), float(np.max(values))
        if extent.can_bound(field):  # a hot spot may lie between the nodes
            bounds = extent.bounds(field, *extent.boxes, 0.0, DEGREE)
            unseen = bounds.total_error > _UNSEEN * bounds.width
            yield bounds.low[unseen].min(initial=np.inf), bounds.high[unseen].max(initial=-np.inf)
    yield from (_span(fixed.temperature) for fixed in model.fixed)
    for term in model.terms:
        if isinstance(term, Surroundings):
            yield _span(term.ambient)
        elif isinstance(term, Supply):
            least, most = _span(term.density)
            yield -np.inf if least < 0 else np.inf, np.inf if most > 0 else -np.inf
        elif isinstance(term, OwnForm):
            yield _OPEN


def _span(field: Field) -> tuple[float, float]:
    """Known for a constant or a table over time, and for nothing else."""
    if not field.variables:
        return field(NOWHERE), field(NOWHERE)
    if field.variables != {"t"} or field.exact_slope is None:
        return _OPEN
    values = field(At(NOWHERE.x, np.array(field.kinks("t", np.zeros(0)))))
    return float(values.min()), float(values.max())
