"""The command line under an MPI launcher: `run` alone, with one voice and one fate for all the ranks."""

from __future__ import annotations

import os
import sys
import time
from argparse import Namespace
from collections.abc import Callable
from contextlib import ExitStack, redirect_stderr, redirect_stdout
from io import StringIO
from traceback import format_exc
from typing import TYPE_CHECKING

from heatcases import launch
from heatcases.cli.frame import guarded
from heatcases.errors import InputError

if TYPE_CHECKING:
    from heatcases.solvers.parallel.petsc import MpiCommunicator

_PATIENCE = 5.0  # seconds that a failed rank waits for the others to stop by themselves


def main(parse: Callable[[], Namespace]) -> int:
    """Only the first rank reports a status, so that the launcher does not stop it before it has said why."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    ready: list[tuple[MpiCommunicator, Namespace]] = []

    def prepare() -> int:
        from heatcases.solvers.parallel.mpi import join

        args = parse()
        if args.command != "run":
            raise InputError(f"{args.command} is not available under MPI; run it without mpirun")
        for name in ("estimate", "tolerance"):
            if getattr(args, name):
                raise InputError(f"--{name} is not available under MPI; leave it out, or run without mpirun")
        ready.append((join(), args))
        return 0

    with ExitStack() as quiet:
        if launch.rank():
            quiet.enter_context(redirect_stdout(StringIO()))
            quiet.enter_context(redirect_stderr(StringIO()))
        status = guarded(prepare)
    return _to_the_end(*ready[0]) if ready else status * (launch.rank() == 0)


def _to_the_end(comm: MpiCommunicator, args: Namespace) -> int:
    line, said = comm.world.Dup(), StringIO()  # a line of its own, whatever the others are waiting for
    try:
        status = guarded(lambda: _run(comm, args), said)
    except BaseException:  # a fault of ours must not leave the others waiting either
        status = 1
        said.write(format_exc())
    arrival, deadline = line.Ibarrier(), time.monotonic() + _PATIENCE + 0.2 * comm.rank
    while not arrival.Test():
        if status and time.monotonic() > deadline:
            print(said.getvalue(), end="", file=sys.stderr, flush=True)
            comm.world.Abort(status)
        time.sleep(0.002)
    status, message = next((outcome for outcome in line.allgather((status, said.getvalue())) if outcome[0]), (0, ""))
    if comm.rank:
        return 0
    print(message, end="", file=sys.stderr, flush=True)
    return status


def _run(comm: MpiCommunicator, args: Namespace) -> int:
    from heatcases.cli import options, run
    from heatcases.output.parallel import run_together
    from heatcases.output.progress import ProgressDisplay
    from heatcases.post.run import silent

    problem, out = None, ""
    with ExitStack() as stack:
        progress = stack.enter_context(ProgressDisplay()) if comm.rank == 0 else silent
        with comm.shared_errors():
            if comm.rank == 0:
                case = stack.enter_context(options.chosen_case(args))
                out = str(options.output_folder(args, case))
                progress("Meshing", None)
                problem = case.build(options.settings(args))
        _, summary, folder = run_together(comm, problem, out, args.plots, progress)
    if folder is not None:
        run.show(summary, folder, args.json)
    return 0
