"""Users' forms, assembled by scikit-fem itself over a basis that keeps the mesh's numbering and mapping."""

from typing import Any

import numpy as np
from skfem import BilinearForm, DiscreteField
from skfem.assembly.form.form import FormExtraParams

from heatcases.arrays import Array
from heatcases.errors import InputError
from heatcases.fem.integrand import Integrand
from heatcases.mesh.batches import CellBatch
from heatcases.mesh.subcells import SubcellBatch


class _BatchBasis:
    """What scikit-fem's forms ask of a basis."""

    def __init__(self, batch: CellBatch | SubcellBatch, weight: Any) -> None:
        self.dx = batch.dx * weight
        self.X = np.zeros((batch.mesh.dimension, self.dx.shape[1]))  # scikit-fem only counts these points
        self.nelems, self.Nbfun = batch.nodes.shape
        self.element_dofs, self.N = batch.nodes.T, len(batch.mesh.nodes)
        if isinstance(batch, SubcellBatch):
            values, (gradients, det_j, normals) = batch.shapes, batch.mapping()
            self._geometry = _geometry(batch.x, det_j, normals)
        else:
            values, self._geometry = batch.tabulation.values, _geometry_of(batch)
            gradients = np.einsum("ai...,ja...->ji...", batch.inverse, batch.tabulation.gradients[:, :, None])
        self.basis = [
            (DiscreteField(np.broadcast_to(value, self.dx.shape), gradient),)
            for value, gradient in zip(values, gradients, strict=True)
        ]

    def default_parameters(self) -> dict[str, DiscreteField]:
        return dict(self._geometry)


def _geometry_of(batch: CellBatch) -> dict[str, DiscreteField]:
    return _geometry(batch.x, batch.det_j, None if batch.tabulation.facet is None else batch.normals)


def _geometry(x: Array, det_j: Array, normals: Array | None) -> dict[str, DiscreteField]:
    """scikit-fem's `w.x`, `w.h` and, on facets, `w.n`."""
    dimension = len(x) - (normals is not None)
    size = det_j ** (1 / dimension) if dimension else 0.0
    fields = {"x": x, "h": np.broadcast_to(size, x.shape[1:])}
    if normals is not None:
        fields["n"] = np.broadcast_to(normals, x.shape)
    return {name: DiscreteField(value) for name, value in fields.items()}


def assemble_form(integrand: Integrand, batch: CellBatch | SubcellBatch, weight: Any, key: str) -> Array:
    """Element matrices (cell, test, trial) or vectors (cell, test)."""
    basis = _BatchBasis(batch, weight)
    given = {name: float(value) if np.ndim(value) == 0 else value for name, value in integrand.coefficients.items()}
    try:
        data = integrand.form.elemental(basis, **given).data
    except AttributeError as error:
        if "not found in 'w'" not in str(error):
            raise
        raise InputError(f"{key}: {error} Give it in the term's coefficients") from None
    if not np.isfinite(data).all():
        raise InputError(f"{key}: the form gives a value that is not finite")
    # scikit-fem stores (trial, test, cell).
    return data.reshape(*[basis.Nbfun] * (1 + isinstance(integrand.form, BilinearForm)), -1).T


def flux_of_form(integrand: Integrand, batch: CellBatch, gradient: Array) -> Array:
    """The flux that a bilinear form implies: what multiplies the test function's gradient, with its sign turned."""
    zero = np.zeros(gradient.shape[1:])
    given = FormExtraParams({**_geometry_of(batch), **integrand.coefficients})
    directions = np.eye(len(gradient))[:, :, None, None] + zero
    form = integrand.form.form
    return -np.array(
        [form(DiscreteField(zero, gradient), DiscreteField(zero, along), given) + zero for along in directions]
    )
