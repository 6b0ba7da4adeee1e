from itertools import product
from math import factorial, prod

import numpy as np
import pytest

from heatcases.mesh.cells import cell_type
from heatcases.mesh.quadrature import rule


@pytest.mark.parametrize("shape", ["line", "triangle", "quad", "tetra", "hex"])
@pytest.mark.parametrize("degree", [1, 2, 3, 4, 5, 6, 7, 8, 11])
def test_rules_are_exact_to_their_degree_and_positive(shape, degree):
    kind = cell_type(shape, 1)
    points, weights = rule(shape, degree)
    assert weights.min() > 0
    for powers in product(range(degree + 1), repeat=kind.dimension):
        if sum(powers) <= degree:
            simplex = prod(map(factorial, powers)) / factorial(sum(powers) + kind.dimension)
            exact = simplex if kind.simplex else 1 / prod(power + 1 for power in powers)
            assert weights @ np.prod(points**powers, axis=1) == pytest.approx(exact, rel=1e-13)
