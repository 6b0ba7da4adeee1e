"""Steady, linear problems with smooth fields: straight and curved, and some with thin layers."""

import numpy as np
from scipy.integrate import dblquad
from scipy.optimize import brentq
from scipy.special import i0, i1, j0, j1

import heatcases as hc
from benchmarks.error_bars.known import Known, cooled, crossed, drawn, fixed, grids, inflow, material, real_part


def pipe_wall() -> Known:
    """A thick pipe wall with a source of 40 and k = 2. The bore is at 50, and the outside has h = 6."""
    bore = 0.1
    rows = [[np.log(bore), 1], [2, 6]]
    a, b = np.linalg.solve(rows, [50 + 5 * bore**2, 50])
    return Known(
        family="smooth",
        meshes=grids([(bore, 1)], 2, 5, 16),
        physics={
            "axisymmetric": True,
            "regions": material(2, source=40),
            "boundaries": {"bore": fixed("x == 0.1", 50), "outside": cooled("x == 1", 6)},
        },
        probes=[(0.17,), (0.55,), (0.83,), (1,)],
        temperature=lambda r: a * np.log(r) + b - 5 * r**2,
        heat_flow={"bore": -4 * np.pi * (a - 10 * bore**2), "outside": 4 * np.pi * (a - 10)},
    )


def skewed_crystal() -> Known:
    """A full conductivity matrix on a quadrilateral. Any analytic function of x + μy solves it."""
    k = np.array([[5.0, 1.5], [1.5, 1.0]])
    root = np.sqrt(np.linalg.det(k))
    mu, corners = (-k[0, 1] + 1j * root) / k[1, 1], [(0, 0), (1, 0), (1.3, 0.9), (0, 0.6)]

    def potential(z):
        return 10 * np.exp(0.9 * (np.real(z) + mu * np.imag(z)))

    def entering(along):
        """The flux into an edge that runs anticlockwise in this direction."""
        rate = 0.9 * (along.real + mu * along.imag) / abs(along)
        return lambda x, y: root * np.imag(rate * potential(x + 1j * y))

    def listed(halvings, cell, order):
        return hc.Mesh.from_cells(corners, [[1, 2, 3, 4]], cell=cell, order=order, refine=halvings)

    exact = real_part(potential)
    return Known(
        family="smooth",
        meshes=crossed("listed", listed, ["triangle", "quad"], [1, 3]) | drawn([hc.Shape(polygon=corners)], 0.25),
        physics={
            "regions": material(k.tolist()),
            "boundaries": {
                "bottom": cooled("y == 0", 8, lambda x, y: exact(x, y) + entering(1 + 0j)(x, y) / 8),
                "left": hc.Boundary(where="x == 0", flux=entering(-1j)),
                "far": fixed("rest", exact),
            },
        },
        probes=[(0, 0), (0.5, 0), (0.41, 0.33), (0.93, 0.58), (0, 0.37)],
        temperature=exact,
        heat_flow={
            "bottom": root * inflow(potential, 0, 1),
            "far": root * inflow(potential, 1, 0.6j),
            "left": root * inflow(potential, 0.6j, 0),
        },
    )


def heated_billet() -> Known:
    """A cylinder with k = 1 and h = 3 on its side, whose base holds its first radial mode. Its top is insulated."""
    rate, length = brentq(lambda s: s * j1(s) - 3 * j0(s), 0.1, 2.4), 1.5
    flow = 160 * np.pi * j1(rate) * np.tanh(rate * length)

    def exact(x, y):
        return 80 * j0(rate * x) * np.cosh(rate * (length - y)) / np.cosh(rate * length)

    return Known(
        family="smooth",
        meshes=grids([(0, 1), (0, length)], (2, 2), (5, 8)),
        physics={
            "axisymmetric": True,
            "regions": material(1),
            "boundaries": {"base": fixed("y == 0", exact), "side": cooled("x == 1", 3)},
        },
        probes=[(0, 0.75), (0, 1.5), (1, 0.31), (0.37, 0.22), (0.71, 1.13)],
        temperature=exact,
        heat_flow={"base": flow, "side": -flow},
    )


def block_near_a_source() -> Known:
    """A unit cube in the field 10/r of a point outside it, with one face convecting and the others fixed."""

    def exact(x, y, z):
        return 10 / np.sqrt((x + 0.6) ** 2 + (y - 0.3) ** 2 + (z - 0.2) ** 2)

    def slope(x, y, z):
        return -(x + 0.6) * exact(x, y, z) ** 3 / 100

    near, far = (dblquad(lambda y, z, x=x: slope(x, y, z), 0, 1, 0, 1, epsabs=1e-13)[0] for x in (0, 1))
    return Known(
        family="smooth",
        meshes=grids([(0, 1)] * 3, (2, 2, 2), (4, 3, 3)) | drawn([hc.Shape(box=[(0, 0, 0), (1, 1, 1)])], 0.5),
        physics={
            "regions": material(1),
            "boundaries": {
                "near": cooled("x == 0", 2, lambda x, y, z: exact(x, y, z) - slope(x, y, z) / 2),
                "far": hc.Boundary(where="x == 1", flux=slope),
                "sides": fixed("rest", exact),
            },
        },
        probes=[(0.5, 0.5, 0.5), (0, 0.5, 0.5), (0.21, 0.37, 0.29), (1, 0.62, 0.43)],
        temperature=exact,
        heat_flow={"near": -near, "far": far, "sides": near - far},
    )


