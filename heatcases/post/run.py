"""From a problem to its solution, heat flows and balance."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from time import perf_counter
from types import MappingProxyType
from typing import Any

import numpy as np
from scipy.sparse import csr_array, diags_array

from heatcases.arrays import Array, frozen
from heatcases.mesh.locate import locate
from heatcases.model.build import build_model, check_complete
from heatcases.post.balance import Flows
from heatcases.post.flux import heat_flux
from heatcases.post.probes import interpolation, jump_warnings
from heatcases.post.resolution import load_warnings
from heatcases.post.solution import Balance, Energy, History, Piece, Solution
from heatcases.post.sudden import SuddenChanges
from heatcases.post.trace import Recorder
from heatcases.problem.coefficients.coefficient import EvaluationPoints
from heatcases.problem.problem import Problem
from heatcases.solvers.bounds import Bounds
from heatcases.solvers.linear.choice import PreconditionerCache
from heatcases.solvers.nonlinear.newton import Newton
from heatcases.solvers.parallel.communicator import SERIAL, Communicator
from heatcases.solvers.steady import penalty_warnings, solve_steady
from heatcases.solvers.system import State, System
from heatcases.solvers.time.integrator import Refinement, TimeIntegrator
from heatcases.solvers.time.runge_kutta import Step

Progress = Callable[[str, float | None], None]

_LAPSE = 1e-6  # of a step: the time over which a fixed temperature's rate of change is taken


def silent(stage: str, fraction: float | None) -> None:
    """The progress of a run that nobody is watching."""


def solve(
    problem: Problem, *, on_save: Callable[[Solution], None] | None = None, progress: Progress | None = None
) -> Solution:
    """On the problem's own mesh alone, with no error bars."""
    return Run(problem, progress or silent).solve(on_save)


def _lost_energy(energy: Energy, content: float) -> list[str]:
    largest = max(abs(energy.stored), abs(energy.source), *map(abs, energy.heat.values()), 1e-300)
    if abs(energy.imbalance) <= 1e-4 * largest + 1e-7 * content:
        return []
    return [f"the energy balance is out by {energy.imbalance:.3g} J, through round-off; try a coarser mesh"]


