"""A unit is understood or refused, never guessed. Expected values come from the definitions of the units."""

import math
import random
import subprocess
import sys

import pint
import pytest
from support.command import heatcases

from heatcases import InputError
from heatcases.problem.coefficients.values import TEMPERATURE, Values
from heatcases.units import Quantity, metres_in
from heatcases.units.words import NAMES, SYMBOLS

INCH, FOOT, HOUR, POUND, RANKINE = 0.0254, 0.3048, 3600, 0.45359237, 5 / 9
BTU, CALORIE = 1055.056, 4.184
CONDUCTIVITY, FILM = "W/(m K)", "W/(m2 K)"


def as_value(text, unit):
    return Values({}).number(text, "key", unit)


def in_expression(text, scale="C"):
    return Values({"p": text}, scale).number("1 * p", "key", "")


def flow_through_slab(tmp_path, conductivity, cold, parameters=""):
    """The heat flow through a slab 1 m thick that is held at 100 °C on one side."""
    case = tmp_path / "slab.toml"
    case.write_text(
        f"""{parameters}
        mesh.grid = {{ x = [0, 1], cells = 4 }}
        regions.all.conductivity = {conductivity}
        boundaries.hot = {{ where = "x == 0", temperature = 100 }}
        boundaries.cold = {{ where = "x == 1", {cold} }}
        """,
        encoding="utf-8",
    )
    return heatcases("run", case, "--no-plots", "--json", "--out", tmp_path / "out").json["heat_flow"]["hot"]


def test_deg_is_not_an_angle(tmp_path):
    assert flow_through_slab(tmp_path, '"1 W/m deg C"', "temperature = 0") == pytest.approx(100)


def test_a_small_k_in_a_parameter_is_not_boltzmanns_constant(tmp_path):
    film = 'convection = { h = "2 * h0", ambient = 0 }'
    assert flow_through_slab(tmp_path, 1, film, 'parameters.h0 = "25 W/m2k"') == pytest.approx(100 / (1 + 1 / 50))


USUAL = [
    ("m", 1e-3, "mm|MM|millimetres|Millimeters"),
    ("m", 1e-6, "um|µm|μm|microns"),
    ("m", INCH / 1000, "mil|mils|thou|MIL"),
    ("m", INCH, "in|in.|inches|IN"),
    ("m2", FOOT**2, "ft2|sq ft|sq. ft.|sqft|square feet|square_foot|FT^2|ft²|feet squared"),
    ("m3", FOOT**3, "cu ft|cubic feet|ft**3"),
    ("s", HOUR, "h|hr|hrs|Hours|HR"),
    ("s", 60, "min|Min|MIN|minutes"),
    ("s", 1, "s|sec|Seconds"),
    ("s", 1e-3, "ms|msec|milliseconds"),
    ("W", 1e3, "kW|KW|kw|Kilowatts|kJ/s"),
    ("W", 1e-3, "mW"),
    ("W", 1e6, "MW"),
    ("W", BTU / HOUR, "Btu/h|BTU/HR|btu per hour|Btuh"),
    ("W", 12000 * BTU / HOUR, "refrigeration_ton"),
    ("W", 1.163, "kcal_it/h"),
    ("W/m2", 1, "W/m2|W m^-2|W m⁻²|Wm-2|W·m^(-2)|W/M2|watts per square metre"),
    ("W/m2", 1e-3, "mW/M2"),
    ("kg/m3", POUND / FOOT**3, "lb/ft3|lbm/cu ft|pcf"),
    ("kg/m3", 1e3, "g/cc|Mg/m3|t/m3|G/CM3"),
    (CONDUCTIVITY, 1, "W/MK|w/mk|W/mC|W/m/°C|W/m deg C|W/m-degK|W/moC|W/m℃|W/mºC|Wm-1K-1|W (m K)^-1|W/[m K]"),
    (CONDUCTIVITY, 1, "W/(m degree_Celsius)|W/m delta_degC|watts per metre kelvin|W/m C°"),
    (CONDUCTIVITY, 1e-3, "mW/mK|mW/mk"),
    (CONDUCTIVITY, 1 / RANKINE, "W/mF|W/m °R"),
    (CONDUCTIVITY, BTU / HOUR / FOOT / RANKINE, "Btu/hr-ft-F|BTU/(h ft °F)|Btu/hr-ft-R|Btu/hrftF|BTU/HR FT DEG F"),
    (CONDUCTIVITY, BTU * INCH / HOUR / FOOT**2 / RANKINE, "Btu-in/hr-ft2-F|(Btu in)/(h sq ft °F)"),
    (CONDUCTIVITY, 1e3 * CALORIE / HOUR, "kcal/h m °C|Kcal/mh°C|kcal/mhC"),
    (FILM, 1, "W/m2k|W/M2K|W/m 2 K|W m -2 K -1|W/m^2 degrees Celsius|W/sq m K"),
    ("J/(kg K)", 1e3, "kJ/kgK|KJ/KG K|J/gK|J/g°C|kJ kg-1 K-1"),
    ("J/(kg K)", BTU / POUND / RANKINE, "Btu/lbm-°R|Btu/lb F"),
    ("K/W", 1, "K/W|°C/W|C/W|degC/W"),
    ("m2 K/W", HOUR * FOOT**2 * RANKINE / BTU, "hr ft2 F/Btu|ft²·°F·h/BTU"),
    ("1/K", 1 / RANKINE, "1/°F|degF-1"),
]


