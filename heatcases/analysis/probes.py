"""Temperatures at points."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from heatcases.arrays import Array, mask
from heatcases.errors import InputError
from heatcases.mesh.locate import locate
from heatcases.mesh.mesh import Mesh
from heatcases.model.model import Model
from heatcases.model.terms import Touching


def jump_warnings(model: Model, temperature: Array) -> list[str]:
    """A probe on a contact could mean either side."""
    mesh, warnings = model.mesh, []
    for term in model.terms:
        if isinstance(term, Touching) and model.probes:
            # The cells along the contact's first side, with the second side's temperatures on that facet.
            cells = mesh.cells[term.members // mesh.facets_per_cell]
            other = temperature.copy()
            other[mesh.side_nodes(term.members)] = temperature[term.twins]
            layer = Mesh(mesh.nodes, cells, mesh.kind)
            found = locate(layer, np.array(list(model.probes.values())) * mesh.scale, reach=0.0)
            on_contact = mask(mesh.side_nodes(term.members).ravel(), len(temperature))
            for name, cell, shapes in zip(
                model.probes, found.cells, mesh.kind.tabulate(found.reference)[0].T, strict=True
            ):
                if cell >= 0 and np.abs(shapes[~on_contact[cells[cell]]]).sum() < 1e-9:
                    first, second = (shapes @ field[cells[cell]] for field in (temperature, other))
                    warnings.append(
                        f"probes.{name} lies on contacts.{term.account}, whose sides are at {first:.6g} and "
                        f"{second:.6g}, and reads one of them; move it slightly to the side that you mean"
                    )
    return warnings


def interpolation(mesh: Mesh, points: ArrayLike, names: Sequence[str] = ()) -> tuple[csr_array, list[str]]:
    """The matrix that takes nodal values to values at `points`, which are in the mesh's unit; and any warnings."""
    given = np.asarray(points, dtype=float)
    if not given.size:
        return csr_array((0, len(mesh.nodes))), []
    given = given.reshape(-1, 1) if mesh.dimension == 1 and given.ndim < 2 else np.atleast_2d(given)
    if given.shape[1:] != (mesh.dimension,) or not np.isfinite(given).all():
        raise InputError(f"points: must be rows of {mesh.dimension} finite coordinates")
    metres = given * mesh.scale
    found = locate(mesh, metres)

    def label(row: int) -> str:
        return f"{f'probes.{names[row]}' if names else 'points'}: {mesh.position(metres[row])}"

    for row in np.flatnonzero(found.cells < 0)[:1].tolist():
        nearest = mesh.nodes[np.linalg.norm(mesh.nodes - metres[row], axis=1).argmin()]
        raise InputError(
            f"{label(row)} is outside the body; move it inside (the nearest node is {mesh.position(nearest)})"
        )
    warnings = [
        f"{label(row)} lies just off the mesh's curved surface, and was read on that surface"
        for row in np.flatnonzero(found.gaps > 0.01).tolist()
    ]
    values = mesh.kind.tabulate(found.reference)[0].T
    starts = values.shape[1] * np.arange(len(given) + 1)
    return csr_array((values.ravel(), mesh.cells[found.cells].ravel(), starts), (len(given), len(mesh.nodes))), warnings
