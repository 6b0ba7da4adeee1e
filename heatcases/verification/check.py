"""A check sets a computed value beside its reference. It is data: `output` renders it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from heatcases.arrays import Array, frozen


class Status(StrEnum):
    PASSED = "passed"
    MISPRINT = "misprint"  # we get the right value, and the printed one is shown to be wrong
    NOT_REPRODUCED = "not reproduced"  # neither a pass nor a failure
    FAILED = "failed"


@dataclass(frozen=True, eq=False, kw_only=True)
class Check:
    """`difference` is the largest over all entries. It and `tolerance` are in the value's own unit."""

    name: str
    origin: str
    status: Status
    reference: Array | None = None
    computed: Array | None = None
    difference: float | None = None
    tolerance: float | None = None
    printed: str = ""  # for a misprint, what the document has,
    right: str = ""  # and what it should have
    evidence: str = ""

    def as_json(self) -> dict[str, Any]:
        """Numbers that are not finite become None, since JSON has none."""
        numbers = {key: _plain(getattr(self, key)) for key in ("reference", "computed", "difference", "tolerance")}
        words = {key: getattr(self, key) for key in ("printed", "right", "evidence") if getattr(self, key)}
        return {"name": self.name, "status": self.status.value, **numbers, "origin": self.origin, **words}


def compare(
    name: str,
    reference: ArrayLike,
    computed: ArrayLike,
    origin: str,
    *,
    within: float | None = None,
    relative: float = 1e-12,
    evidence: str = "",
) -> Check:
    """Passes `within` an absolute tolerance, or else one `relative` to the reference's largest entry."""
    wanted, found = frozen(np.array(reference, float)), frozen(np.array(computed, float))
    tolerance = relative * float(np.abs(wanted).max(initial=0)) if within is None else within
    difference = _distance(wanted, found)
    return Check(
        name=name,
        origin=origin,
        status=Status.PASSED if difference <= tolerance < np.inf else Status.FAILED,
        reference=wanted,
        computed=found,
        difference=difference,
        tolerance=tolerance,
        evidence=evidence,
    )


def misprint(check: Check, as_printed: ArrayLike, *, printed: str, right: str, evidence: str) -> Check:
    """`check` tests the right value, and `as_printed` is what the document gives in its place.

    The row fails unless the computed value both agrees with the first and rules out the second.
    """
    assert check.computed is not None and check.tolerance is not None
    shown = check.status is Status.PASSED and _distance(frozen(as_printed, float), check.computed) > check.tolerance
    return replace(
        check, status=Status.MISPRINT if shown else Status.FAILED, printed=printed, right=right, evidence=evidence
    )


def not_reproduced(
    name: str, claimed: ArrayLike, computed: ArrayLike, origin: str, *, within: float, evidence: str
) -> Check:
    """A document's claim that its data do not bear out. If we meet it after all, the evidence is wrong: that fails."""
    check = compare(name, claimed, computed, origin, within=within, evidence=evidence)
    assert check.difference is not None
    return replace(check, status=Status.NOT_REPRODUCED if within < check.difference < np.inf else Status.FAILED)


def gather(checks: Iterator[Check]) -> list[Check]:
    """Run a case's checks. An error ends them with a failed row, and so does having none."""
    rows = []
    try:
        for check in checks:
            rows.append(check)
    except Exception as error:
        reason = f"{type(error).__name__}: {error}"
        rows.append(
            Check(name="The remaining checks", origin="stopped by an error", status=Status.FAILED, evidence=reason)
        )
    return rows or [Check(name="Any check at all", origin="the case has none", status=Status.FAILED)]


def tally(checks: Iterable[Check]) -> dict[Status, int]:
    counts = Counter(check.status for check in checks)
    return {status: counts[status] for status in Status}


def _distance(first: Array, second: Array) -> float:
    """NaN, which no tolerance admits, if they have different shapes or no entries."""
    if first.shape != second.shape or not first.size:
        return np.nan
    with np.errstate(invalid="ignore"):
        return float(np.abs(first - second).max())


def _plain(values: ArrayLike | None) -> Any:
    if values is None:
        return None
    numbers = np.asarray(values, dtype=float)
    return np.where(np.isfinite(numbers), numbers.astype(object), np.array(None)).tolist()