class Run:
    """One solve. It keeps its matrices for as long as it lives."""

    state: State  # of a steady problem, once solved

    def __init__(
        self,
        problem: Problem | None,
        progress: Progress,
        cache: PreconditionerCache | None = None,
        comm: Communicator = SERIAL,
        refinement: Refinement = Refinement(),
    ) -> None:
        """Of a communicator, only the first process needs the problem. The others' solutions cover their own cells."""
        self._comm, self._progress, self._refinement = comm, progress, refinement
        self._seconds = {"mesh": 0.0, "assemble": 0.0, "solve": 0.0}
        self._warnings: list[str] = []
        model = None
        with self._timed("assemble", "Assembling"):
            with comm.shared_errors():
                if comm.rank == 0:
                    model = build_model(problem)  # type: ignore[arg-type]
                    check_complete(model)
                    self.probes, notes = interpolation(model.mesh, list(model.probes.values()), list(model.probes))
                    self._warnings = [*model.warnings, *notes]
            self.part = comm.distribute(model)
            self._model = model or self.part.model
            self.system = System(self.part.model, comm)
            self.newton, self._flows = Newton(self.system, cache), Flows(self.system)
        self._problem = problem or Problem(mesh=self._model.mesh)
        self._seconds["mesh"] = self._problem.mesh.seconds

    @contextmanager
    def _timed(self, key: str, stage: str | None = None) -> Iterator[None]:
        if stage:
            self._progress(stage, None)
        started = perf_counter()
        yield
        self._seconds[key] += perf_counter() - started

    def solve(self, on_save: Callable[[Solution], None] | None = None) -> Solution:
        return self._steady() if self._model.schedule is None else self._transient(on_save or (lambda solution: None))

    def _steady(self) -> Solution:
        with self._timed("solve", "Solving"):
            state = self.state = solve_steady(
                self.newton, self._model if self._comm.rank == 0 else None, self.part.nodes
            )
            bounds = Bounds(self.system)
            bounds.widen(state)
            bounds.judge(state)
            solution = self._solution(
                state, self._flows.now(state), penalty_warnings(self.system, state) or bounds.warnings()
            )
            solution = replace(solution, _range=float(np.ptp(solution.temperature)))
        return replace(solution, seconds=MappingProxyType(self._seconds))

    def _transient(self, on_save: Callable[[Solution], None]) -> Solution:
        rows = []
        for solution in self.saved_solutions():
            rows.append((solution.time, solution.probes, solution.heat_flow))
            on_save(solution)
        times, probes, flows = zip(*rows, strict=True)
        series = [{name: [row[name] for row in table] for name in table[0]} for table in (probes, flows)]
        return replace(
            solution,
            history=History(list(times), series[0], series[1]),
            trace=History(self._recorder.times, *self._recorder.columns()),
            peaks=self.peaks(),
            seconds=MappingProxyType(self._seconds),
        )

    def saved_solutions(self) -> Iterator[Solution]:
        """Integrate a transient, and yield its solution at each saved time."""
        assert self._model.schedule is not None
        end = self._model.schedule.end
        with self._timed("solve"):
            probes, sudden = self._watch_probes()
            recorder = self._recorder = Recorder(self.system, self._flows, probes, sudden)
            integrator = TimeIntegrator(self.newton, self._refinement)

        def on_step(step: Step, is_saved: bool) -> None:
            recorder.step(step, is_saved)
            self._progress("Stepping", step.interval.end / end)

        saves = integrator.run(on_step)
        while True:
            with self._timed("solve"):
                if (saved := next(saves, None)) is None:
                    return
                now = saved.now
                heat = self._flows.by_account(now.supplied, now.reactions) + recorder.exchanged
                energy = Energy(self._named(heat), float(heat[-1]), saved.stored, float(heat.sum() - saved.stored))
                if now.time == end:
                    self._warnings += _lost_energy(energy, self._comm.sum(np.abs(now.state.stored)))
                flows = self._flows.now(now.state, _LAPSE * (now.last_length if now.time else -now.last_length))
                recorder.saved(now.state, now.time, flows[0])
                solution = self._solution(
                    now.state,
                    flows,
                    [*integrator.warnings(), *sudden.warnings()],
                    time=now.time,
                    steps=now.steps,
                    energy=energy,
                    _time_tolerance=integrator.controller.tolerance,
                    _range=now.limits[1] - now.limits[0],
                    _bounds=saved.allowed,
                    _last_kink=now.last_kink,
                )
            yield solution

    def _watch_probes(self) -> tuple[csr_array, SuddenChanges]:
        """The matrix that gives this process's share of each probe's value, and a watch on the cells around them."""
        comm, model = self._comm, self._model
        found: Any = None
        if comm.rank == 0:
            mesh = model.mesh
            points = np.array(list(model.probes.values())).reshape(-1, mesh.dimension) * mesh.scale
            cells, start = model.initial[0]
            typical = float(np.ravel(start(EvaluationPoints(mesh.nodes[mesh.cells[cells[0], :1]].T)))[0])
            found = self.probes, locate(mesh, points).cells if len(points) else [], typical
        whole, cells, typical = comm.all_gather(found)[0]
        probes = (whole[:, self.part.nodes] @ diags_array(1.0 * comm.owned(self.system.size))).tocsr()
        # A probe on a fixed temperature is right on any mesh.
        free = comm.all_reduce(abs(probes) @ (1.0 * ~self.system.space.is_prescribed)) > 1e-9
        own = {name: np.flatnonzero(self.part.cells == cell) for name, cell in zip(model.probes, cells, strict=True)}
        watched = {
            name: int(rows[0]) for (name, rows), kept in zip(own.items(), free, strict=True) if kept and len(rows)
        }
        return probes, SuddenChanges(self.system, watched, typical)

    def peaks(self) -> dict[str, Any]:
        """Of a transient, so far."""
        return self._recorder.peaks()

    def _named(self, totals: Array) -> dict[str, float]:
        return dict(zip(self._model.accounts, (totals + 0.0).tolist(), strict=False))

    def _solution(self, state: State, flows: tuple[Array, float], warnings: list[str], **transient: Any) -> Solution:
        comm, part, probes, piece = self._comm, self.part, {}, None
        temperature = comm.gather(part, state.temperature)
        totals, storing = flows
        imbalance = float(totals.sum() - storing)
        if not transient:
            warnings = [*warnings, *self._flows.balance_warnings(state, totals)]
        rules = part.model.assembler.fine_rules.values()
        features = [own._replace(cells=part.cells[own.cells]) for rule in rules for own in rule.features()]
        warnings = [*load_warnings(self.system, features), *warnings]
        if comm.rank == 0:
            probes = dict(zip(self._model.probes, (self.probes @ temperature).tolist(), strict=True))
            warnings = [*self._warnings, *warnings, *jump_warnings(self._model, temperature)]
        probes, warnings = comm.all_gather((probes, warnings))[0]
        if comm.distributed:
            flux = heat_flux(part.model, state.temperature, state.time, comm)
            piece = Piece(part.model.mesh, part.cells, state.temperature, flux, comm.size)
        return Solution(
            problem=self._problem,
            temperature=frozen(temperature),
            probes=probes,
            heat_flow=self._named(totals),
            contact_flow=self._flows.contacts(state),
            balance=Balance(float(totals[-1]), storing, imbalance),
            seconds=dict(self._seconds),
            warnings=tuple(warnings),
            _piece=piece,
            _features=tuple(features),
            _load_doubt=max((rule.doubt for rule in rules), default=0.0),
            _model=self._model,
            **transient,
        )
