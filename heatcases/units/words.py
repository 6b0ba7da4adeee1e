"""What one word in a unit can mean.

The units of heat conduction are listed here, and not left to pint, for two reasons: only these may be recognised in the
wrong letter case or run together, and a case that uses no others does not wait for pint to load.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache, reduce
from operator import mul
from typing import NamedTuple

from heatcases.units import uncommon
from heatcases.units.unit import ABSOLUTE_ZERO, KELVIN, KILOGRAM, METRE, SECOND, Pure, Unit, UnreadableUnit


class Meaning(NamedTuple):
    unit: Unit
    inferred: bool = False  # the letter case was corrected, or words that were run together were parted


_NEWTON = KILOGRAM * METRE * SECOND**-2
_JOULE = _NEWTON * METRE
_WATT = _JOULE * SECOND**-1
_GRAM, _POUND = KILOGRAM.times(1e-3), KILOGRAM.times(0.45359237)
_INCH, _FOOT = METRE.times(0.0254), METRE.times(0.3048)
_MINUTE, _HOUR, _DAY = SECOND.times(60), SECOND.times(3600), SECOND.times(86400)
_CALORIE = _JOULE.times(4.184)  # thermochemical
_BTU = _JOULE.times(1055.056)  # of ISO 31-4
_BTU_PER_HOUR = _BTU * _HOUR**-1
_RANKINE = KELVIN.times(5 / 9)
_CELSIUS = Unit(1.0, KELVIN.dimension, zero=-ABSOLUTE_ZERO["C"])
_FAHRENHEIT = Unit(_RANKINE.size, KELVIN.dimension, zero=459.67 * _RANKINE.size)

_PREFIXES = {"n": 1e-9, "u": 1e-6, "µ": 1e-6, "m": 1e-3, "c": 1e-2, "k": 1e3, "M": 1e6, "G": 1e9}
_PREFIX_NAMES = {"": 1, "nano": 1e-9, "micro": 1e-6, "milli": 1e-3, "centi": 1e-2, "kilo": 1e3, "mega": 1e6}


def _symbols(symbol: str, unit: Unit, prefixes: str) -> dict[str, Unit]:
    return {symbol: unit} | {prefix + symbol: unit.times(_PREFIXES[prefix]) for prefix in prefixes}


def _names(names: str, unit: Unit) -> dict[str, Unit]:
    return dict.fromkeys(names.split(), unit)


def _metric_names(names: str, unit: Unit) -> dict[str, Unit]:
    return {prefix + name: unit.times(size) for prefix, size in _PREFIX_NAMES.items() for name in names.split()}


# The letter case of a symbol matters.
SYMBOLS = {
    **_symbols("m", METRE, "nuµmckM"),
    **_symbols("g", _GRAM, "mkM"),
    **_symbols("s", SECOND, "nuµmM"),
    **_symbols("sec", SECOND, "nuµmM"),
    **_symbols("K", KELVIN, "mM"),
    **_symbols("W", _WATT, "uµmkMG"),
    **_symbols("J", _JOULE, "uµmkMG"),
    **_symbols("Wh", _WATT * _HOUR, "mkMG"),
    **_symbols("cal", _CALORIE, "mkMG"),
    **_names("C °C", _CELSIUS),
    **_names("F °F", _FAHRENHEIT),
    **_names("R °R", _RANKINE),
    **_names("Δ°C Δ°K", Unit(KELVIN.size, KELVIN.dimension)),
    **_names("Δ°F Δ°R", Unit(_RANKINE.size, KELVIN.dimension)),
    "°K": KELVIN,
    "gm": _GRAM,
    "h": _HOUR,
    "d": _DAY,
    "N": _NEWTON,
    "%": Unit(0.01, pure=Pure.NUMBER),
}
# A name means the same in any letter case.
NAMES = {
    **_metric_names("metre metres meter meters", METRE),
    **_metric_names("gram grams gramme grammes", _GRAM),
    **_metric_names("second seconds sec secs", SECOND),
    **_metric_names("kelvin kelvins", KELVIN),
    **_metric_names("watt watts", _WATT),
    **_metric_names("joule joules", _JOULE),
    **_metric_names("calorie calories", _CALORIE),
    **_names("micron microns", METRE.times(1e-6)),
    **_names("mil mils thou", _INCH.times(1e-3)),
    **_names("in inch inches", _INCH),
    **_names("ft foot feet", _FOOT),
    **_names("cc", METRE.times(1e-2) ** 3),
    **_names("lb lbs lbm pound pounds", _POUND),
    **_names("tonne tonnes", KILOGRAM.times(1e3)),
    **_names("pcf", _POUND * _FOOT**-3),
    **_names("min mins minute minutes", _MINUTE),
    **_names("hr hrs hour hours", _HOUR),
    **_names("day days", _DAY),
    **_names("wk wks week weeks", _DAY.times(7)),
    **_names("yr yrs year years", _DAY.times(365.25)),
    **_names("celsius celcius centigrade", _CELSIUS),
    **_names("fahrenheit farenheit fahr", _FAHRENHEIT),
    **_names("rankine", _RANKINE),
    **_names("btu btus", _BTU),
    **_names("kbtu", _BTU.times(1e3)),
    **_names("mmbtu", _BTU.times(1e6)),
    **_names("btuh", _BTU_PER_HOUR),
    **_names("kbtuh mbh", _BTU_PER_HOUR.times(1e3)),
}

# Words that engineers use for something other than pint's unit of that name, or for several things.
_MISLEADING_NAMES = {
    **dict.fromkeys(["ton", "tons"], "there are several; write tonne, short_ton, long_ton or refrigeration_ton"),
    **dict.fromkeys(["mbtu", "mbtuh"], "its M is a thousand to some and a million to others; write kBtu or MMBtu"),
    **dict.fromkeys(["cycle", "cycles"], "a cycle may count as 1 or as 2 pi; write a bare number, Hz or rad/s"),
    "gr": "it may be a gram or a grain; write g or grain",
}
_MISLEADING_SYMBOLS = {
    "Cal": "it may be a calorie or a kilocalorie; write cal or kcal",
    "cp": "write cP for centipoise",
    "PA": "write Pa for pascals",
    "PS": "write metric_horsepower, or ps for picoseconds",
}
# Nobody means a megametre or a megasecond here, and yet nothing shows that the capital is a slip.
_UNLIKELY_MEGA = {"Mm", "Ms", "Msec"}
# Units in their own right that are also two symbols run together, in lower case.
_ALSO_PRODUCTS = {"mk", "km", "ms", "nm"}
# In a run of symbols, a degree without its sign comes last. Earlier, these letters are more likely to be prefixes.
_LAST_PARTS = {"C", "F", "R", "c", "f", "r", "k"}
_NOT_PARTS = {"d", "D", "n"}
_MOST_PARTS = 4
_LONGEST_PRODUCT = 16  # letters


def is_common(word: str) -> bool:
    """Whether the word is a unit of heat conduction, in any letter case."""
    return bool(_common(word, trust_case=True))


@lru_cache(1024)
def meanings(word: str, power: int, divides: bool, trust_case: bool) -> list[Meaning]:
    """All that a word can mean, raised to its power. The literal meaning, if there is one, comes first.

    Args:
        word: Letters, such as "mm", "Hours" or "kgK".
        power: The power written after the word. Of units that are run together, it belongs to the last.
        divides: Whether the word ends up in the denominator.
        trust_case: False if the text is in capitals, so that "MW" may stand for "mW".
    """
    if advice := _MISLEADING_SYMBOLS.get(word) or _MISLEADING_NAMES.get(word.lower()):
        raise UnreadableUnit(f"{word!r} is unclear: {advice}")
    whole = _common(word, trust_case)
    products = _products(word, power) if _may_be_product(word, whole) else []
    ends_in_degree = word[-1] in "KCFkcf"
    if products and divides and ends_in_degree:
        # "W/mK" is per metre and kelvin, and never per millikelvin. So too for millicoulombs and millifarads.
        return products
    if all(meaning.inferred for meaning in whole) and (other := uncommon.look_up(word)):
        whole = [Meaning(other), *whole]
        if not (divides or ends_in_degree or word.endswith("s")):
            products = []  # "mN" is a millinewton, whereas "Ws" and the "hm" of "kcal/hm°C" may be products
    raised = [Meaning(replace(meaning.unit**power, pure=meaning.unit.pure), meaning.inferred) for meaning in whole]
    return raised + [Meaning(product.unit, inferred=True) for product in products]


def _common(word: str, trust_case: bool) -> list[Meaning]:
    if word.lower() in NAMES:
        return [Meaning(NAMES[word.lower()])]
    if word in SYMBOLS and word not in _UNLIKELY_MEGA and trust_case:
        return [Meaning(SYMBOLS[word])]
    if word == "MM":
        return [Meaning(SYMBOLS["mm"])]
    symbols = [symbol for symbol in SYMBOLS if symbol.lower() == word.lower()]
    if word.startswith("m") and not word.islower():  # a small m before a capital was typed on purpose
        symbols = [symbol for symbol in symbols if symbol.startswith("m")]
    return [Meaning(SYMBOLS[symbol], inferred=symbol != word) for symbol in symbols]


def _may_be_product(word: str, whole: list[Meaning]) -> bool:
    if whole:
        return word.lower() in _ALSO_PRODUCTS and word not in ("km", "nm", "mS", "MS")
    return len(word) <= _LONGEST_PRODUCT


def _products(word: str, power: int) -> list[Meaning]:
    """The word as the fewest common units that spell it: "kgK" is kg K."""
    for count in range(2, _MOST_PARTS + 1):
        found = [
            Meaning(
                reduce(mul, (part.unit for part in parts[:-1])) * parts[-1].unit ** power,
                any(part.inferred for part in parts),
            )
            for parts in _parted(word, count, trust_case=not word.isupper())
            if len({part.unit.dimension for part in parts}) == count  # "mmin" is not mm in
        ]
        if found:
            return found
    return []


def _parted(word: str, count: int, trust_case: bool) -> Iterator[list[Meaning]]:
    """Each way to cut the word into this many common units."""
    if count == 1:
        yield from ([last] for last in _part(word, trust_case))
        return
    for cut in range(1, len(word)):
        if word[:cut] not in _LAST_PARTS:
            for first in _part(word[:cut], trust_case):
                yield from ([first, *rest] for rest in _parted(word[cut:], count - 1, trust_case))


def _part(letters: str, trust_case: bool) -> list[Meaning]:
    if letters in _NOT_PARTS or letters.lower() in _ALSO_PRODUCTS:
        return []
    return _common(letters, trust_case)