@pytest.mark.parametrize(("unit", "size", "spellings"), USUAL)
def test_usual_spellings_are_read(unit, size, spellings):
    for spelling in spellings.split("|"):
        assert as_value(f"2 {spelling}", unit) == pytest.approx(2 * size, rel=1e-12), spelling
        assert in_expression(f"2 {spelling}") == pytest.approx(2 * size, rel=1e-12), spelling


@pytest.mark.parametrize(
    ("number", "spellings"),
    [
        (20, "deg C|degrees Celsius|degree_Celsius|oC|℃|ºC|° C|Deg. C|DEGC|centigrade|c"),
        (68, "°F|deg F|degrees Fahrenheit|℉|oF|F"),
        (293.15, "K|degK|°K|Kelvin|degrees Kelvin|k"),
        (527.67, "°R|degR|Rankine|R"),
    ],
)
def test_twenty_degrees_celsius(number, spellings):
    for spelling in spellings.split("|"):
        assert as_value(f"{number} {spelling}", TEMPERATURE) == pytest.approx(20, rel=1e-12), spelling


@pytest.mark.parametrize("scale", ["C", "K"])
def test_a_difference_is_not_a_temperature(scale):
    assert in_expression("9 delta_degF", scale) == pytest.approx(5)
    assert as_value("9 Δ°F", "K") == pytest.approx(5)
    with pytest.raises(InputError, match="not a temperature"):
        Values({}, scale).number("10 delta_degC", "key", TEMPERATURE)


@pytest.mark.parametrize(
    ("spelling", "unit", "size"),
    [
        ("Btu/hr/ft2/F/in", CONDUCTIVITY, BTU * INCH / HOUR / FOOT**2 / RANKINE),
        ("cal/s/cm2/°C/cm", CONDUCTIVITY, 100 * CALORIE),
        ("°C/W cm2", "m2 K/W", 1e-4),
        ("mK/W", "m K/W", 1),
        ("H", "s", HOUR),
        ("R", "K", RANKINE),
    ],
)
def test_what_only_the_wanted_dimension_settles_is_refused_in_an_expression(spelling, unit, size):
    assert as_value(f"1 {spelling}", unit) == pytest.approx(size)
    with pytest.raises(InputError, match="parameters.p: .*(ambiguous|cannot tell)"):
        in_expression(f"1 {spelling}")


