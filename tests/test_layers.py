import ast
import re
from graphlib import TopologicalSorter
from pathlib import Path

import heatcases

ROOT = Path(heatcases.__file__).parent
MODULES = {
    ".".join(path.relative_to(ROOT.parent).with_suffix("").parts).removesuffix(".__init__"): path
    for path in ROOT.rglob("*.py")
}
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


def imports(path):
    """The modules of ours that a file imports anywhere, also inside its functions."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom) and (node.module or "").startswith("heatcases"):
            for name in node.names:
                submodule = f"{node.module}.{name.name}"
                yield submodule if submodule in MODULES else node.module


def layer(module):
    """Its place in LAYERS, or -1 for the small modules at the top of the package, which any layer may use."""
    package = [*module.split("."), ""][1]
    return LAYERS.index(package) if package in LAYERS else -1


def test_a_package_imports_only_those_below_it():
    assert {path.parent.name for path in ROOT.glob("*/__init__.py")} == set(LAYERS)
    upward = [
        (module, imported)
        for module, path in MODULES.items()
        if module not in ("heatcases", "heatcases.__main__")
        for imported in imports(path)
        if layer(imported) > layer(module)
    ]
    assert upward == []


def test_there_is_no_import_cycle():
    graph = {module: set(imports(path)) for module, path in MODULES.items()}
    assert len(list(TopologicalSorter(graph).static_order())) == len(MODULES)


def test_nothing_outside_physics_asks_for_the_class_of_an_operator():
    question = re.compile(r"(isinstance|issubclass)\([^)]*Operator\b|\btype\(term\)")
    outside = [path for module, path in MODULES.items() if not module.startswith("heatcases.physics")]
    assert [path.name for path in outside if question.search(path.read_text(encoding="utf-8"))] == []


def test_every_public_name_resolves():
    assert all(getattr(heatcases, name) is not None for name in heatcases.__all__)
