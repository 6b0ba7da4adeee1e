"""What a document is made of. Every string is plain Unicode text, which each renderer escapes in its own way."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple


class Formula(str):
    """Our own numbers and symbols, which may be set as mathematics. Never a user's text."""


class Heading(NamedTuple):
    level: int
    text: str


class Paragraph(NamedTuple):
    text: str


class Equations(NamedTuple):
    lines: Sequence[str]


class TextTable(NamedTuple):
    header: Sequence[str]
    rows: Sequence[Sequence[str]]

    def numeric(self) -> list[bool]:
        """Which columns hold numbers, and so stand to the right."""
        return [isinstance(cell, Formula) and "=" not in cell for cell in self.rows[0]]


class Matrix(NamedTuple):
    """A vector is one row, with no labels for its rows."""

    symbol: str
    factor: str
    cells: Sequence[Sequence[str]]
    rows: Sequence[str] = ()
    columns: Sequence[str] = ()
    vector: bool = False
    remark: str = ""  # a formula

    def pieces(self, width: int) -> Iterator["Matrix"]:
        """The fewest even runs of its columns that are at most about `width` characters wide."""
        count = len(self.cells[0])
        total = sum(2 + max(map(len, column)) for column in zip(*self.cells, strict=True))
        run = -(-count // -(-total // width)) if self.columns else count
        for start in range(0, count, run):
            own = slice(start, start + run)
            yield self._replace(cells=[row[own] for row in self.cells], columns=self.columns[own])


class Pattern(NamedTuple):
    filled: Sequence[Sequence[int]]

    def lines(self) -> list[str]:
        return [" ".join(".#"[own] for own in row) for row in self.filled]


Block = Heading | Paragraph | Equations | TextTable | Matrix | Pattern
