"""The public `verify`, and the checks of each built-in case."""

import os
from collections.abc import Iterator
from importlib import import_module
from typing import Any

from heatcases.catalogue import DOCUMENTS, find, list_cases
from heatcases.verification import cross_validation
from heatcases.verification.check import Check, gather
from heatcases.verification.report import checks_folder, write_checks
from heatcases.verification.table import as_json


def checks(name: str) -> Iterator[Check]:
    """The rows that `verify` prints for a case. They are computed as they are asked for."""
    if name in DOCUMENTS:
        yield from import_module(f"heatcases.verification.{name.replace('-', '_')}").checks()
        yield from cross_validation.checks(name)
    else:
        yield from import_module("heatcases.verification.benchmarks").checks(name)


def verify(*cases: str, out: str | os.PathLike[str] | None = None) -> dict[str, Any]:
    """Check built-in cases against hand-derived, exact and published values, and against plain scikit-fem.

    A check that fails raises no exception. Look at `result["counts"]["failed"]`.

    Args:
        *cases: Names from `list_cases()`. With no name, all the cases are checked.
        out: A folder for `report.html` and `checks.json`. By default no report is written.

    Returns:
        What `heatcases verify --json` prints. "counts" has the number of checks with each status: "passed",
        "misprint", "not reproduced" and "failed". "checks" has a dictionary for each check, with its "case", "name",
        "status", "reference", "computed", "difference", "tolerance" and "origin". The four numbers are in the unit of
        the value that is checked.

    Raises:
        InputError: If a name is unknown, or the folder `out` cannot be used.
    """
    sources = {name: find(name).source for name in cases or list_cases()}
    with checks_folder(out) as folder:
        results = {name: gather(checks(name)) for name in sources}
        if folder is not None:
            write_checks(folder, results, sources)
    return as_json(results)
