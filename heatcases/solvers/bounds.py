"""The temperatures that physics allows: heat alone cannot take a body beyond what it started at or is exposed to."""

from itertools import chain

import numpy as np

from heatcases.arrays import Array
from heatcases.fem.integrals import Integral, sums_to_zero
from heatcases.model.model import Model
from heatcases.physics.operator import Load, Surroundings, UserForm
from heatcases.problem.coefficients.coefficient import Unphysical
from heatcases.solvers.system import State, System


def check_physical(system: System, state: State) -> None:
    low, high = system.comm.min_max(state.temperature)
    if not np.isfinite(low + high):
        raise Unphysical("the temperature is no longer finite; look for a source that runs away")
    if low < system.model.absolute_zero - 1e-9 * (1 + high - low):
        raise Unphysical(
            f"the temperature falls below absolute zero, to {low:.6g} at {system.peak(-state.temperature)[2]}; check "
            f"the sign and size of fluxes and sources, or if a sudden change causes it, {_remedy(system.model)}"
        )


def _remedy(model: Model) -> str:
    """For a temperature that the method, not the physics, took out of range."""
    schedule = model.schedule
    if schedule is None:
        return "refine the mesh there"
    if schedule.scheme == "crank-nicolson":
        return "shorten time.step or use the default scheme, since Crank-Nicolson rings, or try time.lumped = true"
    cures = {
        "time.lumped = true": not schedule.lumped,
        "mesh.order = 1": model.mesh.order == 2,
        "a shorter time.step": schedule.step is not None and schedule.scheme == "tr-bdf2",
    }
    tries = " and ".join(cure for cure, helps in cures.items() if helps)
    return "refine the mesh there" + f", or try {tries}" * bool(tries)


def _leaves_a_uniform_field(model: Model, term: UserForm) -> bool:
    """As conduction and advection do, which therefore take a body beyond no temperature that it already has."""
    blocks = Integral(model, term).matrices() if term.matrix_coefficients is not None else ()
    return all(sums_to_zero(block, axis=2) for block in blocks)


class Bounds:
    def __init__(self, system: System, initial: Array | None = None) -> None:
        self._system = system
        self._low: float = np.inf if initial is None else initial.min()
        self._high: float = -np.inf if initial is None else initial.max()
        self._seen, self._widened_once = [np.inf, -np.inf], False
        self._excess, self._worst = 0.0, ("", 0.0, "", 0.0)
        timed = [load.term for load in system.timed_loads]
        terms = [term for term in system.model.terms if isinstance(term, Load | Surroundings) and term not in timed]
        known = {part.integral.term: part.integral for part in system.varying}
        self._drivers = [known.get(term) or Integral(system.model, term) for term in terms]
        own = [term for term in system.model.terms if isinstance(term, UserForm)]
        # What a user's own exchange does to the range cannot be told from outside; a load's sign can.
        exchanges = system.exchange.nnz and not all(_leaves_a_uniform_field(system.model, term) for term in own)
        if system.comm.any(any(term in known for term in own) or exchanges):
            self._low, self._high, self._drivers = -np.inf, np.inf, []
        for term in own:
            for _, loads in Integral(system.model, term).loads() if term.load_coefficients is not None else ():
                net = (loads.sum(axis=1) / (np.abs(loads).sum(axis=1) + 1e-300))[loads.any(axis=1)]
                self._low = self._low if (net > 0.1).all() else -np.inf
                self._high = self._high if (net < -0.1).all() else np.inf

    @property
    def allowed(self) -> tuple[float, float]:
        """The lowest and highest temperatures so far. Either may be infinite."""
        return self._low, self._high

    def widen(self, state: State) -> None:
        """Takes in what drives the body now. Where nothing bounds it below, it must still stay above 0 K."""
        if self._system.depends_on_time or self._drivers or not self._widened_once:
            self._take_in(state)
        if self._low == -np.inf:
            check_physical(self._system, state)

    def _take_in(self, state: State) -> None:
        temperature, self._widened_once = state.temperature, True
        fixed = temperature[self._system.held]
        limits = [(self._low, self._high), (fixed.min(initial=np.inf), fixed.max(initial=-np.inf))]
        for integral in self._drivers:
            points = chain(integral.points(temperature, state.time), integral.fine_points(temperature, state.time))
            for _, _, at in points:
                limits.append(integral.term.bounds(at))
                if not integral.term.variables:
                    break
        for load in self._system.timed_loads:
            limits.append((-np.inf if load.cools else np.inf, np.inf if load.heats else -np.inf))
        self._drivers = [integral for integral in self._drivers if integral.term.variables & {"t", "T"}]
        lows, highs = np.transpose(limits)
        self._low, self._high = -self._system.comm.max(-lows.min()), self._system.comm.max(highs.max())

    def judge(self, state: State) -> None:
        """Holds a result to the bounds."""
        check_physical(self._system, state)
        coldest, hottest = self._system.comm.min_max(state.temperature)
        self._seen = [min(self._seen[0], coldest), max(self._seen[1], hottest)]
        for verb, excess, value, sign in (
            ("undershoots", self._low - coldest, coldest, -1),
            ("overshoots", hottest - self._high, hottest, 1),
        ):
            if self._excess < excess < np.inf:
                place = self._system.peak(sign * state.temperature)[2]
                self._excess, self._worst = float(excess), (verb, value, place, state.time)

    def warnings(self) -> list[str]:
        if self._excess <= 1e-3 * (self._seen[1] - self._seen[0]) + 1e-9 * max(map(abs, self._seen)):
            return []
        (verb, value, place, time), model = self._worst, self._system.model
        place += f", t = {time:.6g} s" * (model.schedule is not None)
        return [
            f"the temperature {verb} what the physics allows by {self._excess:.3g} K: it is {value:.6g} at {place}; "
            f"{_remedy(model)}"
        ]
