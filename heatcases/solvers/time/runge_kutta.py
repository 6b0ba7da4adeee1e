"""One step of a diagonally implicit Runge-Kutta scheme, for dE(T)/dt + R(T, t) = 0.

Stage 0 is the start of the step. With the scheme's weights a, each later stage i solves

    E(Tᵢ) + aᵢᵢ Δt R(Tᵢ, tᵢ) = E(T₀) − Δt Σ aᵢⱼ R(Tⱼ, tⱼ),    summed over j < i.

The last stage is the end of the step. Stored heat, and not temperature, is what is stepped, so no heat is lost across a
peak of the capacity.
"""

from collections.abc import Callable
from typing import NamedTuple

from heatcases.solvers.equation import Equation
from heatcases.solvers.system import State, System
from heatcases.solvers.time.delivery import Delivery, Shortfall
from heatcases.solvers.time.schemes import Scheme

StageSolver = Callable[[State, Equation], State]  # from a guess to the state that satisfies the equation


class Interval(NamedTuple):
    """The times of one step, in seconds."""

    start: float
    end: float
    length: float  # Δt. It is rounded, so that equal steps are equal to the last bit and share one matrix
    evaluation_time: float  # of the last stage. It is `end`, or just before `end` if a coefficient may jump there


class Step(NamedTuple):
    interval: Interval
    stages: list[State]  # from its start to its end
    equation: Equation  # of its last stage
    shortfall: Shortfall | None  # the part of the loads' heat that was added because the stages missed it
    limits: tuple[float, float]  # the lowest and highest temperatures at its end


def runge_kutta_step(
    system: System, scheme: Scheme, start: State, interval: Interval, solve: StageSolver, delivery: Delivery | None
) -> Step:
    """Solve the stages of one step from the state `start`. Without `delivery`, loads are only sampled at the stages."""
    dt, times = interval.length, _stage_times(scheme, start, interval)
    shortfall = None if delivery is None else delivery.shortfall(start, times, dt)
    stages = [start]
    for number, (*earlier_weights, own_weight) in enumerate(scheme.stages):
        rhs = start.stored if shortfall is None else start.stored + shortfall.stages[number]
        for weight, stage in zip(earlier_weights, stages, strict=True):
            if weight:
                rhs = rhs - dt * weight * stage.residual
        equation = Equation(mass_coefficient=1.0, theta_dt=dt * own_weight, rhs=rhs)
        stages.append(solve(_guess(system, stages[-1], times[number + 1]), equation))
    return Step(interval, stages, equation, shortfall, system.comm.min_max(stages[-1].temperature))


def _stage_times(scheme: Scheme, start: State, interval: Interval) -> list[float]:
    """When each stage evaluates the coefficients. After a jump, `start.time` is just past the interval's start."""
    first, last = start.time, interval.evaluation_time
    inner = [interval.start + fraction * interval.length for fraction in scheme.fractions[1:-1]]
    return [first, *(min(max(time, first), last) for time in inner), last]


def _guess(system: System, previous: State, time: float) -> State:
    """The temperatures of the stage before, under the Dirichlet conditions and the loads of this time."""
    if system.depends_on_time:
        return system.evaluate(system.constrained(previous.temperature, time), time)
    return previous._replace(time=time)
