"""The hand calculation as a document: `story` writes it in `blocks`, and a renderer sets them."""

import json
from typing import Any

from heatcases.output.text import strict_json
from heatcases.problem.problem import Problem
from heatcases.teaching.explain import latex, markdown, plain
from heatcases.teaching.explain.calculation.whole import calculate
from heatcases.teaching.explain.story import story


class Explanation:
    """A hand calculation. It prints as text, and renders in a notebook."""

    def __init__(self, data: dict[str, Any]) -> None:
        self._data = data

    def text(self) -> str:
        return plain.render(story(self._data))

    def markdown(self) -> str:
        """With matrices and formulas between dollar signs."""
        return markdown.render(story(self._data))

    def latex(self) -> str:
        """A whole document, for pdflatex."""
        return latex.render(story(self._data))

    def as_json(self) -> dict[str, Any]:
        """Every number in full, in plain lists and dictionaries."""
        return json.loads(strict_json(self._data))

    def __repr__(self) -> str:
        return self.text()

    def _repr_markdown_(self) -> str:
        return self.markdown()


def explain(problem: Problem, *, element: int | None = None, quadrature: str | int | None = None) -> Explanation:
    """The hand calculation of a linear problem, in its own node and element numbers.

    `element` is the one element to show. `quadrature` is a rule by its points: 2 or "2x2" Gauss points an axis, or
    the number of points on a triangle or a tetrahedron. If the system cannot be solved, the calculation says why.
    """
    return Explanation(calculate(problem, element, quadrature).data)
