"""The same problem, resolved more finely."""

from dataclasses import replace

from heatcases.mesh.mesh import Mesh
from heatcases.mesh.refinement.uniform import refined
from heatcases.mesh.sources import checked
from heatcases.model.build import values_of
from heatcases.model.selection import with_named_groups
from heatcases.post.solution import Solution
from heatcases.problem.problem import Problem


def on_mesh(problem: Problem, mesh: Mesh) -> Problem:
    """`problem` has no `where` left. An explicit step shrinks with the cells, so as to stay stable."""
    problem, before = replace(problem, mesh=checked(mesh)), problem.mesh
    if problem.time is not None and problem.time.scheme == "explicit":
        step = values_of(problem).number(problem.time.step, "time.step", "s")
        shrink = (mesh.topology.narrowest / before.topology.narrowest) ** 2
        return replace(problem, time=replace(problem.time, step=0.9 * step * min(shrink, 1.0)))
    return problem


def named(problem: Problem) -> Problem:
    """With each `where` made a group, so that a finer mesh holds the very same regions and boundaries."""
    return with_named_groups(problem, values_of(problem))[0]


def finer_in_space(problem: Problem) -> Problem:
    problem = named(problem)
    return on_mesh(problem, refined(problem.mesh, key="refinement"))


def finer_in_time(problem: Problem, solution: Solution) -> Problem:
    """Half the step, or a quarter of the tolerance to which `solution` was found."""
    assert problem.time is not None
    if problem.time.step is None:
        return replace(problem, time=replace(problem.time, tolerance=solution._time_tolerance / 4))
    step = values_of(problem).number(problem.time.step, "time.step", "s")
    return replace(problem, time=replace(problem.time, step=step / 2))
