"""The bars set against the true errors."""

from collections.abc import Iterator, Sequence
from statistics import median
from typing import NamedTuple

import heatcases as hc
from benchmarks.error_bars.known import Known
from heatcases.output.terminal import table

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

    @property
    def covered(self) -> bool:
        """Every quantity here converges, so one without a bar is a miss."""
        return self.bar is not None and self.error <= self.bar


def scored(problem: str, mesh: str, known: Known, solution: hc.Solution) -> Iterator[Score]:
    errors = solution.errors
    for kind, name, error, scale in known.errors(solution):
        method, bar = ("none", None) if errors is None else (errors.method, getattr(errors, kind)[name])
        yield Score(problem, mesh, known.family, kind, name, method, error, bar, error <= ROUND_OFF * scale)


def figures(scores: Sequence[Score]) -> str:
    counted = [score for score in scores if not score.exact]
    groups = {"overall": counted}
    for key in ("family", "kind", "method"):
        for score in sorted(counted, key=lambda score: getattr(score, key)):
            groups.setdefault(f"{key}: {getattr(score, key)}", []).append(score)
    header = ["", "Quantities", "No bar", "Within (%)", "Median bar/error", "Combinations", "All within (%)"]
    exact = [score for score in scores if score.exact]
    return (
        f"{table(header, [[label, *_row(group)] for label, group in groups.items() if group])}\n"
        f"Left out as exact to round-off: {len(exact)}, of which {sum(s.bar is None for s in exact)} have no bar."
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
    rows = [[s.problem, s.mesh, f"{s.kind} {s.name}", s.error, s.bar] for s in scores if not (s.exact or s.covered)]
    return table(["Problem", "Mesh", "Quantity", "True error", "Bar"], rows)
