"""Time and memory of each MPI rank, at 2 million unknowns: `python -m benchmarks.speed.ranks`."""

import json
import os
import subprocess
import sys
from time import perf_counter

import heatcases as hc
from benchmarks.speed.contenders import problem
from benchmarks.speed.measure import peak_megabytes
from benchmarks.speed.workloads import Workload
from heatcases.output.terminal import table

WORK = Workload(3, 0.0137, 2)  # workload B, with smaller cells
REPEATS = 2


def one_run(parallel: bool) -> None:
    from heatcases.solvers.parallel.communicator import SERIAL
    from heatcases.solvers.parallel.mpi import join

    comm = join() if parallel else SERIAL
    arrays = WORK.arrays() if comm.rank == 0 else None
    comm.all_gather(None)
    started = perf_counter()
    solution = hc.solve(arrays and problem(WORK, *arrays), estimate=False, parallel=parallel)
    total, solving = perf_counter() - started, solution.seconds["solve"]
    ranks = comm.all_gather([total - solving, solving, total, peak_megabytes()])
    if comm.rank == 0:
        print(
            json.dumps({"unknowns": len(solution.temperature), "largest": solution.temperature.max(), "ranks": ranks})
        )


def main() -> int:
    WORK.arrays()
    mpirun = ["mpirun", *["--allow-run-as-root"] * (os.geteuid() == 0), "--mca", "btl", "self,vader", "-n"]
    launchers = {"No MPI": [], "1 rank": [*mpirun, "1"], "2 ranks": [*mpirun, "2"]}
    runs: dict[str, list] = {name: [] for name in launchers}
    for _ in range(REPEATS):
        for name, launcher in launchers.items():
            command = [*launcher, sys.executable, "-m", "benchmarks.speed.ranks", "parallel" if launcher else "serial"]
            runs[name].append(json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout))
    best = {name: min(own, key=lambda run: run["ranks"][0][2]) for name, own in runs.items()}
    rows = [
        [name, rank, *(round(value, 1) for value in figures[:3]), round(figures[3])]
        for name, run in best.items()
        for rank, figures in enumerate(run["ranks"])
    ]
    print(table(["Run", "Rank", "Set-up (s)", "Solve (s)", "Total (s)", "Peak MB"], rows))
    answers = [run["largest"] for run in best.values()]
    gain = best["1 rank"]["ranks"][0][2] / best["2 ranks"]["ranks"][0][2]
    print(f"{best['1 rank']['unknowns']:,} unknowns. Two ranks are {gain:.2f} times as fast as one.")
    print(f"The answers differ by {max(answers) / min(answers) - 1:.0e}.")
    return int(max(answers) / min(answers) - 1 > 1e-7)


if __name__ == "__main__":
    raise SystemExit(one_run(sys.argv[1] == "parallel") if sys.argv[1:] else main())
