"""The dimensions that a mesh leaves out: a plate's thickness, a rod's area and perimeter, and 2πr."""

from dataclasses import dataclass

import numpy as np

from heatcases.arrays import Array
from heatcases.problem.coefficients.coefficient import Coefficient, EvaluationPoints


@dataclass(frozen=True)
class Section:
    """What turns a length or an area of the mesh into a volume of the body, or into an area of its faces."""

    depth: Coefficient  # a plate's thickness in m, a rod's area in m², or 1
    faces: Coefficient | None  # 2 for a plate, the perimeter in m for a rod
    axisymmetric: bool

    def weight(self, at: EvaluationPoints, through_faces: bool = False) -> Array | float:
        """The factor on the mesh's own measure: for the body's volume, or with `through_faces` for its faces."""
        coefficient = self.faces if through_faces else self.depth
        assert coefficient is not None
        return coefficient(at) * (2 * np.pi * np.maximum(at.x[0], 0.0) if self.axisymmetric else 1.0)
