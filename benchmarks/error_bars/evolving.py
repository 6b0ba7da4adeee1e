"""Nonlinear and transient problems."""

import numpy as np
from scipy.optimize import brentq
from scipy.special import j0, j1, jn_zeros

import heatcases as hc
from benchmarks.error_bars.known import Known, cooled, drawn, fixed, grids, inflow, material


def reacting_slab() -> Known:
    """Frank-Kamenetskii's slab, with a source of 0.8 exp(T): nine tenths of the one that runs away."""
    rate = brentq(lambda s: s - np.sqrt(0.4) * np.cosh(s), 0, 1.19)
    return Known(
        family="nonlinear",
        meshes=grids([(0, 1)], 2, 7),
        physics={"regions": material(1, source="0.8 * exp(T)"), "boundaries": {"wall": fixed("x == 1", 0)}},
        probes=[(0,), (0.37,), (0.9,)],
        temperature=lambda x: 2 * np.log(np.cosh(rate) / np.cosh(rate * x)),
        heat_flow={"wall": -2 * rate * np.tanh(rate)},
    )


def radiating_tube() -> Known:
    """A tube of radii 0.05 and 0.2 with k = 2, at 1200 K inside, that radiates to 300 K."""
    conductance = 4 * np.pi / np.log(4)
    skin = brentq(lambda t: conductance * (1200 - t) - 0.4 * np.pi * 0.8 * 5.670374419e-8 * (t**4 - 300**4), 300, 1200)
    shapes = [
        hc.Shape(disk={"centre": (0, 0), "radius": 0.2}, boundary="skin"),
        hc.Shape(disk={"centre": (0, 0), "radius": 0.05}, hole=True, boundary="bore"),
    ]
    return Known(
        family="nonlinear",
        meshes=drawn(shapes, 0.08, 0.035),
        physics={
            "temperature_unit": "K",
            "regions": material(2),
            "boundaries": {
                "bore": fixed(None, 1200),
                "skin": hc.Boundary(radiation=hc.Radiation(emissivity=0.8, ambient=300)),
            },
        },
        probes=[(0.2, 0), (0.05, 0.04), (-0.09, 0.11)],
        temperature=lambda x, y: 1200 + (skin - 1200) * np.log(np.hypot(x, y) / 0.05) / np.log(4),
        heat_flow={"bore": conductance * (1200 - skin), "skin": conductance * (skin - 1200)},
    )


def warming_ceramic() -> Known:
    """With k = exp(T/50), the integral 50 (k - 1) is harmonic."""

    def potential(z):
        return 60 * np.sin(1.2 * z)

    def exact(x, y):
        return 50 * np.log1p(np.real(potential(x + 1j * y)) / 50)

    flow = inflow(potential, 1j, 0)
    return Known(
        family="nonlinear",
        meshes=grids([(0, 1)] * 2, (2, 2), (6, 7)),
        physics={
            "regions": material("exp(T / 50)"),
            "boundaries": {"cold": fixed("x == 0", 0), "hot": fixed("x == 1 or y == 1", exact)},
        },
        probes=[(0.5, 0), (0.09, 0.77), (0.62, 0.41)],
        temperature=exact,
        heat_flow={"cold": flow, "hot": -flow},
    )


def _slab(biot: float, time: float):
    """A unit slab, at first at 1, insulated at 0 and convecting at 1: its profile at `time`, and that one's mean."""
    rates = np.array(
        [brentq(lambda s: s * np.sin(s) - biot * np.cos(s), n * np.pi, (n + 0.5) * np.pi) for n in range(80)]
    )
    weights = 4 * np.sin(rates) / (2 * rates + np.sin(2 * rates)) * np.exp(-(rates**2) * time)
    return lambda x: weights @ np.cos(rates * x), weights @ (np.sin(rates) / rates)


def quenched_slab() -> Known:
    """Soon after the quench, with adaptive steps."""
    profile, _ = _slab(10, 0.04)
    return Known(
        family="transient",
        meshes=grids([(0, 1)], 4, 12, 40),
        physics={
            "regions": material(1, heat_capacity=1),
            "boundaries": {"face": cooled("x == 1", 10)},
            "time": hc.Time(end=0.04, initial=100),
        },
        probes=[(0.5,), (0.87,), (1,)],
        temperature=lambda x: 100 * profile(x),
        heat_flow={"face": -1000 * profile(1)},
    )


def quenched_bar() -> Known:
    """The product of two slabs, with ten implicit steps."""
    (along, mean_along), (up, mean_up) = _slab(5, 0.2), _slab(1, 0.2)
    return Known(
        family="transient",
        meshes=grids([(0, 1)] * 2, (4, 3)),
        physics={
            "regions": material(1, heat_capacity=1),
            "boundaries": {"side": cooled("x == 1", 5), "top": cooled("y == 1", 1)},
            "time": hc.Time(end=0.2, initial=100, step=0.02, scheme="implicit"),
        },
        probes=[(0, 0), (1, 1), (0.63, 0.29)],
        temperature=lambda x, y: 100 * along(x) * up(y),
        heat_flow={"side": -500 * along(1) * mean_up, "top": -100 * up(1) * mean_along},
    )


def plunged_rod() -> Known:
    """A cylinder at 100 whose surface is put at 0, with twenty steps of the default scheme."""
    rates = jn_zeros(0, 60)
    decay = np.exp(-(rates**2) * 0.1)
    return Known(
        family="transient",
        meshes=grids([(0, 1)], 3, 10),
        physics={
            "axisymmetric": True,
            "regions": material(1, heat_capacity=1),
            "boundaries": {"surface": fixed("x == 1", 0)},
            "time": hc.Time(end=0.1, initial=100, step=0.005),
        },
        probes=[(0,), (0.45,), (0.9,)],
        temperature=lambda r: 200 * decay @ (j0(rates * r) / (rates * j1(rates))),
        heat_flow={"surface": -400 * np.pi * decay.sum()},
    )


PROBLEMS = [reacting_slab, radiating_tube, warming_ceramic, quenched_slab, quenched_bar, plunged_rod]
