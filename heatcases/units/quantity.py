"""A number with a unit, and the choice among the unit's readings."""

import math
import re
from dataclasses import dataclass
from functools import cache

from heatcases.errors import InputError
from heatcases.units.spelling import Reading, plain, readings
from heatcases.units.unit import ABSOLUTE_ZERO, KELVIN, Dimension, Pure, Unit, UnreadableUnit

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?+"
# A unit starts with a letter, a degree sign or %. After a space, it may also start with "1/" or a bracket.
_UNIT_START = r"\s*(?=[^\W\d]|[°%])|\s+(?=(?:1/|[(\[])[^\W\d]|1/[°(])"
_QUANTITY = re.compile(rf"\s*({_NUMBER})(?:{_UNIT_START})(.*?)\s*", re.DOTALL)
_REST_OF_EXPRESSION = re.compile(r"(if|and|or)\b|%\s*\S")
_LONGEST_QUANTITY = 200  # characters
_LONGEST_MESH_UNIT = 50

# What a thermal engineer's parameters measure. Where no dimension is wanted, these tell a likely reading from others.
_FAMILIAR_UNITS = (
    "m, m2, m3, kg, s, K, J, W, 1/s, 1/K, m/s, m2/s, m3/s, kg/s, kg/m2, kg/m3, kg/(m s), K/m, K/s, "
    "W/m, W/m2, W/m3, W/kg, W/K, W/(m K), W/(m2 K), W/(m3 K), W/(m K2), W/(m2 K4), K/W, m K/W, m2 K/W, "
    "J/m2, J/m3, J/kg, J/K, J/(kg K), J/(m2 K), J/(m3 K)"
)
# Alone, these may be a degree, but also "thousand", or a constant that was meant to multiply the number.
_UNCLEAR_ALONE = {"k", "c", "R", "r"}


@dataclass(frozen=True)
class Quantity:
    """A number, and its unit as the user spelled it. In each method, `key` names the input in error messages."""

    magnitude: float
    unit: str

    @classmethod
    def parse(cls, text: str) -> "Quantity | None":
        """None unless the text is a number followed by a word."""
        if len(text) >= _LONGEST_QUANTITY or re.search(r"\d[⁰¹²³⁴⁻]", text):  # "10³ W" must not become 103 W
            return None
        match = _QUANTITY.fullmatch(plain(text))
        if match is None or _REST_OF_EXPRESSION.match(match[2]):
            return None
        return cls(float(match[1]), match[2])

    def __str__(self) -> str:
        return f"{self.magnitude:g} {self.unit}"

    def to(self, unit: str, key: str) -> float:
        """The magnitude in `unit`, such as "W/(m K)", or "" for a ratio. A degree counts as a difference."""
        return self.magnitude * self._as(unit, key).size / _wanted(unit).size

    def temperature(self, unit: str, key: str) -> float:
        """The magnitude as a temperature on the scale "C" or "K"."""
        scale = self._as("K", key)
        if scale.zero is None:
            raise InputError(f"{key}: '{self}' is not a temperature, but a difference; give it in °C, K or °F")
        return self.magnitude * scale.size + (scale.zero + ABSOLUTE_ZERO[unit])

    def in_si(self, key: str) -> tuple[float, dict[str, float]]:
        """The magnitude in SI, and the power of each dimension, such as "[length]", when any dimension will do.

        A unit that can only be a difference, such as delta_degC, has the dimension "[temperature difference]".
        """
        unit = self._only(self._likely(key), key)
        if unit.dimension == KELVIN.dimension and unit.zero is None:
            return self.magnitude * unit.size, {"[temperature difference]": 1}
        return self.magnitude * unit.size, dict(unit.dimension)

    def is_known(self) -> bool:
        """Whether the unit has any reading."""
        try:
            readings(self.unit)
        except UnreadableUnit:
            return False
        return True

    def is_like(self, unit: str) -> bool:
        """Whether some reading has the dimension of `unit`. If several have, `to` still refuses to choose."""
        return self.is_known() and bool(self._fitting(unit, ""))

    def _readings(self, key: str) -> list[Reading]:
        try:
            return readings(self.unit)
        except UnreadableUnit as error:
            advice = str(error) or (
                "write a number and a unit, as in '2 mm' or '25 W/(m2 K)', or an expression with * between its factors"
            )
            raise InputError(f"{key}: cannot read the unit in '{self}'; {advice}") from None

    def _fitting(self, unit: str, key: str) -> list[Reading]:
        allowed = set() if unit else {Pure.NUMBER}
        dimension = _wanted(unit).dimension
        return [one for one in self._readings(key) if one.unit.dimension == dimension and one.pure <= allowed]

    def _as(self, unit: str, key: str) -> Unit:
        """The one reading that has the dimension of `unit`."""
        fitting = self._fitting(unit, key)
        if fitting:
            return self._only(fitting, key)
        if unit == "K" and any(Pure.DEGREE in reading.pure for reading in self._readings(key)):
            raise InputError(f"{key}: '{self}' does not name its scale; write °C, °F or K")
        wanted = f"in {unit}, or a unit of the same dimension" if unit else "as a bare number"
        raise InputError(f"{key}: '{self}' has the wrong dimension; give it {wanted}")

    def _likely(self, key: str) -> list[Reading]:
        """The readings that an engineer could mean, when no dimension is wanted."""
        found = self._readings(key)
        literal = [one for one in found if not one.inferred and not one.regrouped]
        familiar = [one for one in found if one.unit.dimension in _familiar_dimensions()]
        as_grouped = [one for one in familiar if not one.regrouped]
        if self.unit in _UNCLEAR_ALONE or not (literal or as_grouped):
            raise InputError(
                f"{key}: cannot tell what the unit in '{self}' means; write its symbols apart and in their own "
                "letter case, as in 'kW/(m2 K)', '°C' or '°R'"
            )
        # Other words can show that "H" is an hour. Alone, it may as well be a henry.
        if as_grouped and found[0].words > 1:
            return as_grouped
        return literal + familiar

    def _only(self, candidates: list[Reading], key: str) -> Unit:
        first = candidates[0].unit
        for other in candidates[1:]:
            if not math.isclose(other.unit.size, first.size):
                raise InputError(
                    f"{key}: '{self}' is ambiguous: in SI it may be {self.magnitude * first.size:g} or "
                    f"{self.magnitude * other.unit.size:g}; write its symbols apart, in their own letter case "
                    "(m for milli, M for mega) and with brackets, as in 'mW/(m K)', or write names in full"
                )
        return first


def _wanted(unit: str) -> Unit:
    return readings(unit)[0].unit


@cache
def _familiar_dimensions() -> frozenset[Dimension]:
    return frozenset(_wanted(unit).dimension for unit in _FAMILIAR_UNITS.split(", "))


def metres_in(unit: object, key: str = "mesh.unit") -> float:
    """The length, in metres, of the unit with this name."""
    if not isinstance(unit, str) or len(unit) > _LONGEST_MESH_UNIT:
        raise InputError(f'{key}: must be the name of a length, such as "mm"')
    return Quantity(1.0, unit.strip()).to("m", key)
