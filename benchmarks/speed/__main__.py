"""Runs the contenders in turn, checks that they agree, and prints their best times and their peak memory."""

import argparse
import json
import subprocess
import sys
from typing import Any

from benchmarks.speed.contenders import ENTRIES
from benchmarks.speed.workloads import WORKLOADS
from heatcases.output.terminal import table


def measure(workload: str, contender: str) -> dict[str, Any]:
    print(f"{workload}: {contender}", file=sys.stderr)
    command = [sys.executable, "-m", "benchmarks.speed.measure", workload, contender]
    return json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout.splitlines()[-1])


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.speed", description=__doc__)
    parser.add_argument("workloads", nargs="*", default=list(WORKLOADS), help=f"of {', '.join(WORKLOADS)}")
    parser.add_argument("--repeats", type=int, default=3)
    args = parser.parse_args()
    rows, ours, agreed = [], {}, True
    for name in args.workloads:
        WORKLOADS[name].arrays()
        best: dict[str, dict[str, Any]] = {}
        for repeat in range(args.repeats):
            for contender in ENTRIES[name]:
                if repeat == 0 or contender != "scikit-fem":  # which is too far behind for noise to matter
                    runs = [measure(name, contender), *([best[contender]] if repeat else [])]
                    best[contender] = min(runs, key=lambda run: run["seconds"])
        ours[name] = best["heatcases"]
        rival = min((run["seconds"] for who, run in best.items() if who.startswith("NGSolve")), default=None)
        for who, run in best.items():
            agreed &= abs(run["largest"] / ours[name]["largest"] - 1) < 1e-6
            ratio = rival and round(run["seconds"] / rival, 2)
            rows.append(
                [name, who, run["unknowns"], run["largest"], round(run["seconds"], 2), ratio, round(run["peak"])]
            )
    print(table(["Workload", "Solver", "Unknowns", "Largest u", "Seconds", "Against NGSolve", "Peak MB"], rows))
    for name, large in ours.items():
        if small := ours.get(f"{name}/10"):
            growth = [f"{large[key] / small[key]:.1f}" for key in ("unknowns", "seconds", "peak")]
            print("{}: {} times the unknowns take {} times the time and {} times the memory".format(name, *growth))
    print("The answers agree to 1e-6." if agreed else "THE ANSWERS DISAGREE.")
    return int(not agreed)


if __name__ == "__main__":
    raise SystemExit(main())
