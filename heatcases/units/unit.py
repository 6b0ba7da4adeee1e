"""A unit as its size in SI and its dimension."""

from dataclasses import dataclass
from enum import Enum, auto

ABSOLUTE_ZERO = {"C": -273.15, "K": 0.0}

# Pairs such as ("[length]", 2), under pint's names for the dimensions.
Dimension = frozenset[tuple[str, float]]


class UnreadableUnit(ValueError):
    """The text is not a unit that may be used. The message, if there is one, says what to write instead."""


class Pure(Enum):
    """The kinds of unit that have no dimension, and so would pass any check of dimensions unnoticed."""

    NUMBER = auto()  # %, ppm
    COUNT = auto()  # rad, sr, count: each is exactly 1
    ANGLE = auto()  # turn, arcmin
    DEGREE = auto()  # of angle, or of a temperature scale that was left out


@dataclass(frozen=True)
class Unit:
    """
    Attributes:
        size: One of this unit, in SI. A degree counts as a difference of temperature.
        dimension: The power of each base dimension.
        zero: For a temperature scale, its zero in kelvin. A product of units, or a difference, has none.
        pure: For a named unit without a dimension, its kind.
    """

    size: float = 1.0
    dimension: Dimension = frozenset()
    zero: float | None = None
    pure: Pure | None = None

    def __mul__(self, other: "Unit") -> "Unit":
        powers = dict(self.dimension)
        for name, power in other.dimension:
            powers[name] = powers.get(name, 0) + power
        return Unit(self.size * other.size, frozenset((name, power) for name, power in powers.items() if power))

    def __pow__(self, exponent: int) -> "Unit":
        if exponent == 1:
            return self
        return Unit(self.size**exponent, frozenset((name, power * exponent) for name, power in self.dimension))

    def times(self, factor: float) -> "Unit":
        return Unit(self.size * factor, self.dimension, self.zero)


METRE = Unit(1.0, frozenset({("[length]", 1)}))
KILOGRAM = Unit(1.0, frozenset({("[mass]", 1)}))
SECOND = Unit(1.0, frozenset({("[time]", 1)}))
KELVIN = Unit(1.0, frozenset({("[temperature]", 1)}), zero=0.0)
