"""A fast way to the element matrices and vectors of the built-in forms. Tests hold it equal to scikit-fem's assembly.

scikit-fem calls a bilinear form once for each pair of shape functions: 729 times for a quadratic hexahedron. Here the
form is called once. At a point, a function enters a form only through its *components*: its value, and its derivatives
along the reference axes. The form is linear in the components of each argument, so an element matrix is

    K[cell, i, j] = Σ over a, b, q of  C[cell, a, b, q] · w[q] N[i, a, q] N[j, b, q]

where q is a quadrature point, w its weight, and N[i, a, q] is component a of shape function i. C is det J times the
form's value on two *unit functions*, of which one has only component a, and the other only component b. The products
w N N are the same in every cell, so the sum is one matrix product for a whole batch.

A form that is given to these kernels reads only its coefficients from `w`, and must accept arrays with leading axes.
"""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
from skfem import BilinearForm, DiscreteField

from heatcases.arrays import Array
from heatcases.fem.form_parameters import FormParameters
from heatcases.fem.integrand import Batch, Integrand, Weight
from heatcases.mesh.batches import CellBatch, Tabulation
from heatcases.mesh.subcells import SubcellBatch


class _Components(NamedTuple):
    """What a form uses of one of its arguments. The components that it does not use are left out of the sum."""

    value: bool
    gradient: bool

    def indices(self, dimension: int) -> list[int]:
        """0 stands for the value, and 1, 2 and 3 for the derivatives."""
        return ([0] if self.value else []) + (list(range(1, dimension + 1)) if self.gradient else [])


_used_components: dict[tuple[Callable[..., Array], int], tuple[_Components, ...]] = {}


def element_matrices(integrand: Integrand, batch: Batch, weight: Weight) -> Array:
    """The element matrices of a bilinear form: (cell, test function, trial function).

    Args:
        integrand: The form, with its coefficients at the batch's quadrature points.
        batch: The cells, sides or subcells to integrate over. On subcells, the form must not use gradients.
        weight: What multiplies the measure at each point, such as a thickness or 2πr.
    """
    if isinstance(batch, SubcellBatch):
        # Each subcell has its own points, so there are no shared products.
        shapes = batch.shapes.transpose(1, 0, 2)
        factors = _evaluate(integrand, 1.0, 1.0) * weight * batch.dx
        return shapes * factors[:, None] @ shapes.transpose(0, 2, 1)
    trial, test = _components(integrand, batch.mesh.dimension)
    factors = _evaluate(integrand, *_in_all_pairs(_unit_functions(batch, trial), _unit_functions(batch, test)))
    node_count = batch.nodes.shape[1]
    return _integrate(factors, batch, weight, test, trial).reshape(-1, node_count, node_count)


def element_vectors(integrand: Integrand, batch: Batch, weight: Weight, acting_on: Array | None = None) -> Array:
    """The element vectors of a linear form: (cell, test function).

    Args:
        integrand: The form, with its coefficients at the batch's quadrature points.
        batch: The cells, sides or subcells to integrate over. On subcells, the form must not use gradients.
        weight: What multiplies the measure at each point, such as a thickness or 2πr.
        acting_on: For a bilinear form, the trial function's values at all the mesh's nodes. The result is then the
            element matrices times these values, but the matrices are never formed.
    """
    if isinstance(batch, SubcellBatch):
        arguments = [1.0] if acting_on is None else [batch.value(acting_on), 1.0]
        return batch.moments(_evaluate(integrand, *arguments) * weight * batch.dx)
    if acting_on is None:
        (test,) = _components(integrand, batch.mesh.dimension)
        factors = _evaluate(integrand, _unit_functions(batch, test))
    else:
        trial, test = _components(integrand, batch.mesh.dimension)
        value = batch.value(acting_on) if trial.value else np.zeros((1, 1))
        gradient = batch.gradient(acting_on) if trial.gradient else None
        factors = _evaluate(integrand, DiscreteField(value, gradient), _unit_functions(batch, test))
    return _integrate(factors, batch, weight, test, None)


