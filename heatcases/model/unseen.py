"""Warnings of what the user has stated, but the mesh or the steps may never see."""

from collections.abc import Iterator

import numpy as np

from heatcases.arrays import Array
from heatcases.fem.subdivision.adaptive import Accuracy, subdivide
from heatcases.fem.subdivision.extent import Extent
from heatcases.fem.subdivision.features import narrow_members
from heatcases.limits import MAX_MAGNITUDE
from heatcases.mesh.subcells import DEGREE
from heatcases.model.model import Model
from heatcases.model.warnings import UNCOVERED, Uncovered, rough_position
from heatcases.problem.coefficients.coefficient import Coefficient, EvaluationPoints

# Enough to come upon a layer of a millionth of the body, and not to trace a jump's outline closely.
_TO_FIND = Accuracy(1e-6, 1e-6, 1e-3)
_FAR = 1e4  # times the body's size: a place in millimetres that was meant in metres is nearer
_NIL = 1e-8  # of a load's height elsewhere: no more than the far tail of a spot


def unseen_by_the_mesh(model: Model) -> Iterator[str]:
    mesh, absolute_zero = model.mesh, model.absolute_zero
    body = Extent(mesh, np.arange(len(mesh.cells)), False, absolute_zero)
    at_own_points = [
        (coefficient, body) for coefficient in (model.section.depth, model.section.faces) if coefficient is not None
    ]
    at_own_points += [
        (condition.temperature, Extent(mesh, condition.sides, True, absolute_zero)) for condition in model.dirichlet
    ]
    for term in model.terms:
        extent = model.extent(term)
        if not term.subdivides:
            at_own_points += [(coefficient, extent) for coefficient in term.coefficients]
            continue
        for coefficient in term.coefficients if term.prescribes_heat else ():
            yield from _only_sampled(coefficient, extent)
        if term.load_intensity is not None:
            yield from _misses_its_group(term.load_intensity, extent, model.schedule.end if model.schedule else 0.0)
    at_own_points += [
        (coefficient, model.extent(term)) for term in model.capacities for coefficient in term.coefficients
    ]
    for cells, coefficient in model.initial:
        yield from _only_sampled(coefficient, Extent(mesh, cells, False, absolute_zero))
    for coefficient, extent in at_own_points:
        if "x" in coefficient.variables and len(extent.members):
            yield from list(_jumps_within_cells(coefficient, extent)) or _finer_than_the_cells(coefficient, extent)


def unseen_by_the_steps(model: Model) -> Iterator[str]:
    assert model.schedule is not None
    coefficients = [
        *(condition.temperature for condition in model.dirichlet),
        *(coefficient for term in model.terms for coefficient in term.coefficients),
    ]
    for coefficient in coefficients:
        if coefficient.opaque and "t" in coefficient.variables:
            yield (
                f"{coefficient.key} is a Python function of t, which can only be sampled: a pulse shorter than "
                f"{model.schedule.end / 20_000:.2g} s may be missed; list the times of its jumps and peaks in "
                "time.breakpoints (an empty list if it has none), or write it as an expression or a table"
            )


def _only_sampled(coefficient: Coefficient, extent: Extent) -> Iterator[str]:
    at_points = extent.sides and extent.mesh.dimension == 1
    if coefficient.opaque and coefficient.formula is None and "x" in coefficient.variables and not at_points:
        yield (
            f"{coefficient.key} is a Python function that can only be sampled: a spot or a layer much finer than the "
            "cells may be missed; write it as an expression, or with NumPy's arithmetic alone, and none is"
        )


def _misses_its_group(coefficient: Coefficient, extent: Extent, end: float) -> Iterator[str]:
    """A spot whose place was given in the wrong unit, say, lies off the body and heats nothing."""
    if coefficient.formula is None or coefficient.opaque or not extent.can_bound(coefficient):
        return

    def greatest(low: Array, high: Array) -> float:
        whole_run = np.zeros(low.shape[1]), np.full(low.shape[1], end)
        return float(extent.bounds(coefficient, low, high, whole_run, DEGREE).magnitude.max())

    far = _FAR * np.abs(extent.mesh.nodes).max() * np.ones((extent.mesh.dimension, 1))
    height = greatest(-far, far)
    # A spot is no higher for being sought further afield. A polynomial is, and has no height to be measured against.
    faint = _NIL * height if greatest(-2 * far, 2 * far) == height <= MAX_MAGNITUDE else 0.0
    some_nodes = extent.mesh.nodes[extent.nodes[:: 1 + len(extent.members) // 100, 0]].T  # a quick first look
    if (
        height
        and np.abs(extent.values(coefficient, some_nodes, end)).max() <= faint
        and greatest(*extent.boxes) <= faint
    ):
        place = "boundary" if extent.sides else "region"
        unit = extent.mesh.unit
        yield f"{coefficient.key} is nil all over its {place}; check where it acts, with x, y and z in {unit}"


def _jumps_within_cells(coefficient: Coefficient, extent: Extent) -> Iterator[str]:
    """Quadrature points can miss such a jump on every mesh alike, so that refining shows no change."""
    if coefficient.zones is None:
        return
    mesh = extent.mesh
    kind = mesh.kind.facet_type if extent.sides else mesh.kind
    inside = np.vstack([kind.centre, kind.centre + 0.998 * (kind.linear.reference - kind.centre)])
    zones = coefficient.zones(EvaluationPoints(mesh.nodes[extent.nodes].transpose(2, 0, 1) @ kind.tabulate(inside)[0]))
    if cut := int(np.any([(zone != zone[:, :1]).any(axis=1) for zone in zones], axis=0).sum()):
        yield Uncovered(
            f"{coefficient.key} switches inside {cut} {'facets' if extent.sides else 'cells'}; {UNCOVERED}, "
            "so make the mesh follow the switch"
        )


def _finer_than_the_cells(coefficient: Coefficient, extent: Extent) -> Iterator[str]:
    found = subdivide(extent, [coefficient], 0.0, DEGREE, _TO_FIND) if extent.can_bound(coefficient) else None
    if found is not None:
        rows, place = narrow_members(extent, coefficient, found.subcells, found.bounds[0], 0.0, 0.0)
        if len(rows):
            yield Uncovered(
                f"{coefficient.key} has a feature finer than the cells at {rough_position(extent.mesh, place)}, which "
                f"they may miss; {UNCOVERED}, so refine the mesh there, or make the feature a region or a boundary"
            )
