"""Nastran's bulk data as cards, whether in small, large or free fields."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from heatcases.mesh.io.decks import Deck, Line, quoted

_NAME = re.compile(r"[A-Z][A-Z0-9_]{0,7}")
_MARKER = re.compile(r"\+$|\*$|[+*]?[A-Za-z]")


@dataclass(slots=True)
class Card:
    name: str
    fields: list[str]  # from the second on, without the continuation marks
    line: Line
    astray: Line | None = None  # a continuation that bears another card's mark


@dataclass(frozen=True)
class Sections:
    bulk: list[Line]  # without comments
    remarks: list[Line]  # the comments, and the lines before BEGIN BULK
    by_gmsh: bool
    closed: bool  # by ENDDATA


def read_sections(path: Path) -> Sections:
    deck = Deck(path)
    lines: list[Line] = []
    remarks: list[Line] = []
    begun = by_gmsh = False
    for line in deck:
        if "$" in line.text:
            by_gmsh |= line.text.startswith("$ Created by Gmsh")
            data, mark, comment = line.text.partition("$")
            remarks.append(line._replace(text=mark + comment))
            line = line._replace(text=data)
        start = line.text.lstrip()[:7].upper()
        if start == "ENDDATA":
            for later in deck:
                if later.text.upper().startswith(("GRID", "BEGIN", "CTETRA", "CHEXA", "CPENTA", "CTRIA", "CQUAD")):
                    raise later.error("the mesh goes on after ENDDATA; remove either this part or the ENDDATA")
                if later.text.startswith("$"):
                    remarks.append(later)
            return Sections(lines, remarks, by_gmsh, closed=True)
        if start == "INCLUDE":
            deck.include(_included(line, deck), line)
        elif start.startswith("BEGIN"):
            if begun or line.text.upper().split() != ["BEGIN", "BULK"]:
                raise line.error("superelements and further BEGIN sections are not read; export one flat model")
            remarks += lines
            begun, lines = True, []
        elif start:
            lines.append(line)
    if begun or by_gmsh:
        raise line.error("there is no ENDDATA, so the file may be truncated; copy it again, or add that last line")
    return Sections(lines, remarks, by_gmsh, closed=False)


def _included(line: Line, deck: Deck) -> str:
    name = line.text.strip()[len("INCLUDE") :].strip()
    if not name.startswith(("'", '"')):
        return name
    quote, pieces, following = name[0], [name[1:]], iter(deck)
    while quote not in pieces[-1]:
        more = next(following, None)
        if more is None:
            raise line.error("the name after INCLUDE has no closing quote; add it")
        pieces.append(more.text.strip())
    return "".join(pieces).partition(quote)[0]


def _split(text: str) -> tuple[str, list[str], str]:
    """A line's first field, its data and its continuation mark."""
    head, comma, rest = text.partition(",")
    if comma and len(head.rstrip()) <= 8:
        head, fields = head.strip(), [field.strip() for field in rest.split(",")]
        count, mark = 4 if "*" in head else 8, ""
        if len(fields) == count + 1 and not fields[-1][:1].isdigit():
            mark = fields.pop()
        while len(fields) > count and (not fields[-1] or _MARKER.match(fields[-1])):
            fields.pop()
        return head, fields + [""] * (count - len(fields)), mark
    text = text.expandtabs(8)
    head = text[:8].strip()
    width = 16 if "*" in head else 8
    return head, [text[start : start + width].strip() for start in range(8, 72, width)], text[72:80].strip()


def cards(lines: list[Line]) -> Iterator[Card]:
    card, expected = None, ""
    for line in lines:
        head, fields, mark = _split(line.text.upper())
        if not head or head[0] in "+*":
            if card is None:
                raise line.error("a continuation line follows no card; start each card in the first column")
            if head[1:] and head[1:].strip() != expected:
                card.astray = card.astray or (line if expected else None)
            if "*" not in head and len(card.fields) == 4:
                card.fields += [""] * 4
            card.fields += fields
        else:
            if card is not None:
                yield card
            card = Card(head.removesuffix("*").rstrip(), fields, line)
            if not _NAME.fullmatch(card.name):
                raise line.error(
                    f"{quoted(head)} is not a card's name; use fields of 8 columns or commas, write out replicated "
                    "cards, and put BEGIN BULK after any control section"
                )
        expected = mark.lstrip("+*").strip()
    if card is not None:
        yield card
