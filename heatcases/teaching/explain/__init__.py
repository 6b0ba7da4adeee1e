"""The hand calculation as a document: `story` writes it in `blocks`, and a renderer sets them."""

import json
from typing import Any

from heatcases.output.text import strict_json
from heatcases.problem.problem import Problem
from heatcases.teaching.explain import latex, markdown, plain
from heatcases.teaching.explain.calculation.whole import calculate
from heatcases.teaching.explain.story import story


class Explanation:
    """The hand calculation that `explain` returns. It prints as text, and renders as Markdown in a notebook."""

    def __init__(self, data: dict[str, Any]) -> None:
        self._data = data

    def text(self) -> str:
        """Return the calculation as plain text, as `heatcases explain` prints it."""
        return plain.render(story(self._data))

    def markdown(self) -> str:
        """Return the calculation as Markdown, with the matrices and formulas in LaTeX between dollar signs."""
        return markdown.render(story(self._data))

    def latex(self) -> str:
        """Return the calculation as a complete LaTeX document, for pdflatex."""
        return latex.render(story(self._data))

    def as_json(self) -> dict[str, Any]:
        """Return every number in full precision, in lists and dictionaries, as `--format json` prints them."""
        return json.loads(strict_json(self._data))

    def __repr__(self) -> str:
        return self.text()

    def _repr_markdown_(self) -> str:
        return self.markdown()


def explain(problem: Problem, *, element: int | None = None, quadrature: str | int | None = None) -> Explanation:
    """Show each step of the hand calculation of a linear problem, in the mesh's own node and element numbers.

    The steps are the shape functions, the element matrices and loads, assembly, the fixed temperatures (Dirichlet
    conditions), the reduced system, and the solution. For a transient, the system is that of the first time step. The
    numbers are in metres and watts, and include the thickness, the area or 2πr. If the system cannot be solved, the
    calculation stops there and gives the reason.

    Args:
        problem: A linear `Problem`.
        element: The number of the one element to show, as in `mesh.cell_numbers`. By default, every element is shown if
            the mesh has at most 36 nodes, and otherwise the first element.
        quadrature: The quadrature rule, by its points: the number of Gauss points along each axis, such as 2 or "2x2",
            or the number of points on a triangle or a tetrahedron. By default, the rule is the one that `solve` uses.

    Returns:
        An `Explanation`, which gives the calculation as text, Markdown, LaTeX or data.

    Raises:
        InputError: If the problem is invalid or nonlinear, or if the element or the rule does not exist.
    """
    return Explanation(calculate(problem, element, quadrature).data)
