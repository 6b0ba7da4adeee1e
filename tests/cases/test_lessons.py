"""Each document module is a lesson that a user can copy, and the public names that the lessons are written with."""

import ast
import json
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest
from matplotlib.figure import Figure

import heatcases as hc
from heatcases.catalogue import DOCUMENTS

LIBRARIES = {"numpy", "scipy", "skfem", "matplotlib"}
# Attributes of our meshes and solutions that have no underscore, but that the manual does not promise.
INTERNAL = {"kind", "topology", "extent", "scale", "relabelled", "side_nodes", "find_sides", "surfaces", "geometry"}


def source(name):
    return Path(import_module(f"heatcases.cases.{name.replace('-', '_')}").__file__).read_text(encoding="utf-8")


@pytest.mark.parametrize("name", DOCUMENTS)
def test_a_lesson_uses_nothing_private(name):
    for node in ast.walk(ast.parse(source(name))):
        if isinstance(node, ast.Import | ast.ImportFrom) and ast.unparse(node) != "import heatcases as hc":
            modules = [alias.name for alias in node.names] if isinstance(node, ast.Import) else [node.module]
            assert not getattr(node, "level", 0)
            assert {module.split(".")[0] for module in modules} <= LIBRARIES | sys.stdlib_module_names - {"importlib"}
        elif isinstance(node, ast.Attribute):
            assert not node.attr.startswith("_") and node.attr not in INTERNAL
            assert ast.unparse(node.value) != "hc" or node.attr in hc.__all__


def test_loading_the_lessons_does_not_import_matplotlib():
    code = f"import sys, heatcases as hc; [hc.load(name) for name in {DOCUMENTS}]; print('matplotlib' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=120).stdout == "False\n"


def test_an_edited_copy_runs_outside_the_package(tmp_path):
    """Without the source, u = (4/x − 1)/3, which is 0.2 in the middle."""
    edited = source("variable-coefficient").replace("return 4 * v", "return 0 * v")
    (tmp_path / "wall.py").write_text(edited.replace('name="variable-coefficient"', 'name="mine"'), encoding="utf-8")
    command = [sys.executable, "wall.py", "--set", "elements=40", "--set", "order=2", "--no-plots"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, encoding="utf-8", timeout=120)
    assert done.returncode == 0 and "Error of P2" in done.stdout, done.stderr
    summary = json.loads((tmp_path / "results/mine/summary.json").read_bytes())
    assert summary["probes"]["middle"] == pytest.approx(0.2, abs=1e-6)


def rod(conductivity=1.0):
    return hc.Problem(
        mesh=hc.Mesh.grid((0, 1), cells=1),
        regions={"all": hc.Region(conductivity=conductivity)},
        boundaries={"end": hc.Boundary(where="x == 0", temperature=0)},
    )


def test_the_help_of_a_script_lists_its_parameters(capsys):
    case = hc.Case(name="rod", problem=rod, parameters={"conductivity": hc.Parameter(4.0, "k, ± 5 %", minimum=1)})
    assert hc.run_script(case, ["--help"]) == 0
    assert "conductivity=4.0  k, ± 5 %  a number from 1 to" in capsys.readouterr().out


def test_one_study_cannot_overwrite_the_picture_of_another(tmp_path, capsys):
    case = hc.Case(name="rod", problem=rod, investigate=lambda: [hc.Study("same", Figure())] * 2)
    assert hc.run_script(case, ["--out", str(tmp_path)]) == 2
    assert "two studies are named 'same'" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: hc.Parameter("quad"), "choices: must be a list"),
        (lambda: hc.Parameter(True), "default: must be an int"),
        (lambda: hc.Parameter(0, minimum=1), "default: must be a whole number from 1"),
        (lambda: hc.Study("../up"), "cannot be the name of a study"),
        (lambda: hc.Study("a", Figure().subplots()), "ax.figure"),
        (lambda: hc.Study("a", columns=["x", "y"], rows=[[1]]), "each row needs 2 entries"),
        (lambda: hc.Case(name="..", problem=rod), "cannot be the name of a case"),
        (lambda: hc.Case(name="rod", problem=rod()), "must be a function"),
        (lambda: hc.Case(name="rod", problem=rod, parameters={"k": 4}), r"such as Parameter\(4\)"),
        (lambda: hc.Case(name="rod", problem=lambda: None).build(), "must return a Problem"),
    ],
)
def test_a_mistake_in_a_case_is_named(mistake, message):
    with pytest.raises(hc.InputError, match=message):
        mistake()
