"""Arrays in brackets, as they are typed in MATLAB, NumPy or LaTeX and as NumPy prints them. Nothing is run."""

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from heatcases.csv_numbers import Row
from heatcases.errors import InputError
from heatcases.teaching.grading.answer import Answer
from heatcases.teaching.grading.grids import ELIDED, from_cells
from heatcases.teaching.grading.numbers import Number, factor, number
from heatcases.teaching.grading.printed import as_literals

_JOINED = "\v"  # a line break that does not end its statement, kept so that lines can be counted
_SPELLINGS = [
    (r"(?m)^[ \t]*(?:K?>>>?|(?:In |Out)\[\d+\]:|octave:\d+>)", ""),
    (r"[%#][^\n]*", ""),
    (r"\\[dt]?frac\{([^{}]*)\}\{([^{}]*)\}", r"\1/(\2)"),
    (r"\\begin\{[pb]matrix\}", "["),
    (r"\\end\{[pb]matrix\}", "]"),
    (r"\\times|\\cdot", "*"),
    (r"\^\{([-+]?\d+)\}", r"^\1"),
    (r"\\\\(?:\[\w+\])?", ";"),
    (r"&", ","),
    (r"\\pi", "π"),
    (r"\$|\\[\[\],]", ""),
    (r",\s*(?:dtype=[\w.'\"<]+|shape=\([\d, ]*\))", ""),
    (r"\b(?:np|numpy)\.float\d+\(([^()]*)\)", r"\1"),
    (r"\b(?:(?:np|numpy|math)\.)?(?:(?:as)?array|[mM]atrix|sparse|full)(?=\()|\b(?:np|numpy|math)\.", ""),
    (r"(?m)^([ \t]*)\[([^\W\d][\w^]*)\](?=[\w^]* ?=)", r"\1\2"),
]
# NumPy's dots stand among numbers or rows; MATLAB's end a line.
_ELISION = re.compile(r"\.\.\.[ \t]*(?:,|[-+.\d][-+.\deE \t]*[\]\n])|\][ \t]*\n\s*\.\.\.")
_ARRAY = "_array_"


class _Literal(NamedTuple):
    rows: list[Row]
    scale: Number


def read_literals(text: str) -> tuple[list[Answer | InputError], str]:
    """Each array in brackets, or what is wrong with it; and the text without them."""
    if not re.search(r"\[|matrix\}", text):
        return [], text
    code = text = as_literals(text)
    lines = text.split("\n")
    for pattern, replacement in _SPELLINGS:
        code = re.sub(pattern, replacement, code)
    if _ELISION.search(code) or ("..." in code and not set(code) & set("=;*")):
        raise InputError(ELIDED)
    code = re.sub(r"\.\.\.[^\n]*\n|\\\n", _JOINED, code)
    code = re.sub(r"(?<=[=*×])[ \t\n]+(?=[\[(]|array)", lambda gap: gap[0].replace("\n", _JOINED), code)
    scalars: dict[str, float] = {}
    arrays: dict[str, _Literal | InputError] = {}
    for line, statement in _statements(code):
        target, _, formula = statement.rpartition("=")
        name = "".join(re.findall(r"^\W*([\w⁽⁾]+)", target))
        try:
            if name in arrays and re.search(r"[(\[]", target):
                raise InputError(f"{name} is changed after it is typed, and code is not run; give the result")
            if name in arrays and target.endswith(("*", "/", "+", "-")):
                formula = f"{name}{target[-1]}({formula})"
            if found := _array(formula, line, scalars, arrays):
                arrays[name or f"line {line}"] = found
            elif name in arrays:
                raise InputError(f"{name} is changed after it is typed, and code is not run; give the result")
            else:
                scalars.pop(name, None)
                with suppress(InputError):
                    scalars[name] = number(formula, scalars).value
                continue
        except InputError as error:
            arrays[name or f"line {line}"] = InputError(f"line {line}: {str(error).removeprefix(f'line {line}: ')}")
        for index in range(line - 1, min(len(lines), line + statement.count("\n") + statement.count(_JOINED))):
            lines[index] = ""
    answers = [_answer(name, found, scalars) for name, found in arrays.items()]
    rest = [line for line in lines if not (arrays and re.match(r"\s*(%|\w+\s*=\s*\S[^*×]*$)", line))]
    return answers, "\n".join(rest) if arrays else text


def _answer(name: str, found: _Literal | InputError, scalars: dict[str, float]) -> Answer | InputError:
    try:
        return found if isinstance(found, InputError) else from_cells(found.rows, found.scale, name, scalars)
    except InputError as error:
        return error


