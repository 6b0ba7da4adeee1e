"""Runs the product with each library in the place of our code, and prints the ratios of the library over ours."""

import argparse
import json
import subprocess
import sys
from typing import Any

from benchmarks.libraries.measure import OURS
from benchmarks.libraries.trials import TRIALS, workload
from heatcases.output.terminal import table

_AGREEMENT = 1e-7  # of the largest temperature; the linear solver stops at a relative residual of 1e-8
_HEADER = ["Trial", "Workload", "Stage", "Ours, s", "Time ratio", "Memory ratio", "Iterations", "Ours"]

Run = dict[str, Any]


def run_once(name: str, trial: str, quick: bool) -> Run:
    print(f"{name}: {trial}", file=sys.stderr)
    command = [sys.executable, "-m", "benchmarks.libraries.measure", name, trial, *(["--quick"] if quick else [])]
    return json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout.splitlines()[-1])


def row(name: str, trial: str, library: list[Run], ours: list[Run]) -> list[object]:
    stage = TRIALS[trial].stage

    def best(runs: list[Run], figure: str) -> float:
        return min(run[stage][figure] for run in runs)

    ratios = [round(best(library, figure) / best(ours, figure), 2) for figure in ("seconds", "peak")]
    iterations = [library[0]["iterations"], ours[0]["iterations"]] if stage != "save" else [None, None]
    return [trial, name, stage, round(best(ours, "seconds"), 2), *ratios, *iterations]


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.libraries", description=__doc__)
    parser.add_argument("trials", nargs="*", default=list(TRIALS), help=f"of {', '.join(TRIALS)}")
    parser.add_argument("--repeats", type=int, default=5, help="the best of this many runs counts")
    parser.add_argument("--quick", action="store_true", help="use small meshes, only to see that the trials run")
    args = parser.parse_args()
    if unknown := set(args.trials) - set(TRIALS):
        parser.error(f"there is no trial {min(unknown)!r}; choose from {', '.join(TRIALS)}")
    rows, agreed = [], True
    for name in dict.fromkeys(name for trial in args.trials for name in TRIALS[trial].workloads):
        workload(name, args.quick).arrays()  # meshed here, so that gmsh adds to no run's peak memory
        trials = [trial for trial in args.trials if name in TRIALS[trial].workloads]
        runs: dict[str, list[Run]] = {trial: [] for trial in (OURS, *trials)}
        # The runs take turns, so that a slow spell of the machine falls on all of them.
        for _ in range(args.repeats):
            for trial in runs:
                runs[trial].append(run_once(name, trial, args.quick))
        for trial in trials:
            rows.append(row(name, trial, runs[trial], runs[OURS]))
            agreed &= abs(runs[trial][0]["largest"] / runs[OURS][0]["largest"] - 1) < _AGREEMENT
    print(table(_HEADER, sorted(rows)))
    print(f"The answers agree to {_AGREEMENT:g}." if agreed else "THE ANSWERS DISAGREE.")
    return int(not agreed)


if __name__ == "__main__":
    raise SystemExit(main())
