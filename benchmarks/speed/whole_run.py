"""What a large run spends outside the solve: `python -m benchmarks.speed.whole_run`."""

from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter

import meshio
import numpy as np

import heatcases as hc
from benchmarks.speed.contenders import problem
from benchmarks.speed.workloads import WORKLOADS


def main() -> None:
    work = WORKLOADS["A"]
    nodes, cells = work.arrays()
    with TemporaryDirectory() as folder:
        path = Path(folder, "a.msh")
        meshio.gmsh.write(path, meshio.Mesh(np.pad(nodes, ((0, 0), (0, 1))), [("triangle", cells)]), binary=True)
        clock = [perf_counter()]
        posed = problem(work, nodes, cells)
        hc.solve(posed, estimate=False)
        clock.append(perf_counter())
        mesh = hc.Mesh.read(path)
        clock.append(perf_counter())
        solution = hc.solve(replace(posed, mesh=mesh), estimate=False)
        clock.append(perf_counter())
        solution.at(np.random.default_rng(0).uniform(0.3, 1, (1000, 2)))
        clock.append(perf_counter())
        hc.save(solution, Path(folder, "results"))
        clock.append(perf_counter())
    solving, reading, _, probing, writing = np.diff(clock)
    print(f"From arrays to the solution: {solving:.2f} s")
    print(f"Reading a binary mesh {reading:.2f} s, 1,000 probes {probing:.2f} s, files and plots {writing:.2f} s")
    print(f"Together, {(reading + probing + writing) / solving:.2f} times the solve")


if __name__ == "__main__":
    main()
