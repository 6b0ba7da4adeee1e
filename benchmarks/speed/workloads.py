"""-Δu = 1, or ∂u/∂t - Δu = 1 from zero, with u = 0 on x = 1, on a unit square or cube less a ball at the origin."""

import os
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from heatcases.arrays import Array

CACHE = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache"), "heatcases", "meshes")
STEP = 0.001


@dataclass(frozen=True)
class Workload:
    dimension: int
    size: float
    order: int
    steps: int = 0  # of implicit Euler

    def arrays(self) -> tuple[Array, Array]:
        """Nodes, and linear cells indexed from 0, in the order that gmsh gives them."""
        path = CACHE / f"{self.dimension}d-{self.size}.npz"
        if not path.exists():
            CACHE.mkdir(parents=True, exist_ok=True)
            nodes, cells = self._generate()
            np.savez(path.with_suffix(".new.npz"), nodes=nodes, cells=cells)
            path.with_suffix(".new.npz").replace(path)
        with np.load(path) as saved:
            return saved["nodes"], saved["cells"]

    def _generate(self) -> tuple[Array, Array]:
        import gmsh

        gmsh.initialize(readConfigFiles=False, interruptible=False)
        gmsh.option.setNumber("General.Terminal", 0)
        occ, dimension = gmsh.model.occ, self.dimension
        body = occ.addRectangle(0, 0, 0, 1, 1) if dimension == 2 else occ.addBox(0, 0, 0, 1, 1, 1)
        hole = occ.addDisk(0, 0, 0, 0.3, 0.3) if dimension == 2 else occ.addSphere(0, 0, 0, 0.3)
        occ.cut([(dimension, body)], [(dimension, hole)])
        occ.synchronize()
        for bound in ("Min", "Max"):
            gmsh.option.setNumber(f"Mesh.MeshSize{bound}", self.size)
        gmsh.option.setNumber("Mesh.Algorithm3D", 10)
        gmsh.model.mesh.generate(dimension)
        numbers, positions, _ = gmsh.model.mesh.getNodes()
        cells = gmsh.model.mesh.getElementsByType({2: 2, 3: 4}[dimension])[1].reshape(-1, dimension + 1)
        gmsh.finalize()
        order = np.argsort(numbers)
        return positions.reshape(-1, 3)[order, :dimension], np.searchsorted(numbers[order], cells).astype(np.int32)


WORKLOADS = {
    "A": Workload(2, 0.00105, 1),
    "B": Workload(3, 0.025, 2),
    "C": Workload(2, 0.0021, 1, steps=200),
    "A/10": Workload(2, 0.00333, 1),
    "B/10": Workload(3, 0.0565, 2),
}
