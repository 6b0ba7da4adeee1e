"""Finds the temperatures at which inertia * stored + weight * outflow equals a known vector."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from heatcases.arrays import Array
from heatcases.errors import SolveError
from heatcases.problem.coefficients.coefficient import Overflow, Unphysical
from heatcases.solvers.floating import Floating, is_nearly_floating
from heatcases.solvers.linear import choice
from heatcases.solvers.linear.direct import Solver
from heatcases.solvers.linear.multigrid import from_corners
from heatcases.solvers.parallel.communicator import reduced
from heatcases.solvers.system import State, System

_ROUNDOFF = 100 * float(np.finfo(float).eps)
_STALLED = 0.5  # of the last correction: one that is larger is no longer converging


class NotConverged(SolveError):
    """Its message says where; the caller adds when, and what to try."""


@dataclass(frozen=True)
class Equation:
    """The defaults are the steady equation."""

    inertia: float = 0.0
    weight: float = 1.0
    known: Any = 0.0


@dataclass
class Newton:
    system: System
    cache: choice.PreconditionerCache = field(default_factory=choice.PreconditionerCache)
    corrections: list[float] = field(default_factory=list)  # of the last solve, in kelvin
    _solvers: dict[tuple[float, float], Solver] = field(default_factory=dict)
    _diagonal: Array = field(default_factory=lambda: np.zeros(0))  # of the last matrix

    def symmetric_part(self, state: State, inertia: float, weight: float) -> csr_array:
        """Of the matrix on the free nodes."""
        matrix = reduced(self.system.matrix(state, inertia, weight, exact=False), self.system.free)
        return ((matrix + matrix.T) / 2).tocsr()

    def residual(self, state: State, equation: Equation) -> Array:
        system = self.system
        residual = equation.weight * state.residual - equation.known
        if equation.inertia:
            residual += equation.inertia * state.stored
        if system.model.penalty:
            residual += system.model.penalty * (state.temperature - system.imposed(state.temperature, state.time))
        return residual[system.free]

    def solver(self, state: State, equation: Equation, refresh: bool = False) -> Solver:
        """For the free nodes. Of constant matrices the last two are kept: a fixed step's, and a shortened one's."""
        key, system = (equation.inertia, equation.weight), self.system
        solver = self._solvers.pop(key, None)
        if solver is None or (refresh and not system.constant_matrix):
            solver = None
            while len(self._solvers) > system.constant_matrix:
                del self._solvers[next(iter(self._solvers))]
            with system.comm.shared_errors():
                matrix = system.matrix(state, *key)
            self._diagonal = system.comm.scatter_add(matrix.diagonal())
            fixed = system.constant_matrix and getattr(system.model.schedule, "step", None) is not None
            # Newton's method mends what a loose solve leaves.
            tolerances = (1e-8, 1e-9) if system.linear else (1e-4, 3e-3)
            options = choice.SolverOptions(
                system.model.mesh.dimension,
                many=bool(equation.inertia) and (system.model.mesh.dimension < 3 or fixed),
                tolerance=tolerances[bool(equation.inertia)] if equation.weight else 1e-10,
                symmetric_part=lambda: self.symmetric_part(state, *key),
                interpolation=lambda: from_corners(system.model.mesh, system.free),
            )
            # A constant matrix has many solves ahead of it, which repay a factorisation of its own.
            cache = None if system.constant_matrix and equation.inertia else self.cache
            if is_nearly_floating(system, matrix, self._diagonal):
                solver = Floating(system, matrix, self._diagonal, system.drain(state, *key), options, cache)
            else:
                solver = system.comm.solver(matrix, system.free, options, cache)
        self._solvers[key] = solver
        return solver

    def moved(self, state: State, step: Array) -> State:
        temperature = state.temperature.copy()
        temperature[self.system.free] += step
        return self.system.evaluate(self.system.comm.ghost_update(temperature), state.time)

    def persevere(self, state: State, equation: Equation) -> State:
        """`solve`; and if that fails, the same again, taking the first residual away a part at a time."""
        try:
            return self.solve(state, equation, 60)
        except SolveError as error:
            if self.system.linear:
                raise
            failure = error
        excess = np.zeros(self.system.size)
        excess[self.system.free] = self.residual(state, equation)
        left, stride = 1.0, 0.25
        for _ in range(200):
            try:
                aim = max(left - stride, 0.0)
                state = self.solve(state, replace(equation, known=equation.known + aim * excess), 25)
                if aim == 0:
                    return state
                left, stride = aim, min(2 * stride, aim)
            except SolveError as error:
                failure = error if isinstance(error, Unphysical) or not isinstance(failure, Unphysical) else failure
                stride /= 4
                if stride < 1e-4 * left:
                    break
        raise failure

    def solve(self, state: State, equation: Equation, iterations: int) -> State:
        system, comm = self.system, self.system.comm
        residual = self.residual(state, equation)
        if not system.delicate or (not equation.weight and system.capacity and system.capacity.linear):
            stale = not system.constant_matrix and bool(equation.weight)
            return self.moved(state, -self.solver(state, equation, refresh=stale)(residual))
        self.corrections = []
        first, previous = comm.sum(np.abs(residual)), np.inf
        for iteration in range(iterations):
            if not comm.any(residual.any()):
                return state
            # Within a transient, the last matrix serves for as long as it converges fast.
            reuse = bool(equation.inertia) and previous > 0
            step = -self.solver(state, equation, not reuse)(residual)
            size, span = comm.max_abs(step), comm.span(state.temperature)
            noise = _ROUNDOFF * max(comm.max_abs(state.temperature), 1e-3)
            # Within a melting range a small change of temperature is much heat, so the heat must balance too.
            floor = _ROUNDOFF * comm.all_reduce(np.abs(state.stored).sum() + self._diagonal @ np.abs(state.temperature))
            imbalance = comm.sum(np.abs(residual))
            stalled = iteration and size > _STALLED * self.corrections[-1] and imbalance <= floor
            if equation.inertia and stalled:
                noise += self._noise_of_stored_heat(state, equation)
            balanced = imbalance <= 1e-9 * first + floor and (iteration or size <= noise)
            if equation.inertia and size <= 1e-8 * max([span, *self.corrections[:1]]) + noise and balanced:
                return state
            if reuse and size > 0.05 * previous:
                step = -self.solver(state, equation, True)(residual)
                size, reuse = comm.max_abs(step), False
            self.corrections.append(float(size))
            if not reuse and size <= (1e-11 if equation.inertia else 1e-9) * span + noise:
                return self.moved(state, step)
            # Quick, but it can cycle; the line search that takes over cannot.
            if iteration < iterations // 2 and (bent := self._bent(state, step, equation)) is not None:
                previous = 0.0
                with suppress(Unphysical):
                    if not reuse:
                        state = self.moved(state, bent)
                        residual = self.residual(state, equation)
                    continue
            # A residual that is all round-off cannot judge a step.
            if system.linear or imbalance <= floor:
                state, previous = self.moved(state, step), size
                residual = self.residual(state, equation)
                continue
            try:
                state, residual, fraction = self._search(state, residual, step, equation)
            except SolveError:
                if not reuse:
                    raise
                fraction = 0.0
            previous = size if fraction == 1 else 0.0
        raise self._failure(step, f"did not converge in {iterations} iterations")

    def _noise_of_stored_heat(self, state: State, equation: Equation) -> float:
        """The change in kelvin that round-off in the stored heat causes. It is large where the capacity is tiny."""
        heat = _ROUNDOFF * np.abs(state.stored[self.system.free])
        return self.system.comm.max_abs(self.solver(state, equation)(heat))

    def _bent(self, state: State, step: Array, equation: Equation) -> Array | None:
        free = self.system.free
        if self.system.linear:
            return None
        whole = np.zeros(self.system.size)
        whole[free] = step
        bent = self.system.bent(state.temperature, whole, self._diagonal, equation.weight)
        return (whole if bent is None else bent)[free] if self.system.comm.any(bent is not None) else None

    def _search(self, state: State, residual: Array, step: Array, equation: Equation) -> tuple[State, Array, float]:
        """The whole step if it helps; else the point on it where the residual no longer points along it.

        That point is where the underlying energy is least, and unlike the residual's norm it is not trapped by the
        kinks of a melting range.
        """
        system, comm = self.system, self.system.comm
        norm, start = comm.norm(residual), comm.dot(step * system.emphasis(state.temperature), residual)
        low, high, fraction = (0.0, start), (1.0, np.nan), 1.0
        cause: SolveError | None = None
        for _ in range(40):
            try:
                with np.errstate(over="ignore", invalid="ignore"):
                    trial = self.moved(state, fraction * step)
                    after = self.residual(trial, equation)
                    slope = comm.dot(step * system.emphasis(trial.temperature), after)
                    growth = comm.norm(after) / max(norm, 1e-300)
            except Unphysical as error:
                cause, slope, growth = cause if isinstance(error, Overflow) else error, np.nan, np.inf
            if growth <= 1 - 1e-4 * fraction and (start >= 0 or slope <= -0.5 * start):
                return trial, after, fraction
            slope = slope if growth < 100 or slope > 0 else np.nan
            if start < 0 and growth < 100 and (abs(slope) <= -0.3 * start or (fraction == 1 and start <= slope < 0)):
                return trial, after, fraction
            if start < 0 and slope < 0 and (start <= slope or high[1] > 0):
                low = (fraction, slope)
            else:
                high = (fraction, slope if start < 0 < slope < np.inf else np.nan)
            share = 0.5 if np.isnan(high[1]) else np.clip(low[1] / (low[1] - high[1]), 0.1, 0.9)
            fraction = float(low[0] + share * (high[0] - low[0]))
        raise cause or self._failure(step, "found no step that improves the heat balance")

    def _failure(self, step: Array, what: str) -> NotConverged:
        moves = np.zeros(self.system.size)
        moves[self.system.free] = np.abs(np.nan_to_num(step))
        move, number, place = self.system.peak(moves)
        return NotConverged(
            f"Newton's method {what}: the temperature was still moving by {move:.3g} K at node {number}, {place}"
        )