def _statements(code: str) -> Iterator[tuple[int, str]]:
    depth, start, line = 0, 0, 1
    for mark in re.finditer(r"[\[\];\n]|\Z", code):
        depth = max(0, depth + (mark[0] == "[") - (mark[0] == "]"))
        if not mark[0] or (not depth and mark[0] != "]"):
            yield line, code[start : mark.start()].strip(" \t")
            line += sum(code.count(end, start, mark.end()) for end in ("\n", _JOINED))
            start = mark.end()


def _array(
    formula: str, line: int, scalars: dict[str, float], arrays: dict[str, _Literal | InputError]
) -> _Literal | None:
    """A literal or an earlier array, with whatever multiplies it."""
    before, bracket, rest = formula.partition("[")
    if bracket:
        inside, closed, after = rest.rpartition("]")
        if not re.match(r"[\s\[(+-]*([.\d]|nan|inf|sqrt|pi\b)", rest) and not set(re.findall(r"\w+", inside)) & set(
            scalars
        ):
            return None  # a unit, or words
        if not closed:
            raise InputError("a bracket is never closed; the text may be cut short")
        found = _Literal(_rows(inside, line + before.count(_JOINED)), Number(1.0))
    else:
        used = [word for word in re.findall(r"\w+", formula) if word in arrays]
        if (
            len(used) != 1
            or not re.search(r"[*/']|\.T\b|^\s*-", formula)
            or "\\" in formula
            or re.search(r"\w\(", formula)
        ):
            return None
        if isinstance(earlier := arrays[used[0]], InputError):
            return None
        found, (before, after) = earlier, re.split(rf"\b{used[0]}\b", formula, maxsplit=1)
    after, turns = re.subn(r"\.?['’]|\.T\b", "", after)
    if turns % 2 and len({len(row.cells) for row in found.rows}) == 1:
        found = found._replace(
            rows=[Row(line, list(cells)) for cells in zip(*(row.cells for row in found.rows), strict=True)]
        )
    scale = _multiplier(before, after, scalars)
    return _Literal(found.rows, Number(scale.value * found.scale.value, doubt=scale.doubt + found.scale.doubt))


def _multiplier(before: str, after: str, scalars: dict[str, float]) -> Number:
    before, after = (re.sub(r"\.(?=[*/])", "", " ".join(part.split())) for part in (before, after))
    before = re.sub(r"(?<=[\d)]) ?x?$", "*", before)
    formula = f"{before} {_ARRAY} {after.rstrip(',.')}"
    try:
        zero, one, two = (number(formula, {**scalars, _ARRAY: value}) for value in (0.0, 1.0, 2.0))
        if zero.value or abs(two.value - 2 * one.value) > 1e-12 * abs(one.value):
            raise InputError("not linear")
    except InputError:
        raise InputError(
            f"{(before + '[...]' + after)[:60]!r} is not a number times an array, and code is not run; "
            "give each name a value first, or give the result"
        ) from None
    lone = re.fullmatch(r"[-( ]*(\d*\.\d+(?:[eE][-+]?\d+)?)[*×· ()]*", before + after.lstrip(")* "))
    return Number(one.value, doubt=factor(lone[1]).doubt if lone else one.doubt)


def _rows(inside: str, line: int) -> list[Row]:
    nested = inside.lstrip().startswith("[")
    if not nested and ("[" in inside or "]" in inside):
        raise InputError("it has two arrays in one formula, and code is not run; give the result")
    rows = []
    # NumPy wraps long rows, so within its brackets a new line is not a new row.
    for piece in re.split(r"(?<=\])" if nested else r"(?<=[;\n])", inside):
        plain = re.sub(r" ?([*/^×]) ?| ([-+]) ", r"\1\2", " ".join(re.sub(r"[\[\];]", " ", piece).split()))
        plain = re.sub(r"(^|, ?)([-+]) ", r"\1\2", plain).replace("( ", "(").replace(" )", ")")
        if cells := plain.replace(",", " ").split():
            rows.append(Row(line + piece[: piece.find("[") + 1].count("\n"), cells))
        line += piece.count("\n") + piece.count(_JOINED)
    if not rows:
        raise InputError("the brackets are empty")
    lengths = [len(row.cells) for row in rows]
    if (
        not nested
        and ";" not in inside
        and (
            len(set(lengths)) > 1
            and len(set(lengths[:-1])) == 1
            and lengths[-1] < lengths[0]
            or inside.count(",\n") == len(rows) - 1
        )
    ):
        return [Row(rows[0].line, [cell for row in rows for cell in row.cells])]  # a wrapped vector
    return rows
