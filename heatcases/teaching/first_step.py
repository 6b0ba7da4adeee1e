"""The first step of a transient, caught as the solver takes it."""

from contextlib import suppress
from typing import Any, NamedTuple

from numpy.linalg import LinAlgError

from heatcases.errors import SolveError
from heatcases.solvers.nonlinear.newton import Newton
from heatcases.solvers.system import State, System
from heatcases.solvers.time.integrator import March


class Step(NamedTuple):
    length: float
    end: float  # when its last stage reads the values that vary
    stages: list[State]  # from its start to its end


class _Caught(Exception):
    pass


class _Taken(March):
    """Stops once the first step is solved."""

    step: Step

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._delivery = None  # a hand calculation reads the loads at the scheme's own times, and at no others

    def _accept(self, step: Any, end: float) -> None:
        self.step = Step(step.length, step.stages[-1].time, step.stages)
        raise _Caught

    def first(self) -> Step:
        with suppress(_Caught):
            list(self)
        return self.step


class _Planned(_Taken):
    """Stops before it solves a fixed step, whose matrix exists even if the step cannot be taken."""

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._guard = None

    def _take(self, length: float, end: float, reading: float, halvings: int) -> None:
        self.step = Step(length, reading, [])
        raise _Caught


def first_step(system: System, solved: bool = True) -> Step:
    """Unless it is `solved`, a fixed step comes without its stages."""
    try:
        return (_Taken if solved else _Planned)(Newton(system), lambda fraction: None).first()
    except LinAlgError:
        raise SolveError("the capacity matrix is singular; use a quadrature rule with more points") from None
