"""Loads that are as fine as the cells, or finer. The outline is held at the temperatures of an endless body."""

import numpy as np
from scipy.special import erf, exp1

import heatcases as hc
from benchmarks.error_bars.known import Known, fixed, grids, material

CENTRE = (0.43, 0.56, 0.47)
SQUARED = "(x - 0.43)**2 + (y - 0.56)**2"


def _plate(source: str, exact, width: float) -> Known:
    """A source of 1 W. Each edge takes the share of it that is its angle, as seen from the centre."""
    x, y, _ = CENTRE
    left = (np.arctan(y / x) + np.arctan((1 - y) / x)) / (2 * np.pi)
    return Known(
        family="narrow load",
        meshes=grids([(0, 1)] * 2, (4, 4), (9, 8), (20, 22)),
        physics={
            "regions": material(1, source=source),
            "boundaries": {"left": fixed("x == 0", exact), "others": fixed("rest", exact)},
        },
        probes=[(x, y), (x + 2 * width, y), (0.55, 0.4), (0.15, 0.8)],
        temperature=exact,
        heat_flow={"left": -left, "others": left - 1},
    )


def _gaussian_plate(width: float) -> Known:
    def exact(x, y):
        squared = ((x - CENTRE[0]) ** 2 + (y - CENTRE[1]) ** 2) / width**2 + 1e-14
        return -(np.log(squared) + exp1(squared)) / (4 * np.pi)

    return _plate(f"exp(-({SQUARED}) / {width}**2) / (pi * {width}**2)", exact, width)


def fine_spot() -> Known:
    return _gaussian_plate(0.004)


def broad_spot() -> Known:
    return _gaussian_plate(0.04)


def top_hat() -> Known:
    def exact(x, y):
        squared = ((x - CENTRE[0]) ** 2 + (y - CENTRE[1]) ** 2) / 0.05**2
        return -np.where(squared < 1, squared - 1, np.log(np.maximum(squared, 1))) / (4 * np.pi)

    return _plate(f"where({SQUARED} < 0.05**2, 1 / (pi * 0.05**2), 0)", exact, 0.05)


def buried_spot() -> Known:
    def exact(x, y, z):
        radius = np.sqrt((x - CENTRE[0]) ** 2 + (y - CENTRE[1]) ** 2 + (z - CENTRE[2]) ** 2) + 1e-12
        return erf(radius / 0.08) / (4 * np.pi * radius)

    return Known(
        family="narrow load",
        meshes=grids([(0, 1)] * 3, (3, 3, 3), (6, 6, 6)),
        physics={
            "regions": material(1, source=f"exp(-({SQUARED} + (z - 0.47)**2) / 0.08**2) / (pi**1.5 * 0.08**3)"),
            "boundaries": {"skin": fixed("rest", exact)},
        },
        probes=[CENTRE, (0.6, 0.6, 0.5), (0.9, 0.15, 0.85)],
        temperature=exact,
        heat_flow={"skin": -1.0},
    )


def absorbing_slab() -> Known:
    """Light that is absorbed within 0.01 of the insulated face."""
    return Known(
        family="narrow load",
        meshes=grids([(0, 1)], 3, 10, 40),
        physics={"regions": material(1, source="100 * exp(-100 * x)"), "boundaries": {"back": fixed("x == 1", 0)}},
        probes=[(0,), (0.013,), (0.21,)],
        temperature=lambda x: 1 - x - np.exp(-100 * x) / 100,
        heat_flow={"back": -1.0},
    )


def fading_spot() -> Known:
    """A hot spot at the start, which has spread to ten times its width and is still far from the edges."""

    def at(time):
        squared = 0.01**2 + 4 * time
        return lambda x, y: 1e3 * 0.01**2 / squared * np.exp(-((x - CENTRE[0]) ** 2 + (y - CENTRE[1]) ** 2) / squared)

    return Known(
        family="narrow load",
        meshes=grids([(0, 1)] * 2, (7, 8), (14, 13)),
        physics={
            "regions": material(1, heat_capacity=1),
            "time": hc.Time(end=0.004, initial=f"1e3 * exp(-({SQUARED}) / 0.01**2)", save=1),
        },
        probes=[CENTRE[:2], (0.55, 0.45)],
        temperature=at(0.004),
        heat_flow={},
    )


PROBLEMS = [fine_spot, broad_spot, top_hat, buried_spot, absorbing_slab, fading_spot]
