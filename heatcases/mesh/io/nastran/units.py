"""The cards in which a Nastran deck states its units."""

import re
from collections.abc import Iterable

from heatcases.mesh.convert.raw import UnitStatement
from heatcases.mesh.io.decks import Line
from heatcases.mesh.io.nastran.cards import Card
from heatcases.mesh.io.stated_units import length_among, length_named, statement, statements_in

_UNITSYS = re.compile(r"\s*PARAM[\s,]+UNITSYS\b(.*)", re.IGNORECASE)


def card_statements(card: Card) -> list[UnitStatement]:
    """What a bulk data card says about units. Most cards say nothing."""
    if card.name == "PARAM" and card.fields[0] == "UNITSYS":
        return [statement(card.line, length_among(card.fields[1]))]
    # The fields are UNITS, the record's number, and the units of mass, force and length. Record 0 is a header.
    if card.name == "DTI" and card.fields[0] == "UNITS" and card.fields[1] != "0":
        return [statement(card.line, length_named("".join(card.fields[4:5])))]
    if card.name == "UNITS":
        return statements_in([card.line])
    return []


def text_statements(lines: Iterable[Line]) -> list[UnitStatement]:
    """What the comments and the control sections say about units. A PARAM may stand in the case control too."""
    found = []
    for line in lines:
        if parameter := _UNITSYS.match(line.text):
            found.append(statement(line, length_among(parameter[1])))
        else:
            found += statements_in([line])
    return found
