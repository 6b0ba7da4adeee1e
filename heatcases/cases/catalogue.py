"""The built-in cases by name. A case is loaded only when it is asked for."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING

from heatcases.cases.case import Case
from heatcases.errors import InputError, suggest

if TYPE_CHECKING:
    from collections.abc import Iterator

    from heatcases.analysis.checks import Check

DOCUMENTS = (
    "pin-fin",
    "variable-coefficient",
    "plane-fin",
    "heated-square",
    "plate-with-hole",
    "transient-plate",
    "laplace-square",
)


def names() -> list[str]:
    return list(DOCUMENTS)


def find(name: str) -> Case:
    return import_module(f"heatcases.cases.{_module(name)}").CASE


def checks(name: str) -> Iterator[Check]:
    """The rows that `verify` prints for a case. They are computed as they are asked for."""
    yield from import_module(f"heatcases.cases.checks.{_module(name)}").checks()


def _module(name: str) -> str:
    if name not in names():
        raise InputError(f"there is no built-in case {name!r}; {suggest(name, names())}")
    return name.replace("-", "_")
