"""What the cases' checks share."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike
from skfem import BilinearForm, LinearForm

from heatcases.arrays import Array
from heatcases.post.norms import error_norms
from heatcases.post.run import solve_once
from heatcases.problem.problem import Problem
from heatcases.teaching.matrices import Matrices
from heatcases.verification.check import Check, compare

NUMPY = "another program"  # the same problem and mesh, solved in plain NumPy without any of this package
THEORY = "theory"
_COMPLEX_STEP = 1e-30  # in metres; so small that its square is lost in round-off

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
    name: str, problems: Sequence[Problem], exact: Callable[..., Array], degree: int, *, within: float = 0.05
) -> Iterator[Check]:
    """Elements of degree p converge with order p + 1 in L2 and p in H1.

    `exact` is the solution, as a function of x, or of x and y.
    """
    divisions = [len(problem.mesh.cells) ** (1 / problem.mesh.dimension) for problem in problems]
    norms = [
        error_norms(solve_once(problem), lambda x: exact(*x), lambda x: _gradient(exact, x)) for problem in problems
    ]
    for norm, expected, errors in zip(("L2", "H1"), (degree + 1, degree), np.transpose(norms), strict=True):
        yield compare(f"Order in {norm}, {name}", expected, -slope(divisions, errors), THEORY, within=within)


def _gradient(exact: Callable[..., Array], x: Array) -> Array:
    """By a complex step: f'(x) = Im f(x + ih) / h. Nothing is subtracted, so the result is right to round-off."""
    derivatives = []
    for axis in range(len(x)):
        stepped = list(x)
        stepped[axis] = x[axis] + 1j * _COMPLEX_STEP
        derivatives.append(exact(*stepped).imag / _COMPLEX_STEP)
    return np.array(derivatives)


def slope(counts: ArrayLike, errors: ArrayLike) -> float:
    """The slope of the least-squares line through the errors, on logarithmic axes."""
    return float(np.polyfit(np.log(counts), np.log(errors), 1)[0])


def listed(values: Array) -> str:
    """Numbers for a sentence, without their round-off."""
    values = np.ravel(values)
    return ", ".join(f"{value + 0.0:.4g}" for value in np.where(abs(values) > 1e-12 * abs(values).max(), values, 0))
