"""The heat flux as a field to look at. Heat flows in watts never come from it."""

import numpy as np
from skfem import BilinearForm

from heatcases.arrays import Array, frozen
from heatcases.mesh.patches import Patch, Table
from heatcases.mesh.topology import chunks
from heatcases.model.model import Model
from heatcases.model.terms import Conduction, OwnForm
from heatcases.solvers.elements import at_points
from heatcases.solvers.own_forms import flux_of_form
from heatcases.solvers.team import ALONE, Team


def nodal_flux(model: Model, temperature: Array, time: float, team: Team = ALONE) -> Array:
    mesh, kind = model.mesh, model.mesh.kind
    # A hair inside the nodes, where a pinched cell still has a gradient.
    at_nodes = Table(kind, kind.centre + (1 - 1e-12) * (kind.reference - kind.centre), np.ones(len(kind.reference)))
    affine = kind.simplex and bool(mesh.topology.affine.all())
    total = np.zeros((mesh.dimension, len(mesh.nodes)))
    for term in model.terms:
        own = isinstance(term, OwnForm) and isinstance(term.form, BilinearForm) and not term.on_sides
        if not (own or isinstance(term, Conduction)):
            continue
        for chunk in chunks(len(term.members), 200_000 // len(kind.reference)):
            patch = Patch(mesh, term.members[chunk], at_nodes, affine)
            at, gradient = at_points(patch, term, temperature, time), patch.gradient(temperature)
            flux = (
                term.flux(at, gradient)
                if isinstance(term, Conduction)
                else flux_of_form(term.matrix(at), patch, gradient)
            )
            for axis, component in zip(total, flux, strict=True):
                np.add.at(axis, patch.nodes.ravel(), component.ravel())
    counts = np.bincount(mesh.cells.ravel(), minlength=len(mesh.nodes)).astype(float)
    counts, *sums = (team.spread(team.collect(values)) for values in (counts, *total))
    return frozen((np.array(sums) / counts).T)
