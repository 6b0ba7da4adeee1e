"""The verification page of the manual. It shows nothing that round-off, or another version of gmsh, could change."""

import re
from collections.abc import Iterable, Sequence
from math import ceil, log10

from heatcases.verification.check import Check, Status
from heatcases.verification.table import MEANINGS, sized_name, tally_text

COMMAND = "python -m heatcases.cli.verify docs/verification.md"
_INTRODUCTION = f"""# Verification

These are the checks that `heatcases verify` runs. `heatcases verify --out DIR` writes them as a report, with the
computed values, their differences from the references, and the evidence for each finding.

This page is written by `{COMMAND}`, and the tests fail if it is out of date.
It leaves out the computed values, whose last digits differ between machines: each one that passed is within the
tolerance of its reference. An array shows its largest entry, though every entry is checked. Where the reference is
zero, the tolerance is rounded up to a power of ten.
"""


def introduction() -> str:
    return f"{_INTRODUCTION}\n{_table(['Status', 'Meaning'], MEANINGS.items())}"


def section(name: str, source: str, checks: Sequence[Check]) -> str:
    rows = [(sized_name(check), *_numbers(check), check.origin, check.status) for check in checks]
    text = f"\n## {name}\n\n{_escaped(source)}\n\n{tally_text(checks)}\n\n"
    text += _table(["Check", "Reference", "Tolerance", "Origin", "Status"], rows)
    if misprints := [(check.name, check.printed, check.right) for check in checks if check.status is Status.MISPRINT]:
        text += "\n" + _table(["Misprint", "Printed", "Right"], misprints)
    return text


def _numbers(check: Check) -> tuple[str, str]:
    """The reference and the tolerance."""
    if check.reference is None or check.tolerance is None:
        return "", ""
    reference, tolerance = max(map(_settled, check.reference.flat), key=abs, default=0.0), _settled(check.tolerance)
    if tolerance and not reference:  # such a tolerance may be a share of a computed flow
        tolerance = 10.0 ** ceil(log10(tolerance) - 1e-3)
    return f"{reference:.7g}", f"{tolerance:.3g}"


def _settled(value: float) -> float:
    """Without its round-off, which would otherwise decide a tie such as 0.625 to two digits."""
    return float(f"{value:.10g}") + 0.0


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [f"| {' | '.join(map(_escaped, row))} |\n" for row in (header, *rows)]
    return "".join([lines[0], "|---" * len(header) + "|\n", *lines[1:]])


def _escaped(text: str) -> str:
    return re.sub(r"[\\|*<`]", r"\\\g<0>", text)
