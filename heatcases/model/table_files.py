"""A table of two columns in a CSV file. Its header says what it is over, and in which units."""

import re
import unicodedata
from collections.abc import Collection
from pathlib import Path

from heatcases.errors import InputError
from heatcases.files import read_text
from heatcases.limits import MAX_CASE_FILE_BYTES
from heatcases.model.problem import Table
from heatcases.sheets import Row, split, starts_with_number, with_decimal_points
from heatcases.units import Quantity

_HEADINGS = {
    "T": r"T|(?i:temp|temp\.|(\w+ )?temperatur[ea]?s?|theta|θ)",
    "t": r"t|(?i:(\w+ )?times?|temps|zeit|tiempo|seconds?|minutes?|hours?)",
}
_SI = {"T": "K", "t": "s"}


def read_table(path: Path, unit: str, possible: Collection[str]) -> Table:
    """`unit` is the SI unit of the values, and `possible` holds the variables that they may depend on."""
    rows, separator = split(read_text(path, MAX_CASE_FILE_BYTES))
    first = next((i for i, row in enumerate(rows) if sum(map(starts_with_number, row.cells)) > 1), None)
    if first is None:
        raise InputError("has no rows of two numbers; the first column must be T or t, and the second the values")
    headers, data = rows[:first], rows[first:]
    while sum(map(bool, data[-1].cells)) == 1 and not any(map(starts_with_number, data[-1].cells)):
        data.pop()  # a note under the table
    columns = sorted({index for row in data for index, cell in enumerate(row.cells) if starts_with_number(cell)})
    if len(columns) > 2:
        widest = max(data, key=lambda row: sum(map(bool, row.cells)))
        remedy = "with decimal commas, separate the columns by semicolons; or " * (separator == ",")
        raise InputError(f"line {widest.line} has {len(columns)} columns; {remedy}keep only T or t, and the values")

    def pair(row: Row) -> Row:
        return Row(row.line, [row.cells[index] if index < len(row.cells) else "" for index in columns])

    # Rows of data with a gap or a word in them must not pass for more of the header.
    while headers and any(re.fullmatch(r"[-+]?[\d.,]*\d", cell) for cell in pair(headers[-1]).cells):
        if separator == " " and len(headers[-1].cells) > 2:
            break
        data.insert(0, headers.pop())
    data = with_decimal_points(map(pair, data), separator)
    if separator == " ":  # a header's own spaces are not separators
        headers = [Row(line, re.findall(r"\S+(?: ?[(\[].*?[)\]])?", " ".join(cells))) for line, cells in headers]
    headings = [pair(row).cells for row in headers[-2:]]
    headings = [cells for cells in headings if all(cells)] or [cells for cells in headings[-1:] if cells[0]]
    variable, argument_unit = _variable([heading[0] for heading in headings], possible)
    value_unit = _unit([heading[1] for heading in headings], unit)
    arguments, values = ([_value(row, i, own) for row in data] for i, own in enumerate([argument_unit, value_unit]))
    return Table(values=values, **{variable: arguments})  # type: ignore[arg-type]


def _parts(heading: str) -> tuple[str, str]:
    """A heading's name and its unit, as in "k (W/mK)", "time [min]", "T / K", "T in K" or "time_min"."""
    match = re.fullmatch(r"(.*?)\s*(?:\((.*)\)|\[(.*)\]|(?: / |,| in )\s*(.+))", heading)
    return (match[1], (match[2] or match[3] or match[4] or "").strip()) if match else (heading, "")


def _unit(headings: list[str], like: str) -> str:
    """A unit in brackets must be right. One that is only a guess, such as a second row of the header, must fit."""
    for heading in reversed(headings):
        stated = _parts(heading)[1]
        if stated not in ("", "-", "1") and (heading[0] in "([" or not Quantity(1.0, heading).is_like(like)):
            return _tidy(stated)
        ending = "".join(re.split(r"[_/ ]", heading, maxsplit=1)[1:])
        # Alone in the header, "h" or "k" is a name.
        for guess in [heading] * (len(headings) > 1 or len(heading) > 1) + [re.sub("_per_|_", "/", ending)]:
            if guess[:1] not in "0123456789" and Quantity(1.0, _tidy(guess)).is_like(like):
                return _tidy(guess)
        if re.search(r"(?<![A-Za-z])([kMGm]?[WJ]|Btu|BTU|kcal)(?![A-Za-z])", ending):
            raise InputError(f"cannot tell the unit in the heading {heading!r}; put it in brackets, as in 'q (kW/m2)'")
    return ""


def _tidy(unit: str) -> str:
    return (Quantity.parse(f"1 {unit}") or Quantity(1.0, unit)).unit


def _variable(headings: list[str], possible: Collection[str]) -> tuple[str, str]:
    units = {variable: _unit(headings, si) for variable, si in _SI.items()}
    for variable, unit in units.items():
        if Quantity(1.0, unit).is_like(_SI[variable]):
            return variable, unit
    for heading in headings:
        name = unicodedata.normalize("NFD", _parts(heading)[0]).translate(dict.fromkeys(range(0x300, 0x370)))
        for variable, pattern in _HEADINGS.items():
            if re.fullmatch(pattern, name):
                return variable, units[variable]
    choices = [variable for variable in _SI if variable in possible]
    if len(choices) != 1 or headings:
        found = f"its first column is headed {headings[-1]!r}" if headings else "it has no header"
        raise InputError(f"is ambiguous: {found}, so it may be over temperature or time; head that column T or t")
    return choices[0], ""


def _value(row: Row, column: int, unit: str) -> float | str:
    cell = row.cells[column]
    if re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", cell):
        return f"{cell} {unit}" if unit else float(cell)
    quantity = Quantity.parse(cell)
    if quantity is None or not quantity.is_known():
        found = f"{cell[:40]!r} is not a number" if cell else "a cell is empty"
        remedy = "give times in seconds, minutes or hours" if ":" in cell else "correct it, or remove the row"
        raise InputError(f"line {row.line}: {found}; {remedy}")
    return cell
