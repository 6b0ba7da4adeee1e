"""The name of the setting to change when a mesh would have too many nodes.

`Mesh.gmsh_grid` knows only its own argument, `cells`. The user of a case has set one of the case's parameters instead,
so the case names that parameter while it builds its problem.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

SIZE_SETTING = ContextVar("size_setting", default="cells")


@contextmanager
def sized_by(name: str) -> Iterator[None]:
    """Inside this block, the refusal of a grid that is too large starts with `name`."""
    token = SIZE_SETTING.set(name)
    try:
        yield
    finally:
        SIZE_SETTING.reset(token)
