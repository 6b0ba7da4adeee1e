"""Half-spaces soon after a sudden change, at saved times that span five decades. The far side is not yet felt."""

from collections.abc import Callable

import numpy as np
from scipy.special import erf, erfc, erfcx

import heatcases as hc
from benchmarks.error_bars.known import Known, cooled, fixed, grids, material

SAVES = (1e-7, 1e-6, 1e-5, 1e-4, 1e-3)
END = 0.01


def _early(at: Callable, boundaries: dict, meshes, probes, saves=SAVES, initial=0) -> Known:
    """`at` gives the exact temperature and flows at a time."""
    temperature, heat_flow = at(END)
    return Known(
        family="early time",
        meshes=meshes,
        physics={
            "regions": material(1, heat_capacity=1),
            "boundaries": boundaries,
            "time": hc.Time(end=END, initial=initial, save=saves),
        },
        probes=probes,
        temperature=temperature,
        heat_flow=heat_flow,
        earlier={time: at(time) for time in saves},
    )


def _half_space(at: Callable, face: hc.Boundary, saves=SAVES) -> Known:
    return _early(at, {"face": face}, grids([(0, 1)], 4, 15, 60), [(0,), (0.007,), (0.06,)], saves)


def _under_a_flux(x, time):
    return 2 * np.sqrt(time / np.pi) * np.exp(-(x**2) / (4 * time)) - x * erfc(x / (2 * np.sqrt(time)))


def sudden_flux() -> Known:
    return _half_space(
        lambda time: (lambda x: _under_a_flux(x, time), {"face": 1.0}), hc.Boundary(where="x == 0", flux=1)
    )


def late_pulse() -> Known:
    """A flux that lasts from 0.005 to 0.0051."""

    def at(time):
        def exact(x):
            return sum(sign * _under_a_flux(x, time - edge) for sign, edge in ((1, 0.005), (-1, 0.0051)) if time > edge)

        return exact, {"face": float(time <= 0.0051)}

    pulse = hc.Boundary(where="x == 0", flux="0.005 < t < 0.0051")
    return _half_space(at, pulse, (0.005001, 0.00501, 0.0051, 0.0052, 0.006))


def sudden_temperature() -> Known:
    def at(time):
        return lambda x: erfc(x / (2 * np.sqrt(time))), {"face": 1 / np.sqrt(np.pi * time)}

    return _half_space(at, fixed("x == 0", 1))


def sudden_film() -> Known:
    def at(time):
        def exact(x):
            depth = x / (2 * np.sqrt(time))
            return erfc(depth) - np.exp(-(depth**2)) * erfcx(depth + 30 * np.sqrt(time))

        return exact, {"face": 30 * erfcx(30 * np.sqrt(time))}

    return _half_space(at, cooled("x == 0", 30, 1))


def quenched_corner() -> Known:
    def at(time):
        depth = 2 * np.sqrt(time)
        flow = -2 * (1 - depth / np.sqrt(np.pi)) / np.sqrt(np.pi * time)
        return lambda x, y: erf(x / depth) * erf(y / depth), {"faces": flow}

    faces = {"faces": fixed("x == 0 or y == 0", 0)}
    return _early(at, faces, grids([(0, 1)] * 2, (5, 4)), [(0.03, 0.05), (0.1, 0.6)], SAVES[2:], initial=1)


PROBLEMS = [sudden_flux, late_pulse, sudden_temperature, sudden_film, quenched_corner]
