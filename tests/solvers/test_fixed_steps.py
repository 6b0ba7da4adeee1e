from dataclasses import replace

import numpy as np
import pytest

from heatcases import Boundary, InputError, Mesh, Problem, Region, Time, solve
from heatcases.solvers.linear import choice


def bar(cells=4, **time):
    return Problem(
        mesh=Mesh.grid((0, 1), cells=cells, order=1),
        regions={"all": Region(conductivity=1, heat_capacity=1)},
        boundaries={"ends": Boundary(where="rest", temperature=0)},
        probes={"middle": 0.5},
        time=Time(initial="sin(pi*x)", **time),
    )


def decay_rate(mode, cells):
    """Of a sine wave on linear elements with consistent capacity."""
    cosine = np.cos(mode * np.pi / cells)
    return 6 * cells**2 * (1 - cosine) / (2 + cosine)


@pytest.mark.parametrize(("scheme", "implicitness"), [("explicit", 0), ("implicit", 1), ("crank-nicolson", 0.5)])
def test_each_scheme_damps_a_sine_by_its_textbook_factor(scheme, implicitness):
    z = 0.005 * decay_rate(1, 4)
    factor = (1 - (1 - implicitness) * z) / (1 + implicitness * z)
    solution = solve(bar(end=0.1, step=0.005, scheme=scheme))
    assert solution.probes["middle"] == pytest.approx(factor**20, rel=1e-12)
    assert solution.steps == 20
    assert abs(solution.energy.imbalance) < 1e-12


@pytest.mark.parametrize("cells", [4, 400])
def test_an_explicit_step_past_the_limit_is_refused_with_the_limit(cells):
    limit = 2 / decay_rate(cells - 1, cells)
    with pytest.raises(InputError, match=f"stable up to {limit:.4g} s"):
        solve(bar(cells, end=1, step=1.01 * limit, scheme="explicit"))
    assert solve(bar(cells, end=50 * limit, step=0.99 * limit, scheme="explicit")).temperature.max() <= 1


@pytest.mark.parametrize("scheme", ["explicit", "implicit", "crank-nicolson", "tr-bdf2"])
def test_a_linear_problem_with_a_fixed_step_is_factored_once(scheme, monkeypatch):
    calls, prepare = [], choice.prepare
    monkeypatch.setattr(choice, "prepare", lambda *args, **options: calls.append(1) or prepare(*args, **options))
    problem = bar(end=0.35, step=0.005, scheme=scheme)
    solve(replace(problem, boundaries={"ends": Boundary(where="rest", temperature="sin(t)")}))
    assert len(calls) == 1
