"""Re-entrant corners and sudden changes of condition, at which the gradient has no bound."""

import numpy as np
from scipy.integrate import quad
from scipy.special import iv

import heatcases as hc
from benchmarks.error_bars.known import Known, cooled, drawn, fixed, grids, inflow, material, real_part

FAMILY = "singular"


def _power(z, exponent):
    """With the cut along the diagonal of the fourth quadrant, where no body lies."""
    return np.abs(z) ** exponent * np.exp(1j * exponent * ((np.angle(z) + np.pi / 4) % (2 * np.pi) - np.pi / 4))


def _in_notch(x, y, *_):
    return (x > 0) & (y < 0)


def insulated_corner() -> Known:
    """An L whose two inner edges are insulated: the corner's first two modes."""

    def potential(z):
        return 20 * _power(z, 2 / 3) + 6 * _power(z, 4 / 3) + 40

    def top_ambient(x, y):
        z = x + 1j * y
        return exact(x, y) - np.imag(40 / 3 * _power(z, -1 / 3) + 8 * _power(z, 1 / 3)) / 5

    exact, outline = real_part(potential), [(0, 0), (1, 0), (1, 1), (-1, 1), (-1, -1), (0, -1)]
    return Known(
        family=FAMILY,
        meshes=grids([(-1, 1)] * 2, (2, 2), (8, 8), without=_in_notch) | drawn([hc.Shape(polygon=outline)], 0.5, 0.17),
        physics={
            "regions": material(1),
            "boundaries": {
                "right": fixed("x == 1", exact),
                "top": cooled("y == 1", 5, top_ambient),
                "foot": fixed("x == -1 or y == -1", exact),
            },
        },
        probes=[(0, 0), (0.04, 0.03), (0.25, 0), (0, -0.13), (-0.5, 0.5), (0.37, 0.61), (-0.3, 1)],
        temperature=exact,
        heat_flow={
            "right": inflow(potential, 1, 1 + 1j),
            "top": inflow(potential, 1 + 1j, -1 + 1j),
            "foot": inflow(potential, -1 + 1j, -1j),
        },
    )


def half_covered_edge() -> Known:
    """A straight edge that is fixed to the left of the origin and insulated to the right."""

    def potential(z):
        return 50 * _power(z, 0.5) - 8 * _power(z, 1.5)

    def slope(x, y):
        return 25 * _power(x + 1j * y, -0.5) - 12 * _power(x + 1j * y, 0.5)

    exact, outline = real_part(potential), [(-1, 0), (0, 0), (1, 0), (1, 1), (-1, 1)]
    return Known(
        family=FAMILY,
        meshes=grids([(-1, 1), (0, 1)], (4, 2), (14, 7)) | drawn([hc.Shape(polygon=outline)], 0.22),
        physics={
            "regions": material(1),
            "boundaries": {
                "sink": fixed("y == 0 and x < 0", 0),
                "right": fixed("x == 1", exact),
                "top": cooled("y == 1", 2, lambda x, y: exact(x, y) - np.imag(slope(x, y)) / 2),
                "left": hc.Boundary(where="x == -1", flux=lambda x, y: -np.real(slope(x, y))),
            },
        },
        probes=[(0.03, 0), (0.5, 0), (-0.06, 0.05), (0, 0.5), (-0.63, 0.71), (-1, 1)],
        temperature=exact,
        heat_flow={
            "sink": inflow(potential, -1, 0),
            "right": inflow(potential, 1, 1 + 1j),
            "top": inflow(potential, 1 + 1j, -1 + 1j),
            "left": inflow(potential, -1 + 1j, -1),
        },
    )


def hot_spot() -> Known:
    """Weber's isothermal disk, of radius a, on an insulated half-space. It gives 4 k a ΔT."""
    radius = 0.25

    def exact(x, y):
        return 200 / np.pi * np.arcsin(np.minimum(2 * radius / (np.hypot(x - radius, y) + np.hypot(x + radius, y)), 1))

    return Known(
        family=FAMILY,
        meshes=grids([(0, 1), (0, 1)], (4, 4), (12, 10)),
        physics={
            "axisymmetric": True,
            "regions": material(3),
            "boundaries": {"spot": fixed("y == 0 and x < 0.25", 100), "far": fixed("x == 1 or y == 1", exact)},
        },
        probes=[(0, 0.2), (0.28, 0), (0.5, 0), (0.22, 0.06), (0.57, 0.43)],
        temperature=exact,
        heat_flow={"spot": 1200 * radius, "far": -1200 * radius},
    )


def notched_block() -> Known:
    """A block with a square notch whose faces are at 0. The field along the notch's edge varies as a cosine."""

    def exact(x, y, z):
        return 50 * iv(2 / 3, np.hypot(x, y)) * np.sin(np.angle(_power(x + 1j * y, 2 / 3))) * np.cos(z)

    # With r = s³, the integrand is smooth.
    flow = 100 * 2 / 3 * np.sin(1) * quad(lambda s: 3 * iv(2 / 3, s**3) / s, 0, 1, epsabs=1e-13)[0]
    shapes = [hc.Shape(box=[(-1, -1, 0), (1, 1, 1)]), hc.Shape(box=[(0, -1, 0), (1, 0, 1)], hole=True)]
    return Known(
        family=FAMILY,
        meshes=grids([(-1, 1), (-1, 1), (0, 1)], (4, 4, 2), (8, 8, 3), without=_in_notch) | drawn(shapes, 0.7),
        physics={
            "regions": material(1),
            "boundaries": {
                "outside": fixed("abs(x) == 1 or abs(y) == 1 or z == 1", exact),
                "notch": fixed("(y == 0 and x > 0) or (x == 0 and y < 0)", 0),
            },
        },
        probes=[(-0.5, 0.5, 0.5), (-0.07, 0.08, 0.3), (-0.5, 0, 0), (0.4, 0.33, 0.61)],
        temperature=exact,
        heat_flow={"notch": -flow, "outside": flow},
    )


def heated_strip() -> Known:
    """A flux of 100 into a quarter of a plate's top. Its bottom and the far side are at 0: a cosine series."""
    rates = (np.arange(200_000) + 0.5) * np.pi
    weights = 200 * np.sin(rates / 4) / rates**2
    decay = np.exp(-rates)  # of a wave that has crossed the depth of 0.5 twice

    def exact(x, y):
        return weights @ (np.cos(rates * x) * (np.exp(rates * (y - 0.5)) - np.exp(-rates * (y + 0.5))) / (1 + decay))

    bottom = -weights @ (np.sin(rates) * 2 * np.sqrt(decay) / (1 + decay))
    return Known(
        family=FAMILY,
        meshes=grids([(0, 1), (0, 0.5)], (4, 2), (12, 5)),
        physics={
            "regions": material(1),
            "boundaries": {
                "strip": hc.Boundary(where="y == 0.5 and x < 0.25", flux=100),
                "bottom": fixed("y == 0", 0),
                "side": fixed("x == 1", 0),
            },
        },
        probes=[(0, 0.5), (0.22, 0.5), (0.29, 0.47), (0.5, 0.25), (0.77, 0.36)],
        temperature=exact,
        heat_flow={"strip": 25, "bottom": bottom, "side": -25 - bottom},
    )


PROBLEMS = [insulated_corner, half_covered_edge, hot_spot, notched_block, heated_strip]
