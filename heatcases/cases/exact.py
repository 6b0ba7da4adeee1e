"""Closed forms and series that the cases are held against. Positions are `x[axis, ...]`, in metres."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from heatcases.arrays import Array


@dataclass(frozen=True)
class Exact:
    value: Callable[[Array], Array]
    gradient: Callable[[Array], Array]

    def at(self, *point: float) -> float:
        return float(self.value(np.array(point, dtype=float)))


def _decay(rate: Array | float, x: Array, length: float, tip: Array | float = 0.0) -> tuple[Array, Array]:
    """f and f' where f'' = rate² f, f(0) = 1 and f'(length) = -tip f(length). Written so as not to overflow."""
    reflected = (rate - tip) / (rate + tip)
    outward, back = np.exp(-rate * x), reflected * np.exp(-rate * (2 * length - x))
    scale = 1 + reflected * np.exp(-2 * rate * length)
    return (outward + back) / scale, rate * (back - outward) / scale


def pin_fin(base: float, ambient: float, m: float, length: float, tip: float) -> Exact:
    """θ/θ₀ = (cosh m(H − x) + β sinh m(H − x)) / (cosh mH + β sinh mH), where β = tip/m and tip = h'/λ."""
    return Exact(
        lambda x: ambient + (base - ambient) * _decay(m, x[0], length, tip)[0],
        lambda x: (base - ambient) * _decay(m, x, length, tip)[1],
    )


def plane_fin(base: float, ambient: float, half_width: float, length: float, side: float, tip: float) -> Exact:
    """A sum of cos μx, each decaying along y as a pin fin does. μ tan μr = side = h/λ, and tip = h'/λ."""
    from scipy.optimize import brentq

    def excess(angle: float, start: float) -> float:
        return (start + angle) * np.sin(angle) - side * half_width * np.cos(angle)

    starts = np.pi * np.arange(300)
    roots = starts + [brentq(excess, 0, np.pi / 2, args=(start,), xtol=1e-16) for start in starts]
    rates, weights = roots / half_width, (base - ambient) * 4 * np.sin(roots) / (2 * roots + np.sin(2 * roots))

    def value(x: Array) -> Array:
        return ambient + np.cos(rates * x[0, ..., None]) * _decay(rates, x[1, ..., None], length, tip)[0] @ weights

    def gradient(x: Array) -> Array:
        across, (along, slope) = rates * x[0, ..., None], _decay(rates, x[1, ..., None], length, tip)
        return np.array([-rates * np.sin(across) * along, np.cos(across) * slope]) @ weights

    return Exact(value, gradient)


def heated_square(a: float, ratio: float) -> Exact:
    """The parabola of a heated slab, less the cosine series that cancels it on y = a. `ratio` is q/κ."""
    odd = np.arange(1, 600, 2)
    rates, weights = odd * np.pi / (2 * a), 16 * a**2 * (-1.0) ** (odd // 2) / (np.pi * odd) ** 3

    def value(x: Array) -> Array:
        modes = np.cos(rates * x[0, ..., None]) * _decay(rates, a - x[1, ..., None], a)[0]
        return ratio * ((a**2 - x[0] ** 2) / 2 - modes @ weights)

    def gradient(x: Array) -> Array:
        across, (along, slope) = rates * x[0, ..., None], _decay(rates, a - x[1, ..., None], a)
        return ratio * np.array([rates * np.sin(across) * along @ weights - x[0], np.cos(across) * slope @ weights])

    return Exact(value, gradient)


def round_hole(radius: float, conductivity: float, source: float, flux: float) -> Exact:
    """The radial field that has the source and takes in `flux` through the hole. It is 0 there."""
    strength = (source * radius**2 / 2 - flux * radius) / conductivity

    def value(x: Array) -> Array:
        squared = x[0] ** 2 + x[1] ** 2
        return strength * np.log(squared / radius**2) / 2 - source * (squared - radius**2) / (4 * conductivity)

    return Exact(value, lambda x: x * (strength / (x[0] ** 2 + x[1] ** 2) - source / (2 * conductivity)))


def square_with_hole(a: float, radius: float, radial: Exact) -> Callable[[Array], Array]:
    """`radial`, plus harmonics in cos 4nφ that pass no heat through the hole, fitted so that u = 0 on x = a."""
    powers = 4 * np.arange(40)

    def harmonics(x: Array) -> Array:
        z, corner = (x[0] + 1j * x[1])[..., None], a * np.sqrt(2)
        return ((z / corner) ** powers + (radius**2 / (corner * z)) ** powers).real

    edge = a * np.array([np.ones(800), np.sin(np.linspace(0, np.pi / 2, 800))])
    weights = np.linalg.lstsq(harmonics(edge), -radial.value(edge))[0]
    return lambda x: radial.value(x) + harmonics(x) @ weights


def slab(length: float, ends: float, diffusivity: float, ratio: float, time: float) -> Exact:
    """A slab that was at 0 when both its ends were raised to `ends`, some time > 0 ago. `ratio` is S/λ."""
    slowest = diffusivity * time * (np.pi / length) ** 2
    rates = np.arange(1, min(np.sqrt(40 / slowest), 1e6) + 3, 2) * np.pi / length
    weights = 4 / length * (ends / rates + ratio / rates**3) * np.exp(-diffusivity * time * rates**2)

    def gradient(x: Array) -> Array:
        along = ratio * (length / 2 - x[0]) - rates * np.cos(rates * x[0, ..., None]) @ weights
        return np.array([along, np.zeros_like(along)])

    return Exact(
        lambda x: ends + ratio * x[0] * (length - x[0]) / 2 - np.sin(rates * x[0, ..., None]) @ weights, gradient
    )


def hot_and_cold_square(side: float, hot: float, terms: int = 200) -> Exact:
    """`hot` on y = 0 and y = side, and 0 on the other two edges: a sine series in x."""
    odd = 2 * np.arange(terms) + 1
    rates, weights = odd * np.pi / side, 4 * hot / (np.pi * odd)

    def value(x: Array) -> Array:
        return np.sin(rates * x[0, ..., None]) * _decay(rates, x[1, ..., None], side / 2)[0] @ weights

    def gradient(x: Array) -> Array:
        across, (along, slope) = rates * x[0, ..., None], _decay(rates, x[1, ..., None], side / 2)
        return np.array([rates * np.cos(across) * along, np.sin(across) * slope]) @ weights

    return Exact(value, gradient)
