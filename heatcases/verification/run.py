"""The public `verify`, and the checks of each built-in case."""

import os
from collections.abc import Iterator
from importlib import import_module
from typing import Any

from heatcases.catalogue import DOCUMENTS, find, list_cases
from heatcases.verification.check import Check, gather
from heatcases.verification.report import checks_folder, write_checks
from heatcases.verification.table import as_json


def checks(name: str) -> Iterator[Check]:
    """The rows that `verify` prints for a case. They are computed as they are asked for."""
    if name in DOCUMENTS:
        yield from import_module(f"heatcases.verification.{name.replace('-', '_')}").checks()
    else:
        yield from import_module("heatcases.verification.benchmarks").checks(name)


def verify(*cases: str, out: str | os.PathLike[str] | None = None) -> dict[str, Any]:
    """Check these built-in cases, or all of them. The result is what `heatcases verify --json` prints.

    The folder `out`, if it is given, gets `report.html` and `checks.json`.
    """
    sources = {name: find(name).source for name in cases or list_cases()}
    with checks_folder(out) as folder:
        results = {name: gather(checks(name)) for name in sources}
        if folder is not None:
            write_checks(folder, results, sources)
    return as_json(results)
