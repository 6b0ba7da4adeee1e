"""What an element routine is given: a form with the values of its coefficients, a batch and a weight."""

from collections.abc import Mapping
from typing import NamedTuple, TypeAlias

from skfem import BilinearForm, LinearForm

from heatcases.arrays import Array
from heatcases.mesh.batches import CellBatch
from heatcases.mesh.subcells import SubcellBatch

Batch: TypeAlias = CellBatch | SubcellBatch
Weight: TypeAlias = Array | float  # the section's factor on the measure, at the quadrature points


class Integrand(NamedTuple):
    form: BilinearForm | LinearForm
    coefficients: Mapping[str, Array | float]  # at the quadrature points; the form reads them as `w.NAME`