def eccentric_pipe() -> Known:
    """An isothermal bore off the centre of an isothermal disk: the field of a line source and its image."""
    offset, radius = 0.4, 0.3
    total = (1 + offset**2 - radius**2) / offset
    source = (total - np.sqrt(total**2 - 4)) / 2

    def shape(x, y):
        return np.log(abs((x + 1j * y - source) / (1 - source * (x + 1j * y))))

    flow = 2 * np.pi * 0.5 * 60 / np.arccosh((1 + radius**2 - offset**2) / (2 * radius))
    shapes = [
        hc.Shape(disk={"centre": (0, 0), "radius": 1}, boundary="outside"),
        hc.Shape(disk={"centre": (offset, 0), "radius": radius}, hole=True, boundary="bore"),
    ]
    return Known(
        family="curved",
        meshes=drawn(shapes, 0.4, 0.15, cells=["triangle", "quad"]),
        physics={"regions": material(0.5), "boundaries": {"bore": fixed(None, 70), "outside": fixed(None, 10)}},
        probes=[(0.85, 0), (-0.45, 0.1), (0.3, 0.42), (-0.2, -0.8)],
        temperature=lambda x, y: 10 + 60 * shape(x, y) / shape(offset + radius, 0),
        heat_flow={"bore": flow, "outside": -flow},
    )


def hollow_sphere() -> Known:
    """A shell from radius 0.5 to 1 with k = 1, at 100 inside and with h = 4 outside."""
    flow = 400 * np.pi / (1 / 0.5 - 1 + 1 / 4)
    shapes = [
        hc.Shape(sphere={"centre": (0, 0, 0), "radius": 1}, boundary="outside"),
        hc.Shape(sphere={"centre": (0, 0, 0), "radius": 0.5}, hole=True, boundary="inside"),
    ]
    return Known(
        family="curved",
        meshes=drawn(shapes, 0.6, 0.3),
        physics={"regions": material(1), "boundaries": {"inside": fixed(None, 100), "outside": cooled(None, 4)}},
        probes=[(0.75, 0, 0), (0.3, 0.4, 0.35), (-0.5, 0.2, -0.7), (0, 0, 1)],
        temperature=lambda x, y, z: 100 - flow / (4 * np.pi) * (2 - 1 / np.sqrt(x**2 + y**2 + z**2)),
        heat_flow={"inside": flow, "outside": -flow},
    )


def long_wire() -> Known:
    """A wire between two clamps that is heated by a current and cooled along its length, with mL = 25."""

    def exact(x):
        return 40 + (60 * np.sinh(25 * (1 - x)) - 40 * np.sinh(25 * x)) / np.sinh(25)

    left, right = 25 * (60 * np.cosh(25) + 40) / np.sinh(25), -25 * (60 + 40 * np.cosh(25)) / np.sinh(25)
    return Known(
        family="boundary layer",
        meshes=grids([(0, 1)], 4, 10, 40),
        physics={
            "perimeter": 1,
            "regions": material(1, source=25_000, convection=hc.Convection(h=625, ambient=0)),
            "boundaries": {"left": fixed("x == 0", 100), "right": fixed("x == 1", 0)},
        },
        probes=[(0.02,), (0.1,), (0.27,), (0.94,)],
        temperature=exact,
        heat_flow={"left": left, "right": right, "all (convection)": -25_000 - left - right},
    )


def cooled_wafer() -> Known:
    """A disk whose rim is at 100 and whose two faces convect, with mR = 12."""
    flow = 2 * np.pi * 100 * 12 * i1(12) / i0(12)
    return Known(
        family="boundary layer",
        meshes=drawn([hc.Shape(disk={"centre": (0, 0), "radius": 1}, boundary="rim")], 0.35, 0.2, 0.1),
        physics={
            "regions": material(1, convection=hc.Convection(h=72, ambient=0)),
            "boundaries": {"rim": fixed(None, 100)},
        },
        probes=[(0.93, 0.05), (-0.5, 0.66), (0.1, -0.7), (0, 0)],
        temperature=lambda x, y: 100 * i0(12 * np.hypot(x, y)) / i0(12),
        heat_flow={"rim": flow, "all (convection)": -flow},
    )


def rippled_wall() -> Known:
    """A ripple of temperature on one edge, which dies out within a tenth of the depth."""
    rate = 3.5 * np.pi

    def potential(z):
        return 30 * np.cos(rate * (z - 1j)) / np.cosh(rate)

    exact = real_part(potential)
    return Known(
        family="boundary layer",
        meshes=grids([(0, 1), (0, 1)], (6, 4), (14, 12)),
        physics={"regions": material(1), "boundaries": {"edge": fixed("y == 0", exact), "side": fixed("x == 1", 0)}},
        probes=[(0, 0.25), (0.3, 0.04), (0.5, 0.13), (0.81, 0.2)],
        temperature=exact,
        heat_flow={"edge": inflow(potential, 0, 1), "side": inflow(potential, 1, 1 + 1j)},
    )


PROBLEMS = [
    pipe_wall, skewed_crystal, heated_billet, block_near_a_source, eccentric_pipe, hollow_sphere, long_wire,
    cooled_wafer, rippled_wall,
]  # fmt: skip
