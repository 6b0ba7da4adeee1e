"""Interval arithmetic must hold every value, or a spot could hide from it."""

import numpy as np
import pytest

from heatcases.problem.coefficients.coefficient import Box, EvaluationPoints
from heatcases.problem.coefficients.expressions import FUNCTIONS
from heatcases.problem.coefficients.intervals import Enclosure
from heatcases.problem.coefficients.values import Values

BINARY = ["+", "-", "*", "/", "%", "<", "<=", ">", ">=", "==", "!=", "and", "or"]


def random_expression(chance, depth):
    if not depth:
        return str(chance.choice(["x", "y", "x", "y", "2", "0.3", "(-1.5)"]))

    def part():
        return random_expression(chance, depth - 1)

    match chance.integers(4):
        case 0:
            return f"({part()} {chance.choice(BINARY)} {part()})"
        case 1:
            return f"({part()})**{chance.choice(['2', '3', '-1', '-2', '0.5', '1.5', '6', '7', 'floor(y)', '0'])}"
        case _:
            name = chance.choice(list(FUNCTIONS))
            return f"{name}({', '.join(part() for _ in range(FUNCTIONS[name][1]))})"


@pytest.mark.parametrize("seed", range(4))
def test_the_bounds_of_a_random_expression_hold_its_values(seed):
    chance, compared = np.random.default_rng(seed), 0
    for _ in range(250):
        text = random_expression(chance, chance.integers(1, 3)) + " + 0 * x"
        field = Values({}, dimension=2).coefficient(text, "key", "")
        low = chance.uniform(-4, 4, (2, 30))
        high = low + 10 ** chance.uniform(-3, 1, (2, 30))
        bounds = field.over(Box(Enclosure.variables(low, high, 7))).for_boxes(2, 30)
        values = field.function(
            EvaluationPoints(low[:, :, None] + (high - low)[:, :, None] * chance.random((2, 30, 40)))
        )
        # A comparison with NaN is false, where the bounds continue the function to the edge of its domain.
        if not any(
            name in text for name in ("sqrt", "log", "ln", "asin", "acos", "arcsin", "arccos", ".5 ", ".5)", ".5,")
        ):
            slack, real = 1e-9 * (1 + np.abs(values)), np.abs(values) < 1e50
            inside = (values >= bounds.low[:, None] - slack) & (values <= bounds.high[:, None] + slack)
            assert inside[real].all(), text
            compared += 1
    assert compared > 100


@pytest.mark.parametrize("text", ["sqrt(x)", "log(x)", "log10(x)", "log2(x)", "asin(x)", "acos(x)", "x**1.5", "x**x"])
def test_the_bounds_hold_within_a_domain(text):
    field, low = Values({}, dimension=1).coefficient(text, "key", ""), np.linspace(1e-3, 0.8, 50)[None]
    bounds = field.over(Box(Enclosure.variables(low, low + 0.2, 7)))
    values = field.function(EvaluationPoints(low[:, :, None] + np.linspace(0, 0.2, 9)))
    assert (values >= bounds.low[:, None] - 1e-12).all() and (values <= bounds.high[:, None] + 1e-12).all()
    assert (bounds.width < 2).all() or "log" in text


def test_the_bounds_show_where_a_load_is_nil_and_which_axis_it_needs():
    field = Values({}, dimension=2).coefficient("where(abs(x - 1.5) < 1e-9, 5, 0) * (1 + y)", "key", "")
    low = np.array([[0.0, 1.0], [0.0, 0.0]])
    bounds = field.over(Box(Enclosure.variables(low, low + 1, 7)))
    assert bounds.magnitude.tolist() == [0, 10]
    assert bounds.error[0, 1] > 0 == bounds.error[1, 1]
