"""Users' forms, assembled by scikit-fem over a `CellBasis` or a `FacetBasis` for each batch.

Each row of a batch becomes a separate cell of a small scikit-fem mesh, and shares no node with the other rows. So the
work for a batch does not depend on the size of the whole mesh, a cell may appear once for each of its subcells, and a
side of an inner facet is an ordinary boundary facet, whose normal points out of the side's own cell.
"""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from copy import copy
from threading import Lock
from typing import TypeAlias
from weakref import WeakKeyDictionary

import numpy as np
import skfem
from skfem import DiscreteField

from heatcases.arrays import Array, find_rows
from heatcases.errors import InputError
from heatcases.fem.element import CellElement
from heatcases.fem.form_parameters import FormParameters
from heatcases.fem.integrand import Batch, Integrand, Weight
from heatcases.fem.mapping import RobustMapping
from heatcases.mesh.batches import CellBatch
from heatcases.mesh.convert.scikit_fem import MESH_CLASSES
from heatcases.mesh.subcells import SubcellBatch

Basis: TypeAlias = skfem.CellBasis | skfem.FacetBasis

# A basis stores the gradient of every shape function at every point, which can take several times the memory of the
# global matrix. Bases are kept for reuse until their gradients take this much; the others are built again when needed.
# Reuse matters most on small meshes, where the fixed cost of building a basis is a large share of a time step.
_MAX_KEPT_BYTES = 20_000_000
_kept_bases: WeakKeyDictionary[CellBatch, Basis] = WeakKeyDictionary()
_kept_bases_lock = Lock()  # users may solve several problems at once, in threads


def assemble_form(integrand: Integrand, batch: Batch, weight: Weight, key: str) -> Array:
    """The element matrices (cell, test, trial) of a bilinear form, or the element vectors (cell, test) of a linear one.

    Args:
        integrand: The user's form, with its coefficients at the batch's quadrature points.
        batch: The cells, sides or subcells to integrate over.
        weight: What multiplies the measure at each point, such as a thickness or 2πr.
        key: The term's place in the problem, for messages.

    Raises:
        InputError: If the form reads a coefficient that it was not given, or gives a value that is not finite.
    """
    basis = copy(batch_basis(batch))
    basis.dx = basis.dx * weight
    coefficients = {
        name: float(value) if np.ndim(value) == 0 else value for name, value in integrand.coefficients.items()
    }
    # The form sees the very positions at which its coefficients were evaluated. On curved cells with blended shape
    # functions, those differ slightly from the positions that the mapping gives.
    parameters = {"x": batch.x, **coefficients}
    with _explaining_missing_coefficients(parameters, key):
        local = integrand.form.elemental(basis, **parameters).tolocal()
    if not np.isfinite(local).all():
        raise InputError(f"{key}: the form gives a value that is not finite")
    # scikit-fem's local matrices are (cell, trial, test), the transpose of the blocks that it assembles.
    return local.swapaxes(1, -1)


@contextmanager
def _explaining_missing_coefficients(parameters: Mapping[str, object], key: str) -> Iterator[None]:
    try:
        yield
    except AttributeError as error:
        # Python records the object that lacked the attribute. A form's `w` is a dictionary with all the parameters.
        if not (isinstance(error.obj, dict) and parameters.keys() <= error.obj.keys()):
            raise
        raise InputError(
            f"{key}: Attribute {error.name!r} not found in 'w'. Give it in the term's coefficients"
        ) from None


def batch_basis(batch: Batch) -> Basis:
    """The scikit-fem basis at a batch's quadrature points. It is kept while the batch lives, if memory allows."""
    if isinstance(batch, SubcellBatch):  # these are made anew for each assembly
        return _new_basis(batch)
    basis = _kept_bases.get(batch)
    if basis is None:
        basis = _new_basis(batch)
        with _kept_bases_lock:
            if sum(map(_gradient_bytes, [basis, *_kept_bases.values()])) <= _MAX_KEPT_BYTES:
                _kept_bases[batch] = basis
    return basis


def _gradient_bytes(basis: Basis) -> int:
    return basis.Nbfun * basis.basis[0][0].grad.nbytes


def _new_basis(batch: Batch) -> Basis:
    """The basis must not refer to the batch, or `_kept_bases` would keep both alive for ever."""
    kind, mesh = batch.mesh.kind, _separate_cells(batch)
    element = CellElement(kind, batch.blend)
    mapping = RobustMapping(mesh, kind, batch.mesh.nodes, batch.nodes, batch.affine)
    if batch.facets is None:
        points = batch.reference
        weights = _weights(batch, mapping.detDF(points))
        return skfem.CellBasis(mesh, element, mapping, quadrature=(points, weights), disable_doflocs=True)
    # scikit-fem lists the facets of a cell in another order than we do.
    skfem_facets = find_rows(kind.facet_corners, kind.linear.skfem_nodes[mesh.refdom.facets])
    facets = mesh.t2f[skfem_facets[batch.facets], np.arange(mesh.nelements)]
    points = mapping.facet_coordinates(batch.reference, facets)
    weights = _weights(batch, mapping.detDG(points, facets))
    return skfem.FacetBasis(mesh, element, mapping, quadrature=(points, weights), facets=facets, disable_doflocs=True)


def _weights(batch: Batch, det_j: Array) -> Array:
    """Quadrature weights on the reference cell or facet. The weights of subcells follow from their sizes."""
    return batch.tabulation.weights if isinstance(batch, CellBatch) else batch.dx / np.abs(det_j)


def _separate_cells(batch: Batch) -> skfem.Mesh:
    """A mesh of the corners of each row's cell. The mapping knows the other nodes of a curved cell."""
    linear = batch.mesh.kind.linear
    positions = batch.mesh.nodes[batch.nodes[:, : linear.corners].ravel()]
    corners = linear.skfem_nodes[:, None] + linear.corners * np.arange(len(batch.nodes))
    return MESH_CLASSES[linear.name](np.ascontiguousarray(positions.T), corners, sort_t=False, validate=False)


def flux_of_form(integrand: Integrand, batch: CellBatch, gradient: Array) -> Array:
    """The heat flux that a bilinear form implies: minus the factor of the test function's gradient.

    Nothing is integrated here, so no basis is needed: the form's function is called at the batch's points.

    Args:
        integrand: The user's bilinear form, with its coefficients at the batch's points.
        batch: The cells or sides.
        gradient: The temperature's gradient in K/m: (axis, cell, point).

    Returns:
        The flux in W/m²: (axis, cell, point).
    """
    zero = np.zeros(gradient.shape[1:])
    parameters = FormParameters({**_geometry(batch), **integrand.coefficients})
    trial = DiscreteField(zero, gradient)
    tests = [DiscreteField(zero, direction[:, None, None] + zero) for direction in np.eye(len(gradient))]
    return -np.array([integrand.form.form(trial, test, parameters) + zero for test in tests])


def _geometry(batch: CellBatch) -> dict[str, DiscreteField]:
    """What a scikit-fem basis gives every form: the position `w.x`, the size `w.h` and, on sides, the normal `w.n`."""
    x, dimension = batch.x, batch.mesh.dimension
    fields = {"x": x}
    if batch.facets is not None:
        fields["n"] = np.broadcast_to(batch.normals, x.shape)
        dimension -= 1
    fields["h"] = np.broadcast_to(batch.det_j ** (1 / dimension) if dimension else 0.0, x.shape[1:])
    return {name: DiscreteField(value) for name, value in fields.items()}