@pytest.mark.parametrize(
    ("spellings", "unit", "complaint"),
    [
        ("mw|Mw", "W", "ambiguous"),
        ("MW/M2|mw/m2", "W/m2", "ambiguous"),
        ("MW/MK", CONDUCTIVITY, "ambiguous"),
        ("Mm", "m", "ambiguous"),
        ("MS|Ms", "s", "ambiguous"),
        ("dBm|dBW", "W", "logarithmic"),
        ("dB", "", "logarithmic"),
        ("W/m deg|W/m/degree", CONDUCTIVITY, "no scale"),
        ("deg/min", "K/s", "no scale"),
        ("W turn|W/arcmin", "W", "angle"),
        ("J/cycle", "J", "2 pi"),
        ("ton/m3", "kg/m3", "tonne"),
        ("gr/cm3", "kg/m3", "grain"),
        ("MBtu/h", "W", "MMBtu"),
        ("Cal/s", "W", "kcal"),
        ("W/cm-2", "W/m2", "negative power"),
        ("e|sigma|g_0|k_B|hbar|m_e|speed_of_light|N_A|W/|W//m|m^0|(m", "", "cannot read"),
    ],
)
def test_doubtful_units_are_refused_everywhere(spellings, unit, complaint):
    for spelling in spellings.split("|"):
        with pytest.raises(InputError, match=complaint):
            as_value(f"30 {spelling}", unit)
        with pytest.raises(InputError):
            in_expression(f"30 {spelling}")


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        ("20 deg", TEMPERATURE),
        ("20°", TEMPERATURE),
        ("1 W rad", "W"),
        ("1 W/count", "W"),
        ("1 W percent", "W"),
        ("1 mil", ""),
        ("30 deg", ""),
        ("1 min", "m"),
        ("1 Min", "m"),
        ("1 c", "m/s"),
        ("1 KW/K", "W"),
        ("1 W/CM", CONDUCTIVITY),
        ("1 MM", "m2"),
        ("10³ W", "W"),
    ],
)
def test_no_reading_is_invented_to_fit_the_dimension(text, unit):
    with pytest.raises(InputError):
        as_value(text, unit)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("30 deg", math.pi / 6),
        ("0.25 turn", math.pi / 2),
        ("2 rad/s", 2),
        ("3000 rpm", 100 * math.pi),
        ("80 %", 0.8),
        ("12 ppm/K", 12e-6),
        ("50 Hz", 50),
        ("2 A", 2),
        ("5 ohm", 5),
        ("3 Volts", 3),
        ("58 MS/m", 58e6),
        ("5 mS/cm", 0.5),
        ("4 uF", 4e-6),
        ("4 mN", 4e-3),
        ("2 bar", 2e5),
        ("1 atm", 101325),
        ("10 years", 10 * 365.25 * 86400),
        ("25 mK/m", 0.025),
        ("9 in/in F", 9 / RANKINE),
        ("6 l/min", 1e-4),
    ],
)
def test_parameters_from_outside_heat_conduction(text, expected):
    assert in_expression(text) == pytest.approx(expected, rel=1e-12)


def test_the_common_units_agree_with_pint():
    registry = pint.UnitRegistry()
    # To pint these are a coulomb, a farad, the gas constant and angles.
    different = {"C", "F", "R", "mil", "mils", "centigrade"}
    known = [word for word in [*SYMBOLS, *NAMES] if word not in different and registry.parse_unit_name(word)]
    assert len(known) > 150
    for word in known:
        zero, one = (registry.Quantity(number, word).to_base_units() for number in (0.0, 1.0))
        unit = SYMBOLS.get(word) or NAMES[word]
        assert (unit.size, unit.zero or 0) == pytest.approx((one.m - zero.m, zero.m), rel=1e-12, abs=0), word
        assert dict(unit.dimension) == dict(one.dimensionality), word


def test_the_usual_units_do_not_load_pint():
    script = (
        "import sys; from heatcases.units import Quantity;"
        "[Quantity(1, unit).in_si('') for unit in ('mm', 'kW', 'min', '°C', 'W/mK', 'J/kgK', 'Btu/hr-ft2-F')];"
        "sys.exit('pint' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0


def test_a_mesh_unit_is_spelled_as_any_other():
    assert [metres_in(unit) for unit in ("MM", "mil", " Inches ")] == pytest.approx([1e-3, INCH / 1000, INCH])
    with pytest.raises(InputError, match="mesh.unit"):
        metres_in("")


def test_any_text_is_a_unit_or_a_clean_error():
    chance = random.Random(1)
    pieces = [*"WmKkgsCF°/()^-2 .%_µΔ", "deg", "dB", "per", "sq", "Btu", "delta", "turn", "nan", "Q", "é"]
    for _ in range(3000):
        quantity = Quantity(1.0, "".join(chance.choices(pieces, k=chance.randint(1, 7))))
        try:
            assert math.isfinite(quantity.in_si("key")[0])
        except InputError as error:
            assert str(error).startswith("key: ")
