"""Corrects a Newton step, node by node, for a sharp change of capacity or conductivity.

The Jacobian holds the properties at the start of the step. A node that crosses a melting range, or a jump in
conductivity, would take up far more or far less heat than the step meant. So the step's change of heat is kept, and the
change of temperature is worked out again from it. A front then gets to its place at once, not by a node an iteration.
"""

import numpy as np

from heatcases.arrays import Array
from heatcases.physics.kirchhoff import Potential
from heatcases.solvers.equation import Equation
from heatcases.solvers.system import State, System

_LEAST_SENSIBLE = 1e-12  # of a node's latent capacity: keeps the rest of its diagonal from vanishing in round-off
_ROUND_OFF = 1e-9  # relative: a node that moves by less is left alone
_WORTH_CORRECTING = 0.2  # the step is corrected only if some node misses its heat by this share
_NEAR_ENOUGH = 1e-6  # a node that misses its heat by less keeps its step
_SHORTEST, _LONGEST = -20.0, 10.0  # natural logarithms of the factors on a node's step that are searched
_BISECTIONS = 40


def corrected_step(system: System, state: State, step: Array, diagonal: Array, equation: Equation) -> Array | None:
    """The corrected step of the unknowns, or None if no node needs a correction.

    `diagonal` is that of the Jacobian that gave the step, on all the DOFs.
    """
    comm, change, corrected = system.comm, system.space.prolong(step), None
    if system.capacity is not None and system.capacity.latent_capacities:
        corrected = _through_melting(system.capacity.latent_capacities, state.temperature, change, diagonal)
    elif system.potentials and equation.theta_dt:
        parts = [(own, equation.theta_dt * comm.scatter_add(own.laplacian.diagonal())) for own in system.potentials]
        corrected = _along_potentials(parts, state.temperature, change, diagonal)
    if not comm.any(corrected is not None):
        return None
    return step if corrected is None else corrected[system.space.free]


def _through_melting(
    latent_capacities: dict[tuple[float, float], Array], temperature: Array, step: Array, diagonal: Array
) -> Array | None:
    """The step with its change of enthalpy kept, at each node that enters or leaves a melting range."""
    result = None
    for (solidus, liquidus), latent in latent_capacities.items():
        # 0 is solid, 1 is within the range, and 2 is liquid.
        before, after = (np.digitize(own, (solidus, liquidus)) for own in (temperature, temperature + step))
        nodes = np.flatnonzero((before != after) & (latent > 0))
        if not len(nodes):
            continue
        start, is_mushy, width = temperature[nodes], before[nodes] == 1, liquidus - solidus
        sensible = np.maximum(diagonal[nodes] - is_mushy * latent[nodes], _LEAST_SENSIBLE * latent[nodes])
        ratio = latent[nodes] / sensible
        # Enthalpy over the sensible part of the diagonal, in kelvin. Its slope is 1, or 1 + ratio within the range.
        enthalpy = start + ratio * np.clip(start - solidus, 0, width) + (1 + is_mushy * ratio) * step[nodes]
        if result is None:
            result = step.copy()
        result[nodes] = enthalpy - ratio * np.clip((enthalpy - solidus) / (1 + ratio), 0, width) - start
    return result


def _along_potentials(
    parts: list[tuple[Potential, Array]], temperature: Array, step: Array, diagonal: Array
) -> Array | None:
    """The step with its change of Kirchhoff's potential θ kept at each node, since conduction is linear in θ.

    Each potential comes with its share of `diagonal`, for a conductivity of 1.
    """
    starts = [potential.at(temperature) for potential, _ in parts]
    conducted = sum(np.where(own > 0, own * k, 0.0) for (_, own), (_, k) in zip(parts, starts, strict=True))
    other_terms = diagonal - conducted

    def achieved(nodes: Array, move: Array) -> Array:
        """The heat that this move draws from each node, over what the step meant to."""
        heat = np.maximum(other_terms[nodes], 0.0) * move
        for (potential, own), (start, _) in zip(parts, starts, strict=True):
            change = potential.at(temperature[nodes] + move)[0] - start[nodes]
            heat += np.where(own[nodes] > 0, own[nodes] * change, 0.0)
        return heat / (diagonal[nodes] * step[nodes])

    with np.errstate(all="ignore"):
        moves = np.abs(step) > _ROUND_OFF * np.abs(temperature).max()
        nodes = np.flatnonzero(moves & (other_terms > -_ROUND_OFF * diagonal))
        misses = np.abs(achieved(nodes, step[nodes]) - 1)
        if not (misses > _WORTH_CORRECTING).any():
            return None
        nodes = nodes[~(misses <= _NEAR_ENOUGH)]  # with those that are NaN, where θ has no meaning
        low, high = np.full(len(nodes), _SHORTEST), np.full(len(nodes), _LONGEST)
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            falls_short = achieved(nodes, np.exp(middle) * step[nodes]) < 1
            low, high = np.where(falls_short, middle, low), np.where(falls_short, high, middle)
    result = step.copy()
    result[nodes] *= np.exp(np.where(high < _LONGEST, low, 0.0))  # a θ that cannot be reached leaves the step as it was
    return result
