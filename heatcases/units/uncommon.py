"""Units from outside heat conduction, such as "bar" or "rpm", from pint.

pint also takes physical constants for units, and puts any prefix on anything: to pint, "k" is Boltzmann's constant
and "Min" is a million inches. Those readings are left out here.
"""

import re
from functools import cache, lru_cache
from importlib.resources import files
from typing import Any

from heatcases.units.unit import KELVIN, Pure, Unit, UnreadableUnit

# In pint's file of constants, but in use as units.
_NOT_CONSTANTS = {"standard_atmosphere", "pi"}
_NUMBERS = {"percent", "permille", "ppm", "pi"}
# The symbols of these units take any prefix.
_METRIC = re.compile(
    "meter|gram|second|kelvin|ampere(_hour)?|mole|candela|liter|radian|hertz|newton|pascal|bar|torr|joule|watt(_hour)?"
    "|calorie|electron_volt|volt(_ampere)?|ohm|siemens|henry|weber|tesla|poise|stokes|gray|sievert|becquerel|lumen|lux"
    "|meter_Hg|darcy|byte|bit|baud"
)
# Nothing is measured in these, and so a word that starts like one is a misprint.
_UNUSED_PREFIXES = {"quecto", "ronto", "yocto", "zepto", "zetta", "yotta", "ronna", "quetta"}
_PREFIXES_OF_OTHERS = {"kilo", "micro"}
_SMALL_PREFIXES = {"milli", "micro", "nano", "pico", "femto"}
_OWN_PREFIXES = {
    "year": {"kilo", "mega", "giga"},
    "metric_ton": {"kilo", "mega", "giga"},
    "international_calorie": {"kilo", "mega", "giga"},
    "coulomb": _SMALL_PREFIXES,
    "farad": _SMALL_PREFIXES,
}
# Names may be in any letter case. A short word in other letters is as likely to be another symbol.
_NAME = re.compile("amp|atm|bar|deg|hp|hz|mol|ohm|ppm|psi|rad|rpm|[a-z_]{4,}")


def look_up(word: str) -> Unit | None:
    """The unit that pint knows by this word, if any. A whole name, such as "Volts", may be in any letter case."""
    for prefix, name in _parse(word):
        if _takes_prefix(word, prefix, name):
            return _unit(prefix, name)
    if _NAME.fullmatch(word.lower()):
        for prefix, name in _parse(word.lower()):
            if not prefix or word.lower().startswith(prefix):
                return _unit(prefix, name)
    return None


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


@cache
def _constants() -> frozenset[str]:
    definitions = files("pint").joinpath("constants_en.txt").read_text(encoding="utf-8")
    return frozenset(re.findall(r"^(\w+) *=", definitions, re.MULTILINE)) - _NOT_CONSTANTS


@lru_cache(1024)
def _parse(word: str) -> list[tuple[str, str]]:
    """pint's ways to take the word apart, as the full names of a prefix and a unit. No prefix comes first."""
    found = sorted((prefix, name) for prefix, name, _ in _registry().parse_unit_name(word))
    if any(not prefix and name in _constants() for prefix, name in found):
        return []  # "hbar" is not to be taken for hectobars either
    return [(prefix, name) for prefix, name in found if name not in _constants()]


def _takes_prefix(word: str, prefix: str, name: str) -> bool:
    if name == "molar" and word.endswith("M"):  # "M" and "cM" are lengths in the wrong letter case
        return False
    if not prefix or word.startswith(prefix):
        return True
    if prefix in _UNUSED_PREFIXES:
        return False
    return bool(_METRIC.fullmatch(name)) or prefix in _OWN_PREFIXES.get(name, _PREFIXES_OF_OTHERS)


@lru_cache(1024)
def _unit(prefix: str, name: str) -> Unit | None:
    try:
        zero, one = (_registry().Quantity(number, prefix + name).to_base_units() for number in (0.0, 1.0))
    except (AttributeError, TypeError, ValueError):  # pint's errors, as for a prefix on a temperature scale
        return None
    size, dimension = float(one.magnitude - zero.magnitude), frozenset(one.dimensionality.items())
    if dimension == KELVIN.dimension:
        return Unit(size, dimension, zero=None if name.startswith("delta_") else float(zero.magnitude))
    if zero.magnitude != 0:
        raise UnreadableUnit("it is logarithmic; give the value in a plain unit, such as W, or as a bare ratio")
    return Unit(size, dimension, pure=None if dimension else _kind(name, size))


def _kind(name: str, size: float) -> Pure:
    if name in _NUMBERS:
        return Pure.NUMBER
    if name == "degree":
        return Pure.DEGREE
    return Pure.COUNT if size == 1 else Pure.ANGLE
