"""The cells or sides on which a coefficient acts, and bounds on the coefficient over each of them."""

from contextlib import suppress
from functools import cached_property

import numpy as np

from heatcases.arrays import Array
from heatcases.limits import MAX_MAGNITUDE
from heatcases.mesh.batches import measures
from heatcases.mesh.mesh import Mesh
from heatcases.mesh.subcells import bounding_boxes, member_nodes
from heatcases.problem.coefficients.coefficient import ROOM_TEMPERATURE, Box, Coefficient, EvaluationPoints
from heatcases.problem.coefficients.intervals import Enclosure

# Temperatures are not known before the solve, so a coefficient of T is bounded over all that materials meet, in kelvin.
_COLDEST, _HOTTEST = 1.0, 4000.0
# Chebyshev's points on (0, 1), and the weights that give the quartic term of the polynomial through values at them.
_SAMPLES = (1 - np.cos(np.linspace(0, np.pi, 5))) / 2
_QUARTIC = np.array([1, -2, 2, -2, 1]) / 8
_MOST_SAMPLES = 2_000_000  # of a Python function, which may take one point at a time
_MANY, _RUN = 4096, 64  # members; the solver numbers so many along a curve, so that a run of them lies close together
_PLAIN = 1e-8  # of the coefficient's mean size: an error that is of no account
_NIL = 1e-24  # of its peak: the same, where a spot is so narrow that the mean is not yet known


class Extent:
    def __init__(self, mesh: Mesh, members: Array, sides: bool, absolute_zero: float) -> None:
        self.mesh, self.members, self.sides, self._absolute_zero = mesh, members, sides, absolute_zero

    @cached_property
    def nodes(self) -> Array:
        return member_nodes(self.mesh, self.members, self.sides)

    @cached_property
    def boxes(self) -> tuple[Array, Array]:
        return bounding_boxes(self.mesh, self.members, self.sides)

    @cached_property
    def measures(self) -> Array:
        return measures(self.mesh, self.members, sides=self.sides)

    @property
    def cells(self) -> Array:
        return self.members // (self.mesh.facets_per_cell if self.sides else 1)

    def can_bound(self, coefficient: Coefficient) -> bool:
        """Whether `bounds` has anything to say of how this coefficient varies within the members."""
        if "x" not in coefficient.variables or not len(self.members) or (self.sides and self.mesh.dimension == 1):
            return False
        samples = len(self.members) * len(_SAMPLES) ** self.mesh.dimension
        return coefficient.formula is not None or ("t" not in coefficient.variables and samples <= _MOST_SAMPLES)

    def bounds(
        self, coefficient: Coefficient, low: Array, high: Array, time: float | tuple[Array, Array], degree: int
    ) -> Enclosure:
        """The coefficient over boxes (axis, box), at one time or over an interval for each box.

        `degree` is that of the rule whose error is wanted. A function without a formula is sampled instead.
        """
        if coefficient.formula is None:
            return self._sampled(coefficient, low, high)
        temperature = Enclosure.between(self._absolute_zero + _COLDEST, self._absolute_zero + _HOTTEST)
        if isinstance(time, tuple):
            *x, t = Enclosure.variables(np.vstack([low, time[0]]), np.vstack([high, time[1]]), degree)
            found = coefficient.over(Box(x, t, temperature))
        else:
            found = coefficient.over(Box(Enclosure.variables(low, high, degree), time, temperature))
        return found.for_boxes(len(low) + isinstance(time, tuple), low.shape[1])

    def bounds_of_members(self, coefficient: Coefficient, time: float, degree: int) -> Enclosure:
        """Over each member. Of many, runs of neighbours are tried first, and a run that is plain shares its bounds."""
        low, high = self.boxes
        if len(self.members) < _MANY or coefficient.formula is None:
            return self.bounds(coefficient, low, high, time, degree)
        runs = self.bounds(coefficient, *self._run_boxes, time, degree)
        run = np.arange(len(self.members)) // _RUN
        peak = runs.magnitude.max(initial=0.0, where=runs.magnitude <= MAX_MAGNITUDE)
        rows = np.flatnonzero((runs.total_error > max(_PLAIN * runs.typical.mean(), _NIL * peak))[run])
        own = self.bounds(coefficient, low[:, rows], high[:, rows], time, degree)
        least, most, error = runs.low[run], runs.high[run], np.zeros(low.shape)
        least[rows], most[rows], error[:, rows] = own.low, own.high, own.error
        return Enclosure(least, most, error, 0.0, error, degree)

    @cached_property
    def _run_boxes(self) -> tuple[Array, Array]:
        starts, (low, high) = np.arange(0, len(self.members), _RUN), self.boxes
        return np.minimum.reduceat(low, starts, axis=1), np.maximum.reduceat(high, starts, axis=1)

    def values(self, coefficient: Coefficient, points: Array, time: float) -> Array:
        """Unchecked, and at room temperature. `points` are (axis, ...), in metres."""
        room = np.full(points.shape[1:], self._absolute_zero + ROOM_TEMPERATURE)
        return np.nan_to_num(
            coefficient.function(EvaluationPoints(points, time, room)) + 0 * room, posinf=0.0, neginf=0.0
        )

    def _sampled(self, coefficient: Coefficient, low: Array, high: Array) -> Enclosure:
        dimension, count = low.shape
        lattice = np.array(np.meshgrid(*[_SAMPLES] * dimension, indexing="ij")).reshape(dimension, 1, -1)
        values = np.zeros((count, lattice.shape[-1]))
        with suppress(ArithmeticError, ValueError, LookupError):  # a box reaches outside a curved body
            values = self.values(coefficient, low[:, :, None] + (high - low)[:, :, None] * lattice, 0.0)
        least, most = values.min(axis=1), values.max(axis=1)
        grid = values.reshape(count, *[len(_SAMPLES)] * dimension)
        quartic = np.array(
            [
                np.abs(np.moveaxis(grid, axis + 1, -1) @ _QUARTIC).reshape(count, -1).max(axis=1)
                for axis in range(dimension)
            ]
        )
        # The terms of a smooth function fall off geometrically, and the rule is exact to twice this degree. At a
        # jump, the quartic term is an eighth of the range.
        error = 8 * quartic * np.minimum(8 * quartic / (most - least + 1e-300), 1.0) ** 2
        return Enclosure(least, most, error, 0.0, error, 0)
