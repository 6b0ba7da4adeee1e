"""Users' Python functions of position, time and temperature."""

import inspect
import warnings
from collections.abc import Callable, Collection
from typing import Any

import numpy as np

from heatcases.arrays import Array
from heatcases.errors import InputError
from heatcases.problem.coefficients.coefficient import Box
from heatcases.problem.coefficients.intervals import Enclosure

_CHECKED_CALLS = 4  # the first few, since at the very first all temperatures may be equal
_CHECKED_POINTS = 12


def argument_names(function: Callable[..., Any], key: str, known: Collection[str]) -> frozenset[str]:
    try:
        parameters = inspect.signature(function).parameters.values()
    except ValueError:
        raise InputError(f"{key}: wrap the function, as in lambda x: f(x), to name its arguments") from None
    names = frozenset(p.name for p in parameters if p.name in known or p.default is p.empty)
    for name in sorted(names.difference(known)):
        raise InputError(f"{key}: a function's arguments must be named x, y, z, t or T, not {name!r}")
    return names


def takes_intervals(formula: Callable[[Box], Any], dimension: int) -> bool:
    """Whether a function uses only NumPy's arithmetic, so that it can be bounded over a cell as an expression is."""
    corners = np.zeros((dimension, 2))
    box = Box(Enclosure.variables(corners, corners + 1, 1), 1.0, Enclosure.between(1.0, 2.0))
    try:
        with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
            return isinstance(formula(box), Enclosure)
    except Exception:  # whatever the user's code raises when it meets something that is not an array
        return False


class Pointwise:
    """Gives a function's value at each point, whether it was written for arrays or for one point at a time."""

    def __init__(self, function: Callable[..., Any], key: str) -> None:
        self._function, self._key, self._checks_left = function, key, _CHECKED_CALLS

    def __call__(self, arguments: dict[str, Any]) -> Array:
        shape = np.broadcast_shapes(*map(np.shape, arguments.values()))
        with np.errstate(all="ignore"):
            try:
                values = np.asarray(self._function(**arguments), dtype=float)
            except (TypeError, ValueError):
                return self._one_at_a_time(arguments)
            if np.prod(shape) <= 1:
                return values
            if values.ndim == 0:  # a constant, or a sum over all the points such as np.linalg.norm([x, y])
                return self._one_at_a_time(arguments)
            if self._checks_left:
                self._checks_left -= 1
                self._check(arguments, values, shape)
        return values

    def _one_at_a_time(self, arguments: dict[str, Any]) -> Array:
        as_numpy = {name: np.asarray(value, dtype=float) for name, value in arguments.items()}
        return np.vectorize(self._function, otypes=[float])(**as_numpy)

    def _check(self, arguments: dict[str, Any], values: Array, shape: tuple[int, ...]) -> None:
        """Refuses a function whose value at a point changes with the other points that it is given."""
        refusal = InputError(
            f"{self._key}: the function is not elementwise: its value at a point depends on the other points in the "
            "arrays that it is given; use np.hypot(x, y) for np.linalg.norm([x, y]), np.maximum for max, and so on"
        )
        try:
            values = np.broadcast_to(values, shape)
        except ValueError:
            raise refusal from None
        spread = np.linspace(0, values.size - 1, _CHECKED_POINTS).astype(int)
        slack = 1e-6 * np.abs(np.nan_to_num(values)).max()  # enough for single precision
        for index in {*spread.tolist(), int(values.argmin()), int(values.argmax())}:
            point = tuple(slice(place, place + 1) for place in np.unravel_index(index, shape))
            alone = {name: np.broadcast_to(v, shape)[point] if np.ndim(v) else v for name, v in arguments.items()}
            if not np.allclose(self._function(**alone), values[point], rtol=0, atol=slack, equal_nan=True):
                raise refusal
