import numpy as np
import pytest

from heatcases import Boundary, InputError, Mesh, Problem, Region, Shape, solve


def linear_field(mesh, **options):
    skin = Boundary(where="rest", temperature="3*x - y")
    return solve(Problem(mesh=mesh, regions={"all": Region(conductivity=1)}, boundaries={"skin": skin}, **options))


@pytest.mark.parametrize(("order", "tolerance"), [(1, 0.07), (2, 1e-3)])
@pytest.mark.parametrize("dimension", [2, 3])
def test_points_on_a_round_surface_are_found(dimension, order, tolerance):
    round_body = {"centre": [0] * dimension, "radius": 1}
    shape = Shape(disk=round_body) if dimension == 2 else Shape(sphere=round_body)
    solution = linear_field(Mesh.from_shapes([shape], size=0.25, order=order))
    points = np.random.default_rng(0).normal(size=(200, dimension))
    points /= np.linalg.norm(points, axis=1, keepdims=True)
    assert solution.at(points) == pytest.approx(points[:, :2] @ [3, -1], abs=tolerance)
    assert solution.at(0.97 * points) == pytest.approx(0.97 * points[:, :2] @ [3, -1], abs=1e-10)
    with pytest.raises(InputError, match="outside"):
        solution.at(1.1 * points[0])


@pytest.mark.parametrize("point", [[1.001, 0.5], [5, 5], [-0.01, -0.01]])
def test_a_probe_just_off_a_flat_face_is_outside(point):
    with pytest.raises(InputError, match="probes.p: .* is outside the body"):
        linear_field(Mesh.grid((0, 1), (0, 1), cells=2), probes={"p": point})
