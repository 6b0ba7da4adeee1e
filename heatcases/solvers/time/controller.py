"""What the time integrator asks of a step controller. `fixed_steps` and `adaptive_steps` are the two kinds."""

from abc import ABC, abstractmethod

from heatcases.errors import SolveError
from heatcases.solvers.equation import Equation
from heatcases.solvers.system import State
from heatcases.solvers.time.runge_kutta import Interval, Step
from heatcases.solvers.time.state import TimeState
from heatcases.solvers.time.timeline import Breakpoint


class StepController(ABC):
    tolerance = 0.0  # in kelvin, to which the last step was chosen; 0 if the steps are not adaptive

    @abstractmethod
    def propose(self, now: TimeState, goal: Breakpoint) -> Interval:
        """The next step to try. It must not pass `goal`. Raises `SolveError` if none is left to try."""

    @abstractmethod
    def solve_stage(self, guess: State, equation: Equation) -> State:
        """Newton's method, with as much effort as suits this controller."""

    @abstractmethod
    def accepts(self, now: TimeState, step: Step) -> bool:
        """Whether to keep a step that has been solved."""

    @abstractmethod
    def retry_after(self, error: SolveError, interval: Interval) -> None:
        """Arrange a shorter step after one that could not be solved, or raise `SolveError`."""

    @abstractmethod
    def failure(self, error: SolveError, interval: Interval) -> SolveError:
        """The error that ends the run after this step, with the time and the remedy."""

    def warnings(self) -> dict[str, str]:
        """The first warning of each kind, by its kind."""
        return {}
