"""Quantities such as "2 mm" or "25 W/m2K". pint knows the units; this reads them as engineers write them."""

import re
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any

from heatcases.errors import InputError

ABSOLUTE_ZERO = {"C": -273.15, "K": 0.0}

# The usual mesh units, so that a case without other units does not wait for pint to load.
_METRES = {"m": 1.0, "km": 1e3, "cm": 1e-2, "mm": 1e-3, "um": 1e-6, "µm": 1e-6, "nm": 1e-9, "in": 0.0254}
_DEGREES = {"C": "degC", "°C": "degC", "℃": "degC", "F": "degF", "°F": "degF", "°K": "K", "Celsius": "degC"}
_NAME = r"(?:°\s?)?[A-Za-z_µμΩÅ℃]+"
_QUANTITY = re.compile(rf"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?+)\s*((?:{_NAME}|%).*?)\s*", re.DOTALL)
_TOKEN = re.compile(rf"\s*(?:({_NAME}|%)(?:(?:\^|\*\*)?(-?\d)(?!\d))?|([/()])|[-*·⋅.])")
_PLAIN = str.maketrans("¹²³⁴⁻−ºμ", "1234--°µ")


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


@dataclass(frozen=True)
class Quantity:
    magnitude: float
    unit: str

    @classmethod
    def parse(cls, text: str) -> "Quantity | None":
        """None unless the text is a number followed by a word."""
        match = _QUANTITY.fullmatch(text.translate(_PLAIN)) if len(text) < 200 else None
        if match is None or re.match(r"(if|and|or)\b|%\s*\S", match[2]):
            return None
        return cls(float(match[1]), match[2])

    def __str__(self) -> str:
        return f"{self.magnitude:g} {self.unit}"

    def to(self, unit: str, key: str) -> float:
        """The magnitude in `unit`. A degree here is a difference of temperature."""
        if self.unit in _METRES and unit in _METRES:
            return self.magnitude * _METRES[self.unit] / _METRES[unit]
        target = _read(unit, loose=False)
        for reading in self._readings(key):
            if reading.dimensionality == target.dimensionality:
                return float((self.magnitude * reading).to(target).magnitude)
        wanted = f"in {unit}, or a unit of the same dimension" if unit else "as a bare number"
        raise InputError(f"{key}: '{self}' has the wrong dimension; give it {wanted}")

    def is_known(self) -> bool:
        return any(_read(self.unit, loose) is not None for loose in (True, False))

    def is_like(self, unit: str) -> bool:
        try:
            self.to(unit, "")
        except InputError:
            return False
        return True

    def temperature(self, unit: str, key: str) -> float:
        """The magnitude as a temperature on the scale "C" or "K"."""
        self.to("K", key)
        name = _DEGREES.get(self.unit.replace(" ", ""), self.unit)
        try:
            return float(_registry().Quantity(self.magnitude, name).to(_DEGREES.get(unit, unit)).magnitude)
        except (TypeError, AttributeError):
            raise InputError(f"{key}: '{self}' is not a temperature; give it in °C, K or °F") from None

    def in_si(self, key: str) -> tuple[float, dict[str, float]]:
        """The magnitude in SI, and the power of each dimension, such as "[length]"."""
        base = (self.magnitude * self._readings(key)[0]).to_base_units()
        return float(base.magnitude), dict(base.dimensionality)

    def _readings(self, key: str) -> list[Any]:
        readings = [unit for loose in (True, False) if (unit := _read(self.unit, loose)) is not None]
        if not readings:
            raise InputError(
                f"{key}: cannot read the unit in '{self}'; write a number and a unit, as in '2 mm' or '25 W/(m2 K)', "
                "or an expression with * between its factors"
            )
        return readings


@lru_cache(256)
def _read(text: str, loose: bool) -> Any:
    """A pint unit, or None. Read loosely, all that follows a slash divides, and "mK" or "kgK" ends in kelvin."""
    registry = _registry()
    unit, position, signs, divides = registry.dimensionless, 0, [1], [False]
    while position < len(text):
        token = _TOKEN.match(text, position)
        if token is None or (token[3] == ")" and len(signs) == 1):
            return None
        position = token.end()
        sign = -signs[-1] if divides[-1] else signs[-1]
        if token[3] == "/":
            divides[-1] = True
        elif token[3] == "(":
            divides[-1] &= loose
            signs.append(sign)
            divides.append(False)
        elif token[3] == ")":
            del signs[-1], divides[-1]
        elif token[1]:
            word, power = token[1].replace(" ", ""), int(token[2] or 1)
            split = re.fullmatch(r"(m|cm|mm|kg|g)(K|C)", word) if loose and sign < 0 else None
            for name in split.groups() if split else [word]:
                name = {"degC": "K", "celsius": "K", "degF": "degR", "fahrenheit": "degR"}.get(
                    _DEGREES.get(name, name), _DEGREES.get(name, name)
                )
                try:
                    unit *= registry.Unit(name) ** (sign * power)
                except (AttributeError, ValueError, TypeError):
                    return None
            divides[-1] &= loose
    return unit if len(signs) == 1 else None


def metres_in(unit: object, key: str = "mesh.unit") -> float:
    if not isinstance(unit, str) or len(unit) > 50:
        raise InputError(f'{key}: must be the name of a length, such as "mm"')
    return Quantity(1.0, unit.strip().translate(_PLAIN)).to("m", key)
