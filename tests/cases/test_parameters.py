import inspect

import numpy as np
import pytest

from heatcases import InputError, catalogue, solve
from heatcases.cli import main

PARAMETERS = [(name, key) for name in catalogue.DOCUMENTS for key in catalogue.find(name).parameters]


@pytest.mark.parametrize(("name", "key"), PARAMETERS)
def test_every_parameter_changes_the_temperatures(name, key):
    case = catalogue.find(name)
    parameter, base = case.parameters[key], {"end": 2.0} if name == "transient-plate" else {}
    assert inspect.signature(case.problem).parameters[key].default == parameter.default
    others = [choice for choice in parameter.choices if choice != parameter.default] or [2 * parameter.default or 1]
    usual = solve(case.build(base)).temperature
    for other in others:
        changed = solve(case.build(base | {key: str(other)})).temperature
        assert changed.shape != usual.shape or np.abs(changed - usual).max() > 1e-6


@pytest.mark.parametrize(("name", "key"), PARAMETERS)
def test_no_parameter_takes_nonsense(name, key):
    for text in ("nan", "inf", "-inf", "1e999", "", "many\nlines", True, None, 10**400):
        with pytest.raises(InputError, match=f"^{key}: must be [^\n]*$"):
            catalogue.find(name).build({key: text})


@pytest.mark.parametrize(
    ("name", "setting", "message"),
    [
        ("pin-fin", "elemnts=5", "did you mean 'elements'"),
        ("pin-fin", "elements=0", "elements: must be a whole number from 1"),
        ("pin-fin", "elements=2.5", "whole number"),
        ("pin-fin", "elements=1e12", "elements: the mesh would have"),
        ("pin-fin", "order=3", "1 or 2"),
        ("pin-fin", "tip_h=-1", "tip_h"),
        ("plane-fin", "cell=hex", "triangle or quad"),
        ("heated-square", "conductivity=-1", "conductivity"),
        ("heated-square", "a=0", "a: must"),
        ("plate-with-hole", "refine=20", "refine: the mesh would have"),
        ("transient-plate", "refine=20", "refine: the mesh would have"),
        ("transient-plate", "step=11", "10.38"),
        ("transient-plate", "step=1e-9", "limit"),
        ("laplace-square", "n=1", "n: must"),
    ],
)
def test_a_bad_setting_gets_one_line_and_status_2(name, setting, message, tmp_path, capsys):
    assert main(["run", name, "--set", setting, "--out", str(tmp_path / "out"), "--no-plots"]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line


@pytest.mark.parametrize(("step", "end", "steps"), [(7, 700, 100), (0.3, 90, 300), (3, 10, 4), (0.7, 1000, 1429)])
def test_saving_shortens_no_step(step, end, steps):
    solution = solve(catalogue.find("transient-plate").build({"step": step, "end": end}))
    assert (solution.steps, solution.time) == (steps, end)


@pytest.mark.parametrize(("a", "conductivity", "source"), [(1e-9, 1e-9, 1e18), (1e6, 1e9, -0.3), (0.1, 204, 0)])
def test_the_heated_square_scales_over_its_whole_range(a, conductivity, source):
    problem = catalogue.find("heated-square").build({"a": a, "conductivity": conductivity, "source": source})
    assert solve(problem).probes["centre"] == pytest.approx(87 / 280 * source * a**2 / conductivity, rel=1e-12)
