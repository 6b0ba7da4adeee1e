"""One contender on one workload, in a process of its own, so that the peak of memory is its own."""

import json
import re
import sys
from pathlib import Path
from time import perf_counter

from benchmarks.speed.contenders import CONTENDERS
from benchmarks.speed.workloads import WORKLOADS


def peak_megabytes() -> float:
    """Linux's own count for this process; `getrusage` would include the parent's from before the fork."""
    found = re.search(r"VmHWM:\s+(\d+)", Path("/proc/self/status").read_text())
    assert found is not None
    return int(found[1]) * 1024 / 1e6


if __name__ == "__main__":
    work = WORKLOADS[sys.argv[1]]
    timed = CONTENDERS[sys.argv[2]](work, *work.arrays())
    started = perf_counter()
    unknowns, largest = timed()
    seconds = perf_counter() - started
    print(json.dumps({"unknowns": unknowns, "largest": float(largest), "seconds": seconds, "peak": peak_megabytes()}))
