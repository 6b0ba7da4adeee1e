"""The bars set against the true errors."""

from collections import Counter
from collections.abc import Iterator, Sequence
from statistics import median
from typing import NamedTuple

import heatcases as hc
from benchmarks.error_bars.known import Known
from heatcases.output.terminal import table
from heatcases.post.estimate import with_errors
from heatcases.post.run import silent

ROUND_OFF = 1e-9  # of the largest quantity of the same kind


class Score(NamedTuple):
    problem: str
    mesh: str
    family: str
    kind: str
    name: str
    method: str
    error: float
    bar: float | None
    exact: bool  # to round-off
    withheld: bool = False  # since the cells are too coarse to measure the error

    @property
    def covered(self) -> bool:
        """Every quantity here converges, so one without a bar is a miss, unless it was withheld."""
        return self.bar is not None and self.error <= self.bar


def scored(problem: str, mesh: str, known: Known, solution: hc.Solution) -> Iterator[Score]:
    errors = solution.errors
    for own in known.errors(solution):
        # At the end, the summary says which bars were withheld. Earlier, a warning does.
        withheld = own.bar is None and errors is not None
        if withheld and own.time is None:
            withheld = own.name in (errors.unresolved or {}).get(own.kind, ())
        name = own.name if own.time is None else f"{own.name} at t = {own.time:g}"
        method, exact = "none" if errors is None else errors.method, own.size <= ROUND_OFF * own.scale
        yield Score(problem, mesh, known.family, own.kind, name, method, own.size, own.bar, exact, withheld)


def measured(name: str, mesh: str, known: Known) -> tuple[list[Score], list[Score]]:
    """On one of a problem's meshes: with the bars as `solve` gives them, and with one halving, as large models get."""
    problem = known.problem(known.meshes[mesh]())
    usual = hc.solve(problem, estimate=True if problem.time else None)
    cheap = with_errors(hc.solve(problem, estimate=False), 1, silent)
    return list(scored(name, mesh, known, usual)), list(scored(name, mesh, known, cheap))


def coverage(scores: Sequence[Score]) -> float:
    """The share of the quantities that lie within their bars, of those that are neither exact nor withheld."""
    counted = [score for score in scores if not (score.exact or score.withheld)]
    return sum(score.covered for score in counted) / len(counted)


def figures(scores: Sequence[Score]) -> str:
    counted = [score for score in scores if not (score.exact or score.withheld)]
    groups = {"overall": counted}
    for key in ("family", "kind", "method"):
        for score in sorted(counted, key=lambda score: getattr(score, key)):
            groups.setdefault(f"{key}: {getattr(score, key)}", []).append(score)
    header = ["", "Quantities", "No bar", "Within (%)", "Median bar/error", "Combinations", "All within (%)"]
    exact = [score for score in scores if score.exact]
    return (
        f"{table(header, [[label, *_row(group)] for label, group in groups.items() if group])}\n"
        f"Left out as exact to round-off: {len(exact)}, of which {sum(s.bar is None for s in exact)} have no bar.\n"
        f"Left out as withheld: {dict(Counter(s.family for s in scores if s.withheld and not s.exact))}"
    )


def _row(scores: Sequence[Score]) -> list[object]:
    ratios = [score.bar / score.error for score in scores if score.bar is not None]
    combinations = {(score.problem, score.mesh) for score in scores}
    missed = {(score.problem, score.mesh) for score in scores if not score.covered}
    return [
        len(scores),
        len(scores) - len(ratios),
        f"{100 * sum(score.covered for score in scores) / len(scores):.1f}",
        f"{median(ratios):.2f}" if ratios else None,
        len(combinations),
        f"{100 * (1 - len(missed) / len(combinations)):.1f}",
    ]


def misses(scores: Sequence[Score]) -> str:
    rows = [
        [s.problem, s.mesh, f"{s.kind} {s.name}", s.error, s.bar]
        for s in scores
        if not (s.exact or s.withheld or s.covered)
    ]
    return table(["Problem", "Mesh", "Quantity", "True error", "Bar"], rows)
