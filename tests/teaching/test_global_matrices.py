"""`heatcases.matrices` against matrices that are derived by hand."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.sparse import diags_array, issparse, kron

import heatcases as hc

STIFFNESS, MASS = np.array([[1, -1], [-1, 1]]), np.array([[2, 1], [1, 2]]) / 6

# Two cells of lengths 1 and 2. The middle node is listed last.
ROD = hc.Problem(
    mesh=hc.Mesh.from_cells([0, 3, 1], [[1, 3], [3, 2]]),
    area=0.5,
    regions={"all": hc.Region(conductivity=4, heat_capacity=6, source=10)},
    boundaries={
        "hot": hc.Boundary(where="x == 0", temperature=100),
        "cooled": hc.Boundary(where="x == 3", convection=hc.Convection(h=7, ambient=20)),
    },
)
ROD_CAPACITY = np.array([[1, 0, 0.5], [0, 2, 1], [0.5, 1, 3]])


@pytest.mark.parametrize("penalty", [0, 1e6])
def test_a_rod_in_the_users_node_order_with_no_fixed_temperature_applied(penalty):
    found = hc.matrices(replace(ROD, penalty=penalty))
    assert found.conductivity.toarray() == pytest.approx(np.array([[2, 0, -2], [0, 1, -1], [-2, -1, 3]]))
    assert found.convection.toarray() == pytest.approx(np.diag([0, 3.5, 0]))
    assert found.capacity.toarray() == pytest.approx(ROD_CAPACITY)
    assert found.load == pytest.approx([2.5, 5 + 70, 7.5])


def test_a_transient_is_taken_at_its_start_and_may_be_lumped():
    regions = {"all": hc.Region(conductivity=4, heat_capacity=6, source="10 + t")}
    found = hc.matrices(replace(ROD, regions=regions, time=hc.Time(end=5, step=1, initial=0, lumped=True)))
    assert found.load == pytest.approx([2.5, 75, 7.5])
    assert found.capacity.toarray() == pytest.approx(np.diag(ROD_CAPACITY.sum(axis=1)))


def test_a_contact_adds_its_nodes_last():
    regions = {"a": hc.Region(where="x <= 1", conductivity=4), "b": hc.Region(where="x >= 1", conductivity=4)}
    problem = replace(ROD, regions=regions, contacts={"joint": hc.Contact(between=["a", "b"], conductance=8)})
    found = hc.matrices(problem)
    assert hc.solve(problem).mesh.nodes[:, 0].tolist() == [0, 3, 1, 1]
    assert found.convection.toarray()[2:, 2:] == pytest.approx(4 * STIFFNESS)
    assert found.conductivity.diagonal() == pytest.approx([2, 1, 2, 1])
    assert found.capacity.shape == (4, 4) and not found.capacity.count_nonzero()


def test_a_large_grid_has_the_tensor_products_of_the_line_matrices():
    def along_a_line(element, cells):
        diagonal = element[0, 0] * np.array([1, *[2] * (cells - 1), 1])
        beside = np.full(cells, element[0, 1])
        return diags_array([beside, diagonal, beside], offsets=[-1, 0, 1])

    dx, dy = 2 / 80, 1 / 70
    stiffness_x, mass_x = along_a_line(STIFFNESS / dx, 80), along_a_line(MASS * dx, 80)
    stiffness_y, mass_y = along_a_line(STIFFNESS / dy, 70), along_a_line(MASS * dy, 70)
    top = kron(diags_array([0.0] * 70 + [1.0]), mass_x)
    found = hc.matrices(
        hc.Problem(
            mesh=hc.Mesh.grid((0, 2), (0, 1), cells=(80, 70), order=1),
            regions={"all": hc.Region(conductivity=3, heat_capacity=5, source=11)},
            boundaries={"lid": hc.Boundary(where="y == 1", convection=hc.Convection(h=7, ambient=20))},
        )
    )
    for matrix, wanted in [
        (found.conductivity, 3 * (kron(mass_y, stiffness_x) + kron(stiffness_y, mass_x))),
        (found.convection, 7 * top),
        (found.capacity, 5 * kron(mass_y, mass_x)),
    ]:
        assert issparse(matrix) and matrix.shape == (5751, 5751)
        assert abs(matrix - wanted).max() < 1e-12 * abs(wanted).max()
    assert found.load == pytest.approx((11 * kron(mass_y, mass_x) + 7 * 20 * top) @ np.ones(5751), rel=1e-12)


def test_a_nonlinear_problem_is_refused():
    with pytest.raises(hc.InputError, match="nonlinear.*conductivity depends on T"):
        hc.matrices(replace(ROD, regions={"all": hc.Region(conductivity="1 + T")}))
