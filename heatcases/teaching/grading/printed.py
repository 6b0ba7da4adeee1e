"""Matrices as `heatcases explain` prints them: each row in brackets, and the name and factor beside the middle one."""

import re
from itertools import groupby

_ROW = re.compile(r"\s*(\.\.\. |[^\s=\[]+ = (?:[^\[=]+ × )?)?\[ ([^\[\];,]+) \](?: +\d+)?\s*")
_BESIDE = re.compile(r"[\d ]+|\s*where .*")


def as_literals(text: str) -> str:
    """The text with each such matrix rewritten as it would be typed in MATLAB."""
    lines = text.split("\n")
    rows = [_ROW.fullmatch(line) for line in lines]
    found: list[tuple[int, str, list[str]]] = []
    for is_row, group in groupby(range(len(lines)), lambda index: rows[index] is not None):
        span = list(group)
        parts = [row for index in span if (row := rows[index])]
        leads = [part[1] for part in parts if part[1]]
        if not is_row or len(leads) != 1:
            continue
        cells = [part[2] for part in parts]
        if leads[0] != "... ":
            found.append((span[0], leads[0], cells))
        elif found and len(found[-1][2]) == len(cells):  # more columns of the last
            found[-1][2][:] = map(" ".join, zip(found[-1][2], cells, strict=True))
        else:
            continue
        for index in (span[0] - 1, *span, span[-1] + 1):
            if index in span or (0 <= index < len(lines) and _BESIDE.fullmatch(lines[index])):
                lines[index] = ""
    for index, lead, cells in found:
        lines[index] = f"{lead}[{'; '.join(cells)};]"
    return "\n".join(lines)
