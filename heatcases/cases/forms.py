"""Names for the arguments of a scikit-fem form, which has no types of its own."""

from typing import Any, TypeAlias

Field: TypeAlias = Any  # a trial or test function at the quadrature points, with its `grad`
Weights: TypeAlias = Any  # the position `x`, and a term's coefficients by name
