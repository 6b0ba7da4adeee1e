"""A cell type as a scikit-fem element, for element matrices in the user's own order of nodes."""

import numpy as np
import skfem

from heatcases.arrays import Array
from heatcases.fem.mapping import shared_points
from heatcases.mesh.cells import CellType


class CellElement(skfem.ElementH1):
    """scikit-fem's Lagrange element of a cell type, with shape function i at node i of our cells.

    All DOFs count as interior, as in a discontinuous element. scikit-fem then has no edges or faces to number, and
    the caller adds the element matrices into the global matrix.

    Args:
        kind: The cell type.
        blend: The share of `CellType.blending`, or 0. As in `mesh.batches.tabulation`, it changes the values of the
            shape functions and leaves their gradients alone.
    """

    def __init__(self, kind: CellType, blend: float = 0.0) -> None:
        assert kind.element is not None
        self._lagrange = kind.element()
        self._lagrange_index = kind.skfem_dofs
        self._blending = kind.blending(blend) if blend else None
        self.refdom, self.maxdeg, self.doflocs = self._lagrange.refdom, self._lagrange.maxdeg, kind.reference
        self.interior_dofs = len(kind.reference)
        self.dofnames = ["u"] * self.interior_dofs

    def lbasis(self, X: Array, i: int) -> tuple[Array, Array]:
        """The value and the reference gradient of shape function `i` at the reference points `X`."""
        value, gradient = self._unblended(X, i)
        if self._blending is not None:
            shares = self._blending[i]
            donors = np.flatnonzero(shares).tolist()
            value = np.sum([shares[node] * self._unblended(X, node)[0] for node in donors], axis=0)
        return value, gradient

    def gbasis(
        self, mapping: skfem.Mapping, X: Array, i: int, tind: Array | None = None
    ) -> tuple[skfem.DiscreteField, ...]:
        """A `FacetBasis` gives each cell its own copy of the points. Equal copies are evaluated only once."""
        return super().gbasis(mapping, shared_points(X), i, tind)

    def _unblended(self, X: Array, node: int) -> tuple[Array, Array]:
        return self._lagrange.lbasis(X, self._lagrange_index[node])
