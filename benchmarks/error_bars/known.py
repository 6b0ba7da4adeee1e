"""A problem with an exact answer, and the meshes on which to try it."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import product
from typing import Any, NamedTuple

import numpy as np

import heatcases as hc

Meshes = Mapping[str, Callable[[], hc.Mesh]]


class Error(NamedTuple):
    kind: str  # "probes" or "heat_flow"
    name: str
    time: float | None  # None at the end
    size: float
    scale: float  # the largest exact value of its kind
    bar: float | None


@dataclass(frozen=True, kw_only=True)
class Known:
    """`physics` holds the keywords of a `Problem`. `temperature` takes coordinates; a transient's is at its end."""

    family: str
    meshes: Meshes
    physics: Mapping[str, Any]
    probes: Sequence[Sequence[float]]
    temperature: Callable[..., Any]
    heat_flow: Mapping[str, float]
    # For some saved times, `temperature` and `heat_flow` then.
    earlier: Mapping[float, tuple[Callable[..., Any], Mapping[str, float]]] = field(default_factory=dict)

    def problem(self, mesh: hc.Mesh) -> hc.Problem:
        return hc.Problem(mesh=mesh, probes={str(point): point for point in self.probes}, **self.physics)

    def errors(self, solution: hc.Solution) -> Iterator[Error]:
        """Those at the end, and then those at the `earlier` times."""
        history, bars = solution.history, solution.errors
        for time, (temperature, heat_flow) in {None: (self.temperature, self.heat_flow), **self.earlier}.items():
            probes = {str(point): float(temperature(*map(np.float64, point))) for point in self.probes}
            for kind, exact in (("probes", probes), ("heat_flow", heat_flow)):
                for name, value in getattr(solution, kind).items():
                    bar = bars and getattr(bars, kind)[name]
                    if time is not None:
                        row = history.time.index(time)
                        value, bar = getattr(history, kind)[name][row], bars and history.errors[kind][name][row]
                    yield Error(kind, name, time, abs(value - exact[name]), max(map(abs, exact.values())), bar)


def crossed(label: str, make: Callable[..., hc.Mesh], cells: Sequence[str | None], sizes: Sequence[Any]) -> Meshes:
    """`make(size, cell, order)` for every size and cell, at both orders."""
    return {
        f"{label} {size}, {cell or 'default cells'}, order {order}": partial(make, size, cell, order)
        for size, cell, order in product(sizes, cells, (1, 2))
    }


def grids(axes: Sequence[Sequence[float]], *counts: Any, without: Callable[..., Any] | None = None) -> Meshes:
    """Regular meshes of each cell shape. `without` picks cells to leave out, by their centres."""

    def make(count: Any, cell: str | None, order: int) -> hc.Mesh:
        if without is None:
            return hc.Mesh.grid(*axes, cells=count, cell=cell, order=order)
        whole = hc.Mesh.grid(*axes, cells=count, cell=cell, order=1)
        kept = whole.cells[~without(*whole.nodes[whole.cells].mean(axis=1).T)]
        used, cells = np.unique(kept, return_inverse=True)
        return hc.Mesh.from_cells(whole.nodes[used], cells.reshape(kept.shape), first=0, order=order)

    return crossed("grid", make, [[None], ["triangle", "quad"], ["tetra", "hex"]][len(axes) - 1], counts)


def drawn(shapes: Sequence[hc.Shape], *sizes: float, cells: Sequence[str | None] = (None,)) -> Meshes:
    def make(size: float, cell: str | None, order: int) -> hc.Mesh:
        return hc.Mesh.from_shapes(shapes, size=size, cell=cell, order=order)

    return crossed("gmsh", make, cells, sizes)


def cooled(where: str | None, h: float, ambient: Any = 0) -> hc.Boundary:
    return hc.Boundary(where=where, convection=hc.Convection(h=h, ambient=ambient))


def fixed(where: str | None, temperature: Any) -> hc.Boundary:
    return hc.Boundary(where=where, temperature=temperature)


def material(conductivity: Any, **more: Any) -> dict[str, hc.Region]:
    return {"all": hc.Region(conductivity=conductivity, **more)}


def real_part(potential: Callable[[Any], Any]) -> Callable[[Any, Any], Any]:
    return lambda x, y: np.real(potential(x + 1j * y))


def inflow(potential: Callable[[Any], Any], start: complex, end: complex) -> float:
    """Where T is the real part of `potential` and k is 1: the heat that enters between two points, anticlockwise."""
    return float(np.imag(potential(complex(end)) - potential(complex(start))))
