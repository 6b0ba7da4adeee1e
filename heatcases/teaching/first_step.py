"""The first step of a transient, as the time integrator takes it.

A hand calculation samples the loads at the scheme's own times and at no others, so here they are not corrected.
"""

from numpy.linalg import LinAlgError

from heatcases.errors import SolveError
from heatcases.solvers.nonlinear.newton import Newton
from heatcases.solvers.system import System
from heatcases.solvers.time.integrator import TimeIntegrator
from heatcases.solvers.time.runge_kutta import Interval, Step


def first_step(system: System) -> Step:
    integrator = TimeIntegrator(Newton(system), exact_loads=False)
    try:
        return integrator.next_step(integrator.timeline.breakpoints[0])
    except LinAlgError:
        raise SolveError("the capacity matrix is singular; use a quadrature rule with more points") from None


def first_fixed_interval(system: System) -> Interval:
    """The times of the first fixed step, without solving it. Its matrix exists even if the step cannot be taken."""
    integrator = TimeIntegrator(Newton(system), exact_loads=False)
    return integrator.controller.propose(integrator.now, integrator.timeline.breakpoints[0])
