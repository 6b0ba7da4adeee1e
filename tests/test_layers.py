import ast
from pathlib import Path

import heatcases

LAYERS = [
    "units",
    "mesh",
    "problem",
    "casefile",
    "fem",
    "physics",
    "model",
    "solvers",
    "post",
    "studies",
    "output",
    "teaching",
    "cases",
    "catalogue",
    "verification",
    "cli",
]


def top_level_imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom) and (node.module or "").startswith("heatcases."):
            yield node.module.split(".")[1]


def test_a_package_imports_only_those_below_it():
    root = Path(heatcases.__file__).parent
    upward = {
        (layer, imported)
        for rank, layer in enumerate(LAYERS)
        for path in (root / layer).rglob("*.py")
        for imported in top_level_imports(path)
        if imported in LAYERS[rank + 1 :]
    }
    assert upward == set()


def test_every_public_name_resolves():
    assert all(getattr(heatcases, name) is not None for name in heatcases.__all__)
