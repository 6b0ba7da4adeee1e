"""What is integrated: a weak form, with the values of its coefficients."""

from collections.abc import Mapping
from typing import NamedTuple

from skfem import BilinearForm, LinearForm

from heatcases.arrays import Array


class Integrand(NamedTuple):
    form: BilinearForm | LinearForm
    coefficients: Mapping[str, Array | float]  # at the quadrature points; the form reads them as `w.NAME`
