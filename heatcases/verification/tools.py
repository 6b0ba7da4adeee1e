"""What the cases' checks share."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from skfem import BilinearForm, LinearForm

from heatcases.arrays import Array
from heatcases.cases.convergence import norm_errors, slope
from heatcases.cases.exact import Exact
from heatcases.post.run import solve
from heatcases.problem.problem import Problem
from heatcases.teaching.matrices import Matrices
from heatcases.verification.check import Check, compare

NUMPY = "another program"  # the same problem and mesh, solved in plain NumPy without any of this package
THEORY = "theory"

# Integer patterns that several documents derive.
LINE_STIFFNESS = np.array([[1, -1], [-1, 1]])
LINE_MASS = np.array([[2, 1], [1, 2]])
SQUARE_STIFFNESS = np.array([[4, -1, -2, -1], [-1, 4, -1, -2], [-2, -1, 4, -1], [-1, -2, -1, 4]])


def part(
    problem: Problem, form: BilinearForm | LinearForm, element: int | None = None, *, boundary: str | None = None
) -> Array:
    """The matrix or vector of one of the problem's own terms: the whole of it, or one element's."""
    (term,) = [term for term in problem.terms if term.form is form and term.boundary == boundary]
    step = "load" if isinstance(form, LinearForm) else "capacity" if term.capacity else "system"
    return Matrices(replace(problem, terms=[term], penalty=0.0, time=None)).of(step, element)


def orders(
    name: str, problems: Sequence[Problem], exact: Exact, degree: int, *, within: float = 0.05
) -> Iterator[Check]:
    """Elements of degree p converge with order p + 1 in L2 and p in H1."""
    divisions = [len(problem.mesh.cells) ** (1 / problem.mesh.dimension) for problem in problems]
    errors = norm_errors([solve(problem) for problem in problems], exact)
    for norm, expected in (("L2", degree + 1), ("H1", degree)):
        yield compare(f"Order in {norm}, {name}", expected, -slope(divisions, errors[norm]), THEORY, within=within)


def listed(values: Array) -> str:
    """Numbers for a sentence, without their round-off."""
    values = np.ravel(values)
    return ", ".join(f"{value + 0.0:.4g}" for value in np.where(abs(values) > 1e-12 * abs(values).max(), values, 0))
