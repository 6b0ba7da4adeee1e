"""Element matrices and vectors of the built-in forms, by one matrix product for a whole patch.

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
from heatcases.mesh.batches import Patch, Table
from heatcases.mesh.subcells import SubcellBatch
from heatcases.physics.terms import Contribution, Integrand
from heatcases.problem.coefficients.coefficient import At

Slots = tuple[int, ...]  # of 0 for a function's value and 1, 2, 3 for its derivatives
_SLOTS: dict[tuple[Any, int], tuple[Slots, ...]] = {}


def at_points(patch: Patch | SubcellBatch, term: Contribution, temperature: Array | None, time: float) -> At:
    needed = temperature is not None and "T" in term.variables
    return At(lambda: patch.x, time, patch.value(temperature) if needed else None)  # type: ignore[arg-type]


def element_matrices(integrand: Integrand, patch: Patch | SubcellBatch, weight: Any) -> Array:
    """(cell, test function, trial function)"""
    if isinstance(patch, SubcellBatch):
        shapes = patch.shapes.transpose(1, 0, 2)
        return shapes * _on_values(integrand, patch, weight, 1.0, 1.0)[:, None] @ shapes.transpose(0, 2, 1)
    trial, test = _slots(integrand, patch.mesh.dimension, 2)
    values = integrand.form.form(_units(patch, trial, (1, -1)), _units(patch, test, (-1, 1)), _given(integrand))
    count = patch.nodes.shape[1]
    return _contract(values, patch, weight, test, trial).reshape(-1, count, count)


def element_vectors(
    integrand: Integrand, patch: Patch | SubcellBatch, weight: Any, acting_on: Array | None = None
) -> Array:
    """(cell, test function), of a linear form, or of a bilinear one that acts on a nodal field."""
    if isinstance(patch, SubcellBatch):
        arguments = [1.0] if acting_on is None else [patch.value(acting_on), 1.0]
        return patch.moments(_on_values(integrand, patch, weight, *arguments))
    *trial, test = _slots(integrand, patch.mesh.dimension, 1 if acting_on is None else 2)
    fields = []
    if acting_on is not None:
        value = patch.value(acting_on) if 0 in trial[0] else np.zeros((1, 1))
        fields = [DiscreteField(value, patch.gradient(acting_on) if max(trial[0]) else None)]
    values = integrand.form.form(*fields, _units(patch, test, (-1,)), _given(integrand))
    return _contract(values, patch, weight, test, None)


def _on_values(integrand: Integrand, batch: SubcellBatch, weight: Any, *arguments: Any) -> Array:
    """The weighted integrand of a form without gradients, as those are that are integrated over subcells."""
    return integrand.form.form(*arguments, _given(integrand)) * weight * batch.dx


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


def _units(patch: Patch, slots: Slots, layout: tuple[int, ...]) -> DiscreteField:
    """The function 1, and those with the gradients of the reference coordinates, side by side along one axis."""
    shape = tuple(len(slots) if size < 0 else size for size in layout)
    value = np.array([float(slot == 0) for slot in slots]).reshape(*shape, 1, 1)
    if not max(slots):
        return DiscreteField(value, np.zeros((patch.mesh.dimension, *value.shape)))
    gradient = patch.inverse if slots[0] else np.concatenate([np.zeros_like(patch.inverse[:1]), patch.inverse])
    return DiscreteField(value, gradient.swapaxes(0, 1).reshape(patch.mesh.dimension, *shape, *gradient.shape[2:]))


def _contract(values: Array, patch: Patch, weight: Any, test: Slots, trial: Slots | None) -> Array:
    values = values * (patch.stretch * weight)
    products = _products(patch.table, test, trial, values.shape[-1] == 1)
    return np.moveaxis(values, -2, 0).reshape(len(patch.cells), -1) @ products


@cache
def _products(shapes: Table, test: Slots, trial: Slots | None, summed: bool) -> Array:
    """Weighted products of the shape functions' values and derivatives: (slots and point, functions)."""
    slots = np.concatenate([shapes.values[:, None], shapes.gradients], axis=1)
    products = np.einsum("iaq,q->aqi", slots[:, test], shapes.weights)
    if trial is not None:
        products = np.einsum("aqi,jbq->abqij", products, slots[:, trial])
    point_axis = 1 if trial is None else 2
    products = products.sum(axis=point_axis) if summed else products
    return np.ascontiguousarray(products.reshape(-1, len(slots) ** point_axis))
