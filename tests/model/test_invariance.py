"""Results do not depend on how the same body is written down."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.meshes import KINDS, distorted, shuffled

from heatcases import Boundary, Convection, Mesh, Problem, Region
from heatcases.post.run import solve_once

quick = settings(derandomize=True, max_examples=4, deadline=None, database=None)
seeds = st.integers(0, 10**6)


def results(mesh, per_metre=1.0, unit="m", origin=0.0, kelvin=0.0):
    shift = origin * np.array([1, 0.1, 0.001])[: mesh.dimension]
    x = f"((x - {shift[0]})/{per_metre})"
    points = np.array([[0.3, 0.6, 0.2], [1, 0.45, 0.7], [0, 0, 0]])[:, : mesh.dimension] * per_metre + shift
    solution = solve_once(
        Problem(
            mesh=Mesh.from_cells(mesh.nodes * per_metre + shift, mesh.cells + 1, unit=unit),
            temperature_unit="K" if kelvin else "C",
            regions={"all": Region(conductivity=f"2 + {x}", source=f"40 * {x}**2")},
            boundaries={
                "held": Boundary(where=f"x == {shift[0]}", temperature=35 + kelvin),
                "cooled": Boundary(where="rest", flux=7, convection=Convection(h=3, ambient="10 °C")),
            },
            probes=dict(zip("abc", points.tolist(), strict=True)),
        )
    )
    assert abs(solution.balance.imbalance) < 1e-8 * abs(solution.heat_flow["held"])
    assert not solution.warnings
    return [*(value - kelvin for value in solution.probes.values()), *solution.heat_flow.values()]


@pytest.mark.parametrize("name", KINDS)
@quick
@given(seed=seeds)
def test_numbering_orientation_units_and_origin_do_not_matter(name, seed):
    mesh = distorted(name, 2, seed)
    plain = results(mesh)
    assert results(shuffled(mesh, seed)) == pytest.approx(plain, rel=1e-7)
    assert results(mesh, per_metre=1e6, unit="um", kelvin=273.15) == pytest.approx(plain, rel=1e-10)
    assert results(mesh, origin=5e6) == pytest.approx(plain, rel=1e-7)


@pytest.mark.parametrize("name", KINDS)
@quick
@given(seed=seeds, size=st.sampled_from([1e-9, 1e-3, 1.0, 1e5]))
def test_linear_fields_are_exact_at_any_scale(name, seed, size):
    mesh = shuffled(distorted(name, 3, seed), seed)
    slopes = np.random.default_rng(seed).uniform(-9, 9, mesh.dimension)
    field = " + ".join(f"{slope}*{axis}/{size}" for slope, axis in zip(slopes, "xyz", strict=False))
    solution = solve_once(
        Problem(
            mesh=Mesh.from_cells(size * mesh.nodes, mesh.cells, first=0),
            regions={"all": Region(conductivity=[1, 30, 0.2][: mesh.dimension])},
            boundaries={"skin": Boundary(where="rest", temperature=field)},
        )
    )
    assert solution.temperature == pytest.approx(mesh.nodes @ slopes, abs=1e-10)
