"""Element matrices and vectors of the built-in forms, by one matrix product for a whole batch.

A form is linear in each function, so its value on any shape function follows from its values on 1 and on the
reference coordinates. The form is evaluated on those few, and the shape functions enter through a table that all
cells share. scikit-fem's own assembly calls the form once for each pair of shape functions.
"""

from functools import cache
from typing import Any

import numpy as np
from skfem import DiscreteField
from skfem.assembly.form.form import FormExtraParams

from heatcases.arrays import Array
from heatcases.fem.integrand import Integrand
from heatcases.mesh.batches import CellBatch, Tabulation
from heatcases.mesh.subcells import SubcellBatch

Slots = tuple[int, ...]  # of 0 for a function's value and 1, 2, 3 for its derivatives
_SLOTS: dict[tuple[Any, int], tuple[Slots, ...]] = {}


def element_matrices(integrand: Integrand, batch: CellBatch | SubcellBatch, weight: Any) -> Array:
    """(cell, test function, trial function)"""
    if isinstance(batch, SubcellBatch):
        shapes = batch.shapes.transpose(1, 0, 2)
        return shapes * _on_values(integrand, batch, weight, 1.0, 1.0)[:, None] @ shapes.transpose(0, 2, 1)
    trial, test = _slots(integrand, batch.mesh.dimension, 2)
    values = integrand.form.form(_units(batch, trial, (1, -1)), _units(batch, test, (-1, 1)), _given(integrand))
    count = batch.nodes.shape[1]
    return _contract(values, batch, weight, test, trial).reshape(-1, count, count)


def element_vectors(
    integrand: Integrand, batch: CellBatch | SubcellBatch, weight: Any, acting_on: Array | None = None
) -> Array:
    """(cell, test function), of a linear form, or of a bilinear one that acts on a nodal field."""
    if isinstance(batch, SubcellBatch):
        arguments = [1.0] if acting_on is None else [batch.value(acting_on), 1.0]
        return batch.moments(_on_values(integrand, batch, weight, *arguments))
    *trial, test = _slots(integrand, batch.mesh.dimension, 1 if acting_on is None else 2)
    fields = []
    if acting_on is not None:
        value = batch.value(acting_on) if 0 in trial[0] else np.zeros((1, 1))
        fields = [DiscreteField(value, batch.gradient(acting_on) if max(trial[0]) else None)]
    values = integrand.form.form(*fields, _units(batch, test, (-1,)), _given(integrand))
    return _contract(values, batch, weight, test, None)


def _on_values(integrand: Integrand, subcells: SubcellBatch, weight: Any, *arguments: Any) -> Array:
    """The weighted integrand of a form without gradients, as those are that are integrated over subcells."""
    return integrand.form.form(*arguments, _given(integrand)) * weight * subcells.dx


def _given(integrand: Integrand) -> FormExtraParams:
    return FormExtraParams(integrand.coefficients)


def _slots(integrand: Integrand, dimension: int, arguments: int) -> tuple[Slots, ...]:
    """Which values and derivatives of each argument the form uses, found once by trying it."""
    key = (integrand.form.form, dimension)
    if key not in _SLOTS:
        unit = np.eye(dimension + 1)
        layouts = [(1, -1), (-1, 1)] if arguments == 2 else [(-1,)]
        fields = [
            DiscreteField(unit[0].reshape(*layout, 1, 1), unit[1:].reshape(dimension, *layout, 1, 1))
            for layout in ([dimension + 1 if size < 0 else size for size in layout] for layout in layouts)
        ]
        ones = {name: np.ones((*np.shape(value)[:-2], 1, 1)) for name, value in integrand.coefficients.items()}
        used = np.nonzero(integrand.form.form(*fields, FormExtraParams(ones)))
        _SLOTS[key] = tuple(tuple(np.unique(axis).tolist()) or (0,) for axis in used[:arguments][::-1])
    return _SLOTS[key]


def _units(batch: CellBatch, slots: Slots, layout: tuple[int, ...]) -> DiscreteField:
    """The function 1, and those with the gradients of the reference coordinates, side by side along one axis."""
    shape = tuple(len(slots) if size < 0 else size for size in layout)
    value = np.array([float(slot == 0) for slot in slots]).reshape(*shape, 1, 1)
    if not max(slots):
        return DiscreteField(value, np.zeros((batch.mesh.dimension, *value.shape)))
    gradient = batch.inverse if slots[0] else np.concatenate([np.zeros_like(batch.inverse[:1]), batch.inverse])
    return DiscreteField(value, gradient.swapaxes(0, 1).reshape(batch.mesh.dimension, *shape, *gradient.shape[2:]))


def _contract(values: Array, batch: CellBatch, weight: Any, test: Slots, trial: Slots | None) -> Array:
    values = values * (batch.det_j * weight)
    products = _products(batch.tabulation, test, trial, values.shape[-1] == 1)
    return np.moveaxis(values, -2, 0).reshape(len(batch.cells), -1) @ products


@cache
def _products(shapes: Tabulation, test: Slots, trial: Slots | None, summed: bool) -> Array:
    """Weighted products of the shape functions' values and derivatives: (slots and point, functions)."""
    slots = np.concatenate([shapes.values[:, None], shapes.gradients], axis=1)
    products = np.einsum("iaq,q->aqi", slots[:, test], shapes.weights)
    if trial is not None:
        products = np.einsum("aqi,jbq->abqij", products, slots[:, trial])
    point_axis = 1 if trial is None else 2
    products = products.sum(axis=point_axis) if summed else products
    return np.ascontiguousarray(products.reshape(-1, len(slots) ** point_axis))
