"""Jumps in conductivity, and contacts."""

import numpy as np

import heatcases as hc
from benchmarks.error_bars.known import Known, cooled, drawn, fixed, grids, inflow, real_part

FAMILY = "materials"


def irradiated_wall() -> Known:
    """A layer with k = 4 absorbs 4000 exp(-8x) W/m³. Behind it, from x = 0.5, lies one with k = 0.2, held at 0."""

    def absorbed(x):
        return -4000 / (4 * 64) * np.exp(-8 * x)

    # T is absorbed + a + bx, and then c (1 - x). The rows: h = 10 at the front, and equal T and flux at the joint.
    rows = [[10, -4, 0], [1, 0.5, -0.5], [0, 4, 0.2]]
    a, b, c = np.linalg.solve(rows, [-42 * absorbed(0), -absorbed(0.5), 32 * absorbed(0.5)])
    return Known(
        family=FAMILY,
        meshes=grids([(0, 1)], 2, 6, 20),
        physics={
            "regions": {
                "front": hc.Region(where="x < 0.5", conductivity=4, source="4000 * exp(-8 * x)"),
                "back": hc.Region(where="x > 0.5", conductivity=0.2),
            },
            "boundaries": {"face": cooled("x == 0", 10), "rear": fixed("x == 1", 0)},
        },
        probes=[(0,), (0.07,), (0.31,), (0.5,), (0.8,)],
        temperature=lambda x: absorbed(x) + a + b * x if x < 0.5 else c * (1 - x),
        heat_flow={"face": -10 * (absorbed(0) + a), "rear": -0.2 * c},
    )


def _two_layers(dimension: int, conductance: float | None, meshes) -> Known:
    """Layers with k = 20 and 1 along x, in the first mode across them, which is 0 where y or z is 1."""
    across, rate = dimension - 1, np.pi / 2 * np.sqrt(dimension - 1)
    c, s, h = np.cosh(rate / 2), np.sinh(rate / 2), 3

    def behind(x):
        return np.cosh(rate * (1 - x)) + h / rate * np.sinh(rate * (1 - x))

    flux = rate * s + h * c  # across the joint
    joint = behind(0.5) + (flux / conductance if conductance else 0)

    def exact(x, *others):
        ahead = joint * np.cosh(rate * (0.5 - x)) + flux / (20 * rate) * np.sinh(rate * (0.5 - x))
        return 10 * np.where(x < 0.5, ahead, behind(x)) * np.prod(np.cos(np.pi / 2 * np.array(others)), axis=0)

    entering, area = 10 * (20 * rate * joint * s + flux * c), (2 / np.pi) ** across
    mode = " * ".join(f"cos(pi / 2 * {axis})" for axis in "yz"[:across])
    points = [(0, 0, 0), (0.47, 0.3, 0.2), (0.56, 0.41, 0.63), (0.75, 0.5, 0.5), (1, 0.23, 0)]
    return Known(
        family=FAMILY,
        meshes=meshes,
        physics={
            "regions": {
                "metal": hc.Region(where="x < 0.5", conductivity=20),
                "resin": hc.Region(where="x > 0.5", conductivity=1),
            },
            "contacts": {"joint": hc.Contact(between=["metal", "resin"], conductance=conductance)}
            if conductance
            else {},
            "boundaries": {
                "heated": hc.Boundary(where="x == 0", flux=f"{entering} * {mode}"),
                "cooled": cooled("x == 1", h),
                "sides": fixed(" or ".join(f"{axis} == 1" for axis in "yz"[:across]), 0),
            },
        },
        probes=[point[:dimension] for point in points],
        temperature=exact,
        heat_flow={"heated": entering * area, "cooled": -10 * h * area, "sides": (10 * h - entering) * area},
    )


def pressed_plates() -> Known:
    return _two_layers(2, 4, grids([(0, 1)] * 2, (2, 2), (8, 5), (24, 20)))


def bonded_blocks() -> Known:
    return _two_layers(3, None, grids([(0, 1)] * 3, (2, 2, 2), (6, 4, 4)))


def round_inclusion() -> Known:
    """A disk of radius 0.4 with k = 15, in a uniform gradient through a body with k = 1."""
    dipole = 0.4**2 * (1 - 15) / (1 + 15)

    def potential(z):
        return 25 * (z + dipole / z)

    outside = real_part(potential)
    shapes = [
        hc.Shape(rectangle=[(-1, -1), (1, 1)], region="matrix"),
        hc.Shape(disk={"centre": (0, 0), "radius": 0.4}, region="fibre"),
    ]
    flow = inflow(potential, 1 - 1j, 1 + 1j)
    return Known(
        family=FAMILY,
        meshes=drawn(shapes, 0.5, 0.18, cells=["triangle", "quad"]),
        physics={
            "regions": {"matrix": hc.Region(conductivity=1), "fibre": hc.Region(conductivity=15)},
            "boundaries": {
                "hot": fixed("x == 1", outside),
                "cold": fixed("x == -1", outside),
                "edges": hc.Boundary(where="rest", flux=lambda x, y: 25 * y * np.imag(dipole / (x + 1j * y) ** 2)),
            },
        },
        probes=[(0.2, 0.1), (0.4, 0), (-0.46, 0.12), (0.7, -0.55), (0.35, 1)],
        temperature=lambda x, y: 25 * x / 8 if np.hypot(x, y) < 0.4 else outside(x, y),
        heat_flow={"hot": flow, "cold": -flow, "edges": 0},
    )


def checkerboard() -> Known:
    """Four squares with k = 4 and 1 in turn, in Kellogg's first mode about the point where they meet."""
    exponent = 4 / np.pi * np.arctan(0.5)

    def in_quadrant(z, quadrant):
        turned = z * np.exp(-1j * np.pi * (quadrant / 2 + 0.25))
        return 30 * np.array([1, 2j, -1, -2j])[quadrant] * turned**exponent

    def exact(x, y):
        return np.real(in_quadrant(x + 1j * y, np.where(y >= 0, np.where(x >= 0, 0, 1), np.where(x < 0, 2, 3))))

    def through(quadrant, start, end):
        return (1 if quadrant % 2 else 4) * inflow(lambda z: in_quadrant(z, quadrant), start, end)

    right = through(3, 1 - 1j, 1) + through(0, 1, 1 + 1j)
    squares = [hc.Shape(rectangle=[(0, 0), (x, y)]) for x in (-1, 1) for y in (-1, 1)]
    return Known(
        family=FAMILY,
        meshes=grids([(-1, 1)] * 2, (4, 4), (12, 12)) | drawn(squares, 0.3),
        physics={
            "regions": {"all": hc.Region(conductivity=1), "dark": hc.Region(where="x * y > 0", conductivity=4)},
            "boundaries": {"right": fixed("x == 1", exact), "others": fixed("rest", exact)},
        },
        probes=[(0.05, 0.04), (0.5, 0), (-0.11, 0.23), (0.5, 0.5), (-0.68, -0.31)],
        temperature=exact,
        heat_flow={"right": right, "others": -right},
    )


PROBLEMS = [irradiated_wall, pressed_plates, bonded_blocks, round_inclusion, checkerboard]
