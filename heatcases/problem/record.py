"""What the classes of a problem share: each keeps its own copy of its arguments, and each can be pickled."""

import sys
from collections.abc import Mapping
from dataclasses import dataclass, fields
from functools import partial
from types import FunctionType

from heatcases.readonly import ReadOnlyMapping, snapshot


@dataclass(frozen=True, eq=False)
class Record:
    """The base of `Problem` and its parts. A later change to a list, dictionary or array does not reach a record.

    A record checks nothing. Values are checked when the model is built, where a message can name the key.
    """

    def __post_init__(self) -> None:
        for item in fields(self):
            value = snapshot(getattr(self, item.name))
            object.__setattr__(self, item.name, ReadOnlyMapping(value) if isinstance(value, Mapping) else value)

    def __setstate__(self, state: dict[str, object]) -> None:
        """NumPy arrays come out of a pickle or a deep copy writable, so they are made read-only again."""
        vars(self).update(state)
        self.__post_init__()


def make_picklable(form: object) -> None:
    """Let `pickle` find the function inside a scikit-fem form that a decorator made.

    Pickle saves a function as its module and its `__qualname__`. After `@BilinearForm`, the module's name `conduction`
    refers to the form, and the function is at `conduction.form`. This function corrects `__qualname__` to that path.

    Saving the whole form by name would also satisfy pickle. But cloudpickle, which joblib and Dask use, could then no
    longer send the code of a form to a process that cannot import the form, as from a notebook.
    """
    function: object = getattr(form, "form", None)
    while isinstance(function, partial):  # from `Form.partial`
        function = function.func
    if not isinstance(function, FunctionType):
        return
    named: object = sys.modules.get(function.__module__)
    for name in function.__qualname__.split("."):
        named = getattr(named, name, None)
    inside: object = getattr(named, "form", None)
    if inside is function:
        function.__qualname__ += ".form"
