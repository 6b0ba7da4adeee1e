"""Checks each exact answer by converging to it. The error bars play no part."""

from benchmarks.error_bars.known import Known
from heatcases.post.levels import finer_in_space, finer_in_time
from heatcases.post.run import solve_once

_NODES = {1: 600, 2: 15_000, 3: 10_000}  # a mesh past this size is the last


def doubts(known: Known) -> tuple[float, list[str]]:
    """The largest relative error left on the finest mesh, and the quantities that do not approach their references."""
    quadratic = [make for label, make in known.meshes.items() if label.endswith("order 2")]
    problem, levels, resolved = known.problem(quadratic[0]()), [], 0
    while True:
        solution = solve_once(problem)
        levels.append(
            {(own.kind, own.name): own.size / (own.scale or 1) for own in known.errors(solution) if not own.time}
        )
        # Errors fall steadily only once the cells resolve the load.
        resolved = 0 if problem.time is None and solution._features else resolved + 1
        if len(levels) > 2 and resolved > 1 and len(problem.mesh.nodes) > _NODES[problem.mesh.dimension]:
            break
        problem = finer_in_space(problem if problem.time is None else finer_in_time(problem, solution))
    noise = max(1e-9, 2 * solution._load_doubt)  # no mesh mends the quadrature of a narrow load
    # A wrong reference leaves an error that stands still. Two levels back are looked at, as one may be right by luck.
    return max(levels[-1].values()), [
        f"{kind} {name}: {', '.join(f'{level[kind, name]:.1e}' for level in levels)}"
        for (kind, name), error in levels[-1].items()
        if error > max(0.55 * levels[-2][kind, name], 0.3 * levels[-3][kind, name], noise)
    ]
