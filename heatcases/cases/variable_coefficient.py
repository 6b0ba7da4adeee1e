"""A variable coefficient, after R. Urbaniak, "Compte rendu TP Problème de Convection", Polytech Lyon, 2024/25,
sections 7.3 and 7.4.

    x²u'' + 2xu' + 4 = 0 on (1, 4),    u(1) = 1,    u(4) = 0.

That is a wall whose conductivity is x² W/mK, with a source of 4 W/m³. The weak form and the solution are

    ∫ x² u'v' dx = ∫ 4v dx,    u = −4 ln x − (c − 4/3)/x + c − 1/3,    c = (32/3) ln 2.
"""

from collections.abc import Iterator

import numpy as np
from skfem import BilinearForm, LinearForm

from heatcases.arrays import Array
from heatcases.cases import exact
from heatcases.cases.convergence import draw_slopes, nodal_error, norm_errors, slope
from heatcases.cases.forms import Field, Weights
from heatcases.cases.profiles import draw_against_exact
from heatcases.mesh.mesh import Mesh
from heatcases.output.plots.figures import new_figure
from heatcases.output.terminal import table
from heatcases.post.run import solve
from heatcases.problem.problem import Boundary, Problem, Term
from heatcases.teaching.case import Case, Parameter, Study

STUDIED_ELEMENTS = (5, 10, 15, 20, 40, 50)
C = 32 / 3 * np.log(2)
CLOSED_FORM = exact.Exact(
    value=lambda x: -4 * np.log(x[0]) - (C - 4 / 3) / x[0] + C - 1 / 3,
    gradient=lambda x: -4 / x + (C - 4 / 3) / x**2,
)


@BilinearForm
def conduction(u: Field, v: Field, w: Weights) -> Array:
    return w.x[0] ** 2 * u.grad[0] * v.grad[0]


@LinearForm
def heating(v: Field, w: Weights) -> Array:
    return 4 * v


def problem(elements: int = 5, order: int = 1) -> Problem:
    return Problem(
        mesh=Mesh.gmsh_grid((1, 4), cells=elements, order=order, region="wall"),
        terms=[Term(conduction), Term(heating)],
        boundaries={"left": Boundary(temperature=1), "right": Boundary(temperature=0)},
        probes={"middle": [2.5]},
        quadrature=2 * order,
    )


def studies(elements: int, order: int) -> Iterator[Study]:
    figure, (above, below) = new_figure(2, 1, size=(7, 7), sharex=True)
    above.set_title(f"x²u'' + 2xu' + 4 = 0, with P{order} elements")
    rows = [
        [count, draw_against_exact(above, below, solve(problem(count, order)), CLOSED_FORM, f"{count} elements")]
        for count in sorted({elements, 100})
    ]
    yield Study("profiles", figure, table([f"P{order} elements", "Largest nodal error (K)"], rows))

    solutions = [solve(problem(count, order)) for count in STUDIED_ELEMENTS]
    nodal = [nodal_error(solution, CLOSED_FORM) for solution in solutions]
    errors = {"nodal, relative": nodal, **norm_errors(solutions, CLOSED_FORM)}
    figure, ax = new_figure()
    draw_slopes(ax, STUDIED_ELEMENTS, errors, title=f"Convergence of P{order}", xlabel="Elements", ylabel="Error")
    slopes = [[name, slope(STUDIED_ELEMENTS, values)] for name, values in errors.items()]
    yield Study("convergence", figure, table([f"Error of P{order}, 5 to 50 elements", "Slope"], slopes))


CASE = Case(
    name="variable-coefficient",
    title="Wall whose conductivity grows as x²",
    source="R. Urbaniak, Compte rendu TP Problème de Convection, Polytech Lyon, 2024/25",
    parameters={
        "elements": Parameter(5, "elements across the wall", minimum=1),
        "order": Parameter(1, "degree of the elements", choices=(1, 2)),
    },
    problem=problem,
    investigate=studies,
)

if __name__ == "__main__":
    from heatcases.cli import script

    raise SystemExit(script(CASE))
