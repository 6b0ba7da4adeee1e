"""A table of two columns in a CSV file. Its header says what it is over, and in which units."""

import re
from collections.abc import Collection
from pathlib import Path

from heatcases.csv_numbers import Row, Sheet, cells_of, comments, split, starts_with_number, with_decimal_points
from heatcases.errors import InputError
from heatcases.files import read_text
from heatcases.limits import MAX_CASE_FILE_BYTES
from heatcases.problem.coefficients.heading_words import is_ordinary
from heatcases.problem.coefficients.headings import is_unit
from heatcases.problem.coefficients.table_header import Line, is_any_unit, read_header, share
from heatcases.problem.problem import Table
from heatcases.units import Quantity

_MOST_HEADER_ROWS = 1000
_MOST_UNITS_IN_COLUMN = 20  # a column with more different texts than this holds remarks


def read_table(path: Path, unit: str, possible: Collection[str]) -> Table:
    """The table in a CSV file. A number in a column that has a unit becomes a quantity, such as "2 h".

    Args:
        path: The file.
        unit: The SI unit of the values.
        possible: The variables that the values may depend on.
    """
    text = read_text(path, MAX_CASE_FILE_BYTES)
    sheet = split(text)
    rows, separator = sheet
    first = next((i for i, row in enumerate(rows) if sum(map(starts_with_number, row.cells)) > 1), None)
    if first is None:
        raise InputError("has no rows of two numbers; the first column must be T or t, and the second the values")
    headers, data = rows[:first], rows[first:]
    notes = []
    while sum(map(bool, data[-1].cells)) == 1 and not any(map(starts_with_number, data[-1].cells)):
        notes.append("".join(data.pop().cells))
    columns = _columns(data, separator)

    # Rows of data with a gap or a word in them must not pass for more of the header.
    while headers and any(re.fullmatch(r"[-+]?[\d.,]*\d", cell) for cell in _pair(headers[-1].cells, columns)):
        if separator == " " and len(headers[-1].cells) > 2:
            break
        data.insert(0, headers.pop())
    if len(headers) > _MOST_HEADER_ROWS:
        raise InputError(f"has more than {_MOST_HEADER_ROWS:,} rows of text above its numbers; remove some")
    notes += [comment for number, comment in comments(text).items() if number > data[0].line]
    lines = _lines_above(text, Sheet(headers, separator), data, columns, unit) + _unit_columns(data, columns, unit)
    variable, units = read_header(lines, notes, unit, possible)
    data = with_decimal_points((Row(row.line, list(_pair(row.cells, columns))) for row in data), separator)
    arguments, values = ([_value(row, i, own) for row in data] for i, own in enumerate(units))
    return Table(values=values, **{variable: arguments})  # type: ignore[arg-type]


def _columns(data: list[Row], separator: str) -> list[int]:
    """The indices of the two columns of numbers."""
    columns = sorted({index for row in data for index, cell in enumerate(row.cells) if starts_with_number(cell)})
    if len(columns) > 2:
        widest = max(data, key=lambda row: sum(map(bool, row.cells)))
        remedy = "keep only T or t, and the values"
        if separator == ",":
            remedy = f"with decimal commas, separate the columns by semicolons; or {remedy}"
        raise InputError(f"line {widest.line} has {len(columns)} columns; {remedy}")
    return columns


def _pair(cells: list[str], columns: list[int]) -> tuple[str, str]:
    first, second = (cells[index] if index < len(cells) else "" for index in columns)
    return first, second


def _lines_above(text: str, header: Sheet, data: list[Row], columns: list[int], unit: str) -> list[Line]:
    """The rows of the header and the comments above the numbers, in order, each shared between the two columns."""
    remarks = {number: comment for number, comment in comments(text).items() if number < data[0].line}
    rows = header.rows + [Row(number, cells_of(comment, header.separator)) for number, comment in remarks.items()]
    written = text.split("\n")
    width = 1 + max(index for row in data for index, cell in enumerate(row.cells) if cell)
    lines = []
    for number, cells in sorted(rows):
        whole = remarks.get(number, written[number - 1]).strip(f'{header.separator}" ')
        pair = _pair(cells, columns)
        if header.separator == " " or (len(cells) == 1 and number in remarks):
            pair = share(whole, unit)
        elif any(is_any_unit(cell, unit) for cell in cells[1:]) and any(cells[width:]) and number not in remarks:
            # In "time, h,T, °F" the commas before the units have moved the second heading.
            raise InputError(f"line {number} has more headings than there are columns; put each unit in brackets")
        lines.append(Line(pair, whole, is_comment=number in remarks))
    return lines


def _unit_columns(data: list[Row], columns: list[int], unit: str) -> list[Line]:
    """Some loggers write the unit in a column of its own, after each number. Such cells count as a row of units."""
    lines = []
    for side, index in enumerate(columns):
        beside = {"".join(row.cells[index + 1 : index + 2]) for row in data} if index + 1 not in columns else set()
        if len(beside) > _MOST_UNITS_IN_COLUMN:
            continue
        for cell in sorted(beside):
            fits = is_unit(cell, unit) if side else is_any_unit(cell, unit)
            # A letter in only some of the rows is a flag, such as F for failed.
            if fits and (len(beside) == 1 or not is_ordinary(cell)):
                lines.append(Line(("", cell) if side else (cell, ""), cell))
    return lines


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
