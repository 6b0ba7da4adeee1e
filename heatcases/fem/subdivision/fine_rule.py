"""The quadrature of a load whose spots, layers or jumps are too fine for the cells' own points."""

from collections.abc import Iterator, Sequence

import numpy as np

from heatcases.arrays import Array
from heatcases.errors import InputError
from heatcases.fem.subdivision.adaptive import AT_EVERY_STEP, ONCE, subdivide
from heatcases.fem.subdivision.extent import Extent
from heatcases.fem.subdivision.features import LEAST_HEAT, Feature, narrow_members
from heatcases.mesh.subcells import Subcells
from heatcases.problem.coefficients.coefficient import Coefficient

_HOPELESS = 0.1  # the share of its integral that a load may be in doubt before it is refused


class FineRule:
    """Finds the subcells that some coefficients need, again at each time if they move, and remembers what it met."""

    def __init__(self, extent: Extent, coefficients: Sequence[Coefficient], degree: int, chosen_by_user: bool) -> None:
        """`degree` is that of the cells' own rule. One that was `chosen_by_user` yields only to spots and jumps."""
        in_space = (
            coefficient if coefficient.factors is None else coefficient.factors[0]
            for coefficient in dict.fromkeys(coefficients)
        )
        self.coefficients = [coefficient for coefficient in in_space if extent.can_bound(coefficient)]
        self.doubt = 0.0  # the largest error that there may have been, as a share of the integral
        self.until = np.inf  # the time, in seconds, after which the coefficients act no more
        self._extent, self._degree = extent, degree
        self._only_if_narrow = chosen_by_user and all(coefficient.zones is None for coefficient in coefficients)
        self._moves = any("t" in coefficient.variables for coefficient in self.coefficients)
        self._last: tuple[float, Subcells | None] | None = None
        self._narrow: dict[str, tuple[Array, Array]] = {}  # by key: where it was first met, and `Feature.until`

    def subcells(self, time: float) -> Subcells | None:
        """None if the cells' own rule will do."""
        if self._last is None or (self._moves and self._last[0] != time):
            self._last = time, self._divide(time) if self.coefficients else None
        return self._last[1]

    def _divide(self, time: float) -> Subcells | None:
        extent = self._extent
        found = subdivide(extent, self.coefficients, time, self._degree, AT_EVERY_STEP if self._moves else ONCE)
        if found is None:
            return None
        for coefficient, bounds in zip(self.coefficients, found.bounds, strict=True):
            rows, place = narrow_members(extent, coefficient, found.subcells, bounds, time, LEAST_HEAT)
            if len(rows):
                _, until = self._narrow.setdefault(coefficient.key, (place, np.full(len(extent.members), -np.inf)))
                until[rows] = time if self._moves else np.inf
        if self._only_if_narrow and not self._narrow:
            return None
        if found.doubt > _HOPELESS:
            raise InputError(
                f"{self.coefficients[0].key}: cannot be integrated: it is infinite somewhere, or is a very thin sheet "
                "or ripple across the cells; widen it, or make the mesh follow it"
            )
        self.doubt = max(self.doubt, found.doubt)
        return found.subcells

    def features(self) -> Iterator[Feature]:
        for key, (place, until) in self._narrow.items():
            rows = np.flatnonzero(until > -np.inf)
            yield Feature(key, place, self._extent.cells[rows], np.minimum(until[rows], self.until))
