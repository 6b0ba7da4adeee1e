"""The parts of an expression that depend on time alone."""

import ast
from collections.abc import Collection, Iterator

from heatcases.problem.coefficients.expressions import names_in

_ONE, _ZERO = ast.Constant(1.0), ast.Constant(0.0)


def parts_in_time(tree: ast.expr, constants: Collection[str]) -> Iterator[ast.expr]:
    """The largest parts whose only variable is t, such as the path of a beam or the pulses of its power."""
    variables = names_in(tree).difference(constants)
    if variables == {"t"}:
        yield tree
    elif "t" in variables:
        for child in tree.args if isinstance(tree, ast.Call) else ast.iter_child_nodes(tree):
            if isinstance(child, ast.expr):
                yield from parts_in_time(child, constants)


def separated(tree: ast.expr, constants: Collection[str]) -> tuple[ast.expr, ast.expr] | None:
    """An expression as f(x) g(t), where it is written so: the factor without t, and the factor in t alone."""
    in_space: list[ast.expr] = []
    in_time: list[ast.expr] = []
    for factor in _factors(tree):
        variables = names_in(factor).difference(constants)
        if "t" in variables and len(variables) > 1:
            return None
        (in_time if "t" in variables else in_space).append(factor)
    return _product(in_space), _product(in_time)


def _product(factors: list[ast.expr]) -> ast.expr:
    product: ast.expr = _ONE
    for factor in factors:
        product = ast.BinOp(product, ast.Mult(), factor)
    return product


def _factors(tree: ast.expr) -> list[ast.expr]:
    match tree:
        case ast.BinOp(left, ast.Mult(), right):
            return _factors(left) + _factors(right)
        case ast.BinOp(left, ast.Div(), right):
            return [*_factors(left), ast.BinOp(_ONE, ast.Div(), right)]
        case ast.UnaryOp(ast.USub(), operand):
            return [ast.Constant(-1.0), *_factors(operand)]
        case ast.Call(ast.Name("where"), [condition, value, ast.Constant(0)]) | ast.IfExp(
            condition, value, ast.Constant(0)
        ):
            return _switched(condition, _factors(value))
    return [tree]


def _switched(condition: ast.expr, factors: list[ast.expr]) -> list[ast.expr]:
    """The factors of where(condition, product of `factors`, 0)."""
    joined = isinstance(condition, ast.BoolOp) and isinstance(condition.op, ast.And)
    tests = condition.values if isinstance(condition, ast.BoolOp) and joined else [condition]
    switched: list[ast.expr] = [ast.IfExp(test, _ONE, _ZERO) for test in tests]
    # Each factor stays behind the tests of its own kind, since it may have no value elsewhere, as sqrt(t - 1) has none.
    for factor in factors:
        for test in tests:
            if ("t" in names_in(test)) == ("t" in names_in(factor)):
                factor = ast.IfExp(test, factor, _ZERO)
        switched.append(factor)
    return switched
