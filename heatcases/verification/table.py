"""Checks as a table for the terminal, and as JSON."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import zip_longest
from textwrap import wrap
from typing import Any

import numpy as np

from heatcases.output.text import printable
from heatcases.verification.check import Check, Status, tally

WIDTH = 120
_COLUMNS = {"Status": 14, "Check": 32, "Reference": 13, "Computed": 13, "Diff.": 7, "Tol.": 7, "Origin": 22}
_NUMBERS = range(2, 6)
ARRAYS = (
    "An array shows the entry that agrees least; zeros count only if it fails. The difference is over all entries. "
    "For a misprint, the reference is the right value."
)
MEANINGS = {
    Status.PASSED: "The difference is within the tolerance",
    Status.MISPRINT: "We compute the right value, and it rules out the one that the document prints",
    Status.NOT_REPRODUCED: "The document's claim does not follow from its data: neither a pass nor a failure",
    Status.FAILED: "Anything else",
}


def case_text(heading: str, checks: Sequence[Check]) -> str:
    lines = [*wrap(printable(heading), WIDTH), _line(list(_COLUMNS)), _line(["-" * n for n in _COLUMNS.values()])]
    for check in checks:
        lines += _rows(check)
    return "\n".join(lines)


def totals_text(results: Mapping[str, Sequence[Check]]) -> str:
    totals = tally_text(check for checks in results.values() for check in checks)
    return "\n".join([*wrap(ARRAYS, WIDTH), totals, *(f"FAILED  {printable(name)}" for name in failures(results))])


def tally_text(checks: Iterable[Check]) -> str:
    counts = tally(checks)
    return (
        f"{counts[Status.PASSED]} passed, {counts[Status.MISPRINT]} shown to be misprinted, "
        f"{counts[Status.NOT_REPRODUCED]} not reproduced, {counts[Status.FAILED]} failed."
    )


def failures(results: Mapping[str, Sequence[Check]]) -> list[str]:
    return [f"{name}: {row.name}" for name, checks in results.items() for row in checks if row.status is Status.FAILED]


def as_json(results: Mapping[str, Sequence[Check]]) -> dict[str, Any]:
    counts = tally(check for checks in results.values() for check in checks)
    return {
        "format": 1,
        "counts": {status.value: count for status, count in counts.items()},
        "checks": [{"case": name, **check.as_json()} for name, checks in results.items() for check in checks],
    }


def shown_values(check: Check) -> tuple[str, str]:
    """The reference and the computed value, as one number each."""
    reference, computed = check.reference, check.computed
    if reference is None or computed is None:
        return "", ""
    if reference.shape != computed.shape or not reference.size:
        return f"size {_size(reference.shape)}", f"size {_size(computed.shape)}"
    with np.errstate(invalid="ignore"):
        errors = np.abs(reference - computed).ravel()
    if check.status is not Status.FAILED:
        errors = errors * (reference.ravel() != 0)  # round-off beside a zero says nothing of the values
    entry = np.lexsort((np.abs(reference).ravel(), errors))[-1]
    return _number(reference.flat[entry]), _number(computed.flat[entry])


def sized_name(check: Check) -> str:
    shape = () if check.reference is None else check.reference.shape
    return f"{check.name} [{_size(shape)}]" if shape else check.name


def margins(check: Check) -> list[str]:
    """The difference and the tolerance."""
    return ["" if value is None else f"{value:.2g}" for value in (check.difference, check.tolerance)]


def _rows(check: Check) -> list[str]:
    status = check.status.upper() if check.status is Status.FAILED else check.status
    cells = [status, sized_name(check), *shown_values(check), *margins(check), check.origin]
    columns = [wrap(printable(cell), width) for cell, width in zip(cells, _COLUMNS.values(), strict=True)]
    lines = [_line(row) for row in zip_longest(*columns, fillvalue="")]
    indent = " " * (_COLUMNS["Status"] + 4)
    for label, text in (("printed", check.printed), ("right", check.right), ("evidence", check.evidence)):
        lines += wrap(
            printable(text), WIDTH, initial_indent=f"{indent}{label + ':':10}", subsequent_indent=indent + " " * 10
        )
    return lines


def _line(cells: Sequence[str]) -> str:
    pairs = enumerate(zip(cells, _COLUMNS.values(), strict=True))
    return "  ".join(cell.rjust(width) if i in _NUMBERS else cell.ljust(width) for i, (cell, width) in pairs).rstrip()


def _number(value: float) -> str:
    """As many digits as the column holds, up to ten."""
    texts = (f"{value + 0.0:.{digits}g}" for digits in range(10, 0, -1))
    return next(text for text in texts if len(text) <= _COLUMNS["Reference"])


def _size(shape: tuple[int, ...]) -> str:
    return "×".join(map(str, shape)) or "1"
