"""Numbers in rows and columns: a spreadsheet's, and those that MATLAB, Octave, SciPy and pandas display."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import NamedTuple

import numpy as np

from heatcases.csv_numbers import Row, split, with_decimal_points
from heatcases.errors import InputError
from heatcases.teaching.grading.answer import Answer, check_size, from_numbers
from heatcases.teaching.grading.numbers import Number, factor, number

ELIDED = "entries were left out when it was printed; save it with numpy.save, numpy.savetxt or MATLAB's save"
_STARTS_A_NUMBER = re.compile(r"[-+( ]*(?:[.,]?\d|sqrt\(|pi\b|(?i:nan|inf)$)|#[A-Z]")
_ORDINAL = re.compile(r"\d+[:)]|\d+(?:st|nd|rd|th)\b.*|\d\w* [^\W\d].*|\d[dD]")
_NAME = re.compile(r"\W*(?:name: (\w+)|([^\W\d][\w\[\]^()]*) ?=)[\s,;\"]*")
_FACTOR = re.compile(r"(?:[^=]*=)?[\s\"]*([-+(\d.][^=;\t\"]*?) *[*×·x][\s,;\"]*")
_COLUMNS = re.compile(r"\s*Columns? (\d+)(?: (?:through|to|and) \d+)?:?\s*")
_SPARSE = re.compile(r"\s*\((\d{1,9}), ?(\d{1,9})\)\s+(?:->\s+)?(\S+)\s*")
_SHAPE = re.compile(
    r"(\d{1,9}) ?[×x] ?(\d{1,9}) sparse|shape \((\d{1,9}), (\d{1,9})\)|rows = (\d{1,9}), cols = (\d{1,9})"
)


class Wanted(NamedTuple):
    shape: tuple[int, ...]
    numbers: Sequence[int]  # of its nodes


def from_cells(rows: Sequence[Row], scale: Number, name: str, names: Mapping[str, float] | None = None) -> Answer:
    check_size([len(rows), len(rows[0].cells)])
    places: dict[str, int] = {}
    numbers: list[Number] = []
    for line, cells in rows:
        if len(cells) != len(rows[0].cells):
            raise InputError(f"line {line}: a row has {len(cells)} entries, but the first has {len(rows[0].cells)}")
        for cell in dict.fromkeys(cells):
            if cell not in places:
                places[cell] = len(numbers)
                try:
                    numbers.append(number(cell, names))
                except InputError as error:
                    raise InputError(f"line {line}: {error}") from None
    return from_numbers(numbers, np.array([[places[cell] for cell in row.cells] for row in rows]), scale, name)


@dataclass
class _Section:
    """One array's lines. MATLAB shows a wide one in several blocks of columns."""

    name: str = ""
    scale: Number = Number(1.0)
    blocks: list[list[Row]] = field(default_factory=lambda: [[]])
    listed: list[tuple[int, int, int, str]] = field(default_factory=list)
    shape: tuple[int, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.listed) or any(self.blocks)


def read_grids(text: str, separator: str | None, wanted: Wanted) -> Iterator[Answer | InputError]:
    """Each array in the text, or what is wrong with it."""
    lines = text.split("\n")
    marks = [_NAME, _FACTOR, _COLUMNS, _SPARSE]
    marked = {n: line for n, line in enumerate(lines, 1) if len(line) < 200 and any(m.fullmatch(line) for m in marks)}
    sheet = split("\n".join("" if n in marked else line for n, line in enumerate(lines, 1)), separator)
    rows = {row.line: row for row in sheet.rows}
    sections = [_Section()]
    for line in sorted({*marked, *rows}):
        source, row = lines[line - 1], rows.get(line)
        if row and any(cell in ("...", "…", "..", "⋯", "⋮") for cell in row.cells) or source.split() == [":", ":"]:
            raise InputError(ELIDED)
        if row and any(map(_is_number, row.cells)) and not _SHAPE.search(source[:200]):
            sections[-1].blocks[-1].append(row)
        elif entry := _SPARSE.fullmatch(source):
            sections[-1].listed.append((line, int(entry[1]), int(entry[2]), entry[3]))
        elif block := _COLUMNS.fullmatch(source):
            if block[1] == "1":
                sections.append(replace(sections[-1], blocks=[[]], listed=[]))
            else:
                sections[-1].blocks.append([])
        elif row is None or re.search(r"\w", source):
            if sections[-1]:
                sections.append(_Section())
            _heading(source[:200], sections[-1])
    for section in filter(None, sections):
        try:
            yield _sparse(section, wanted) if section.listed else _dense(section, sheet.separator, wanted)
        except InputError as error:
            yield error


def _heading(source: str, section: _Section) -> None:
    if name := _NAME.match(source):
        section.name = name[1] or name[2]
    if scale := _FACTOR.fullmatch(source):
        section.scale = factor(scale[1].replace(",", "."))
    if shape := _SHAPE.search(source):
        section.shape = tuple(int(side) for side in shape.groups() if side)


def _is_number(cell: str) -> bool:
    return cell == "0" or bool(_STARTS_A_NUMBER.match(cell)) and not _ORDINAL.fullmatch(cell)