def _evaluate(integrand: Integrand, *arguments: DiscreteField | Array | float) -> Array:
    return integrand.form.form(*arguments, FormParameters(integrand.coefficients))


def _components(integrand: Integrand, dimension: int) -> tuple[_Components, ...]:
    """What the form uses of each argument: (trial, test) or (test,). It is found once, by trying every component."""
    key = (integrand.form.form, dimension)
    if key not in _used_components:
        identity = np.eye(dimension + 1)[:, :, None, None]
        units = DiscreteField(identity[0], identity[1:])
        # A coefficient keeps its leading axes, such as those of a tensor, at one point of one cell.
        ones = {name: np.ones((*np.shape(value)[:-2], 1, 1)) for name, value in integrand.coefficients.items()}
        if isinstance(integrand.form, BilinearForm):
            test, trial, *_ = np.nonzero(_evaluate(Integrand(integrand.form, ones), *_in_all_pairs(units, units)))
            used = [trial, test]
        else:
            used = [np.nonzero(_evaluate(Integrand(integrand.form, ones), units))[0]]
        _used_components[key] = tuple(_Components(value=0 in own, gradient=bool(own.any())) for own in used)
    return _used_components[key]


def _unit_functions(batch: CellBatch, used: _Components) -> DiscreteField:
    """One unit function for each used component, along a leading axis: values (component, cell, point).

    The unit function of the value is the constant 1. The unit function of a derivative is zero at the point, and has
    the gradient of that reference coordinate, which is a row of the inverse Jacobian.
    """
    dimension = batch.mesh.dimension
    values = np.array([float(index == 0) for index in used.indices(dimension)])[:, None, None]
    if not used.gradient:
        return DiscreteField(values, np.zeros((dimension, *values.shape)))
    gradients = batch.inverse
    if used.value:
        gradients = np.concatenate([np.zeros_like(gradients[:1]), gradients])
    return DiscreteField(values, gradients.swapaxes(0, 1))


def _in_all_pairs(trial: DiscreteField, test: DiscreteField) -> tuple[DiscreteField, DiscreteField]:
    """The same functions, shaped so that the form's result is (test component, trial component, cell, point)."""
    return (
        DiscreteField(np.asarray(trial)[None, :], trial.grad[:, None, :]),
        DiscreteField(np.asarray(test)[:, None], test.grad[:, :, None]),
    )


def _integrate(factors: Array, batch: CellBatch, weight: Weight, test: _Components, trial: _Components | None) -> Array:
    """The sum in the module's docstring, with a row for each cell. `factors` holds C without det J."""
    factors = factors * (batch.det_j * weight)
    constant_in_cells = factors.shape[-1] == 1
    products = _shape_products(batch.tabulation, test, trial, constant_in_cells)
    return np.moveaxis(factors, -2, 0).reshape(len(batch.cells), -1) @ products


@cache
def _shape_products(shapes: Tabulation, test: _Components, trial: _Components | None, sum_points: bool) -> Array:
    """The products w N N, with a row for each (a, b, q) and a column for each (i, j). Without `trial`, w N.

    With `sum_points` the sum over q is done here, once, which serves factors that are constant within each cell.
    """
    dimension = shapes.kind.dimension
    components = np.concatenate([shapes.values[:, None], shapes.gradients], axis=1)
    products = np.einsum("iaq,q->aqi", components[:, test.indices(dimension)], shapes.weights)
    point_axis, columns = 1, len(components)
    if trial is not None:
        products = np.einsum("aqi,jbq->abqij", products, components[:, trial.indices(dimension)])
        point_axis, columns = 2, len(components) ** 2
    if sum_points:
        products = products.sum(axis=point_axis)
    return np.ascontiguousarray(products.reshape(-1, columns))
