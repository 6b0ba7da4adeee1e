"""How `Mesh.plot` and `Solution.plot` reach the code that draws.

This is the one place where a lower layer calls a higher one. Users expect `plot` to be a method, but the drawing code
is in `output`, which itself imports `mesh` and `post`. So the module is looked up by name when a plot is asked for.
Nothing is imported upwards while the package loads, and matplotlib is not loaded until it is needed.
"""

from importlib import import_module
from types import ModuleType


def drawing() -> ModuleType:
    """The module that has `plot_mesh` and `plot_solution`."""
    return import_module("heatcases.output.plots.methods")