def _sparse(section: _Section, wanted: Wanted) -> Answer:
    places = np.array([entry[1:3] for entry in section.listed])
    places -= min(places.min(), 1)  # SciPy counts from 0
    shape = section.shape or tuple(places.max(axis=0) + 1)
    if not section.shape:  # a listing does not show its last zeros
        size = wanted.shape[0]
        if len(wanted.shape) == 1 and min(shape) == 1 and max(shape) <= size:
            shape = (size, 1) if shape[1] == 1 else (1, size)
        elif len(wanted.shape) == 2 and size - 1 <= max(shape) <= size:
            shape = wanted.shape
    check_size(shape)
    if (places >= shape).any() or len(np.unique(places, axis=0)) < len(places):
        raise InputError("the sparse listing has an entry twice, or one outside its size; list one matrix, summed")
    rows = [Row(section.listed[0][0], ["0"] * shape[1]) for _ in range(shape[0])]
    for (row, column), entry in zip(places, section.listed, strict=True):
        rows[row].cells[column] = entry[3]
    return from_cells(rows, section.scale, section.name)


def _dense(section: _Section, separator: str, wanted: Wanted) -> Answer:
    blocks = [_numbers_only(block, separator) for block in section.blocks if block]
    if len({len(block) for block in blocks}) > 1:
        raise InputError(f"line {blocks[-1][0].line}: the blocks of columns differ in their number of rows")
    rows = [Row(parts[0].line, list(chain(*(part.cells for part in parts)))) for parts in zip(*blocks, strict=True)]
    rows, labels = _without_labels(rows, wanted)
    notes = ["Empty cells were read as 0."] if any("" in row.cells for row in rows) else []
    doubts: list[str] = []
    # Each spelling is converted once, since a large matrix is mostly zeros.
    spellings = [Row(line, list(dict.fromkeys(cells))) for line, cells in rows]
    plain = with_decimal_points(spellings, separator, doubts)
    for row, before, after in zip(rows, spellings, plain, strict=True):
        # A spreadsheet may show -0.4 as (0.4).
        signed = (re.sub(r"^\(([\d./]+)\)$", r"-\1", cell) for cell in after.cells)
        converted = dict(zip(before.cells, signed, strict=True))
        row.cells[:] = [converted[cell] or "0" for cell in row.cells]
    notes += [f"The mark in {cell} was read as a decimal mark." for cell in doubts if "," in cell]
    return replace(from_cells(rows, section.scale, section.name), labels=labels, notes=tuple(notes))


def _numbers_only(rows: list[Row], separator: str) -> list[Row]:
    """Without the titles and notes that have a number in them, and without columns of words."""
    kinds = [[_is_number(cell) for cell in row.cells if cell] for row in rows]
    most = max(map(sum, kinds))
    labelled = 2 * sum(not kind[0] for kind in kinds) > len(kinds) + (len(kinds) == 2 and kinds[-1][0])

    def is_data(kind: list[bool]) -> bool:
        return kind[0] or (labelled and all(kind[kind.index(True) :]) and 2 * sum(kind) > most)

    kept = [index for index, kind in enumerate(kinds) if is_data(kind)] or [0, len(rows)]
    rows = rows[kept[0] : kept[-1] + 1]
    width = max(len(row.cells) for row in rows)
    if separator == " " and len(rows) > 1 and len(rows[0].cells) == width - 1 and "".join(rows[0].cells).isdecimal():
        rows[0] = Row(rows[0].line, ["", *rows[0].cells])  # a header's empty corner
    columns = sorted({index for row in rows for index, cell in enumerate(row.cells) if _is_number(cell)})
    for line, cells in rows:
        if len(cells) <= columns[-1]:
            count = sum(map(_is_number, cells))
            raise InputError(f"line {line} has {count} of the {len(columns)} numbers of another; fill every row")
    return [Row(line, [cells[index] for index in columns]) for line, cells in rows]


def _without_labels(rows: list[Row], wanted: Wanted) -> tuple[list[Row], tuple[int, ...]]:
    """Numbers along the top or down the side are labels if they count the nodes, and the rest has the right size."""
    size = wanted.shape[0]
    counts = [sorted(wanted.numbers), list(range(size)), list(range(1, size + 1)), [0], [1]]
    for top, side in ((0, 0), (1, 1), (1, 0), (0, 1)):
        body = [Row(line, cells[side:]) for line, cells in rows[top:]]
        shape = (len(body), len(rows[0].cells) - side)
        edges = [rows[0].cells[side:]] * top + [[row.cells[0] for row in rows[top:]]] * side
        if not all(re.fullmatch(r"\d{1,18}", cell) for edge in edges for cell in edge):
            continue
        labels = [tuple(map(int, edge)) for edge in edges]
        if top and side and not rows[0].cells[0] and min(shape) > 0 and len(set(labels)) == 1:
            return body, labels[0]  # whatever its size, which is then reported without them
        long = {label for label in labels if len(label) == size}
        fits = shape == wanted.shape or sorted(shape) == [1, *wanted.shape]
        if fits and len(long) == bool(labels) and all(sorted(label) in counts for label in labels):
            return body, next(iter(long), ())
    return rows, ()
