"""Each document solved twice: by our engine, and from its gmsh file by meshio and plain scikit-fem."""

from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from heatcases.catalogue import load
from heatcases.mesh.gmsh.structured import write_msh
from heatcases.post.run import solve_once
from heatcases.verification.check import Check, compare
from heatcases.verification.plain_skfem import solve_plainly

# The two solve the same equations, so only round-off may differ. This is relative to the largest temperature.
TOLERANCE = 1e-10

# For each document, the settings of each row. The tips are bare, so that the terms on them count.
VARIANTS: dict[str, dict[str, dict[str, object]]] = {
    "pin-fin": {"P1": {"tip_h": 80}, "P2": {"tip_h": 80, "order": 2}},
    "variable-coefficient": {"P1": {}, "P2": {"order": 2}},
    "plane-fin": {"triangles": {"tip_h": 80}, "quads": {"tip_h": 80, "cell": "quad"}},
    "heated-square": {"bilinear": {}, "biquadratic": {"order": 2}},
    "plate-with-hole": {"quads": {}, "triangles": {"cell": "triangle"}},
    "transient-plate": {
        "explicit, 10 s": {"end": 10},
        "implicit, 100 s": {"end": 100, "step": 5, "scheme": "implicit"},
        "Crank–Nicolson, 100 s": {"end": 100, "step": 5, "scheme": "crank-nicolson"},
    },
    "laplace-square": {"by penalty": {}, "eliminated": {"penalty": 0}},
}
# The heated square picks its edge with `where`, which only our engine reads. The file has that edge as two groups.
_JOINED = {"heated-square": {"edge": ("right", "top")}}


def checks(name: str) -> Iterator[Check]:
    for variant, settings in VARIANTS[name].items():
        problem = load(name, settings)
        with TemporaryDirectory() as folder:
            file = Path(folder, f"{name}.msh")
            write_msh(problem.mesh, file)
            plain = solve_plainly(file, problem, _JOINED.get(name, {}))
        ours = solve_once(problem).temperature
        yield compare(f"Cross-validation, {variant}", plain, ours, "meshio and scikit-fem", relative=TOLERANCE)
