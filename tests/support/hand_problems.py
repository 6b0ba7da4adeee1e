"""Small problems that between them have every kind of term, for the tests of `explain`."""

from dataclasses import replace

import numpy as np
from skfem import BilinearForm

import heatcases as hc

CELLS = {"line": 1, "triangle": 2, "quad": 2, "tetra": 3, "hex": 3}


@BilinearForm
def advection(u, v, w):
    return 3 * u.grad[0] * v


def block(cell, order, bent=False, **changes):
    """Numbered with gaps, and with irrational sizes."""
    axes = [(0, 0.7**0.5), (0, 0.3**0.5), (0, 0.2**0.5)][: CELLS[cell]]
    counts = [3 if cell == "line" else 2 if len(axes) == 2 else 1, 1, 1][: len(axes)]
    mesh = hc.Mesh.grid(*axes, cells=counts, order=order, cell=None if cell == "line" else cell)
    nodes = mesh.nodes + bent * 0.05 * np.sin(3 * mesh.nodes.sum(axis=1, keepdims=True)) * mesh.nodes[:, :1]
    mesh = hc.Mesh.from_cells(nodes, mesh.cells, first=0)
    mesh = replace(mesh, node_labels=10 + 3 * np.arange(len(nodes)), cell_labels=100 + np.arange(len(mesh.cells)))
    problem = hc.Problem(
        mesh=mesh,
        regions={"all": hc.Region(conductivity=7, heat_capacity=11, source="5 + x")},
        boundaries={
            "held": hc.Boundary(where="x == 0", temperature=30),
            "cooled": hc.Boundary(where="rest", convection=hc.Convection(h=4, ambient=10)),
        },
    )
    return replace(problem, **changes)


def touching():
    """Two unit rods in series, through a contact."""
    return hc.Problem(
        mesh=hc.Mesh.grid((0, 2), cells=2, order=1),
        regions={"a": hc.Region(where="x < 1", conductivity=2), "b": hc.Region(where="x > 1", conductivity=3)},
        contacts={"joint": hc.Contact(between=["a", "b"], conductance=5)},
        boundaries={
            "hot": hc.Boundary(where="x == 0", temperature=31),
            "cold": hc.Boundary(where="x == 2", temperature=0),
        },
    )


def named(name):
    """With this name wherever a user's text can be shown."""
    rods = touching()
    return replace(
        rods,
        title=name,
        regions={name: rods.regions["a"], "b": rods.regions["b"]},
        contacts={name + "!": hc.Contact(between=[name, "b"], conductance=5)},
        boundaries={name + "?": rods.boundaries["hot"], "cold": rods.boundaries["cold"]},
        probes={name: [0.5]},
    )
