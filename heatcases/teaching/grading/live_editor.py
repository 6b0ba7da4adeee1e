"""Matrices copied from MATLAB's Live Editor, whose common factor loses its superscript: 10³ × pastes as "103 ×"."""

import re

_SIZE = re.compile(r"(\s*\w+ ?=) *\d+ ?[×x] ?\d+(?: +(?:double|single))?(?: +(10\S{1,5} *[×x]))?[\s,;]*")
# MATLAB writes no exponent that starts with 0, so 100 and 1000 are what they seem.
_FACTOR = re.compile(r"\s*10(-?[1-9]\d{0,2}) *([×x*])[\s,;]*")
_SCALED_ENTRY = re.compile(r"0|-?\d+\.\d{4,}")  # as MATLAB shows each entry under a factor


def as_command_window(text: str) -> tuple[str, tuple[str, ...]]:
    """The text as MATLAB's Command Window would show it, line for line, and a note on each factor that was changed."""
    lines, notes = text.split("\n"), []
    filled = [index for index, line in enumerate(lines) if line.strip(" \t,;")]
    under_size = False
    for place, index in enumerate(filled):
        size = _SIZE.fullmatch(lines[index])
        name, rest = (f"{size[1]} ", size[2] or "") if size else ("", lines[index])
        first_row = "".join(lines[below] for below in filled[place + 1 : place + 2])
        factor = _FACTOR.fullmatch(rest)
        if factor and _is_power(factor[1], factor[2], under_size or bool(size), first_row):
            notes.append(f"'{rest.strip()}' was read as 10^{factor[1]}, which MATLAB's Live Editor pastes in that way.")
            lines[index] = f"{name}1e{factor[1]} *"
        elif size and first_row and "=" not in first_row:  # before another statement, 2×3 is a product
            lines[index] = name + rest
        under_size = bool(size)
    return "\n".join(lines), tuple(dict.fromkeys(notes))


def _is_power(exponent: str, sign: str, under_size: bool, first_row: str) -> bool:
    """Whether 10 and `exponent` are a power, and not a number such as 105 that the user typed before `sign`."""
    if exponent.startswith("-"):
        return True
    if under_size:
        return sign != "*"
    return sign == "×" and all(_SCALED_ENTRY.fullmatch(entry) for entry in first_row.split())
