"""The times on which steps must land, so that nothing that drives the problem is stepped over."""

from collections.abc import Iterator

import numpy as np

from heatcases.arrays import Array
from heatcases.model.fields import At, Field
from heatcases.model.model import Model

_SAMPLES = 20_001


def _driving(model: Model) -> Iterator[tuple[Field, Array]]:
    """Each field that depends on time, with some of the nodes at which it acts."""
    mesh = model.mesh
    places = [(fixed.temperature, fixed.nodes) for fixed in model.fixed]
    for term in model.terms:
        if "t" in term.variables:
            nodes = mesh.side_nodes(term.members) if term.on_sides else mesh.cells[term.members]
            places += [(field, nodes.ravel()) for field in dict.fromkeys(term.fields)]
    for field, nodes in places:
        if "t" in field.variables and len(nodes):
            yield field, np.random.default_rng(0).choice(nodes, 24)


def kink_times(model: Model, end: float) -> Array:
    samples = np.linspace(0, end, _SAMPLES)
    times = np.array([time for field, _ in _driving(model) for time in field.kinks("t", samples)])
    return np.unique(times[(times > 0) & (times < end)])


def peak_times(model: Model, end: float, temperature: float) -> Array:
    """The peaks and troughs of expressions and functions. An adaptive step could leap a smooth pulse unawares."""
    samples, found = np.linspace(0, end, _SAMPLES), [np.zeros(0)]
    for field, nodes in _driving(model):
        if field.exact_slope is not None:
            continue
        x = model.mesh.nodes[nodes].T[:, :, None]
        values = field.function(At(x, samples, temperature))
        signal = np.nan_to_num(np.atleast_2d(values)).mean(axis=0) + 0 * samples
        change = np.diff(signal)
        moving = np.flatnonzero(np.abs(change) > 1e-12 * np.abs(signal).max())
        turns = np.flatnonzero(np.diff(np.sign(change[moving])))
        found.append(samples[moving[turns] + 1])
    return np.unique(np.concatenate(found))
