"""Cases by name or by path. A case is loaded only when it is asked for."""

from __future__ import annotations

import os
from collections.abc import Mapping
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from heatcases.errors import InputError, suggest
from heatcases.teaching.case import Case, FreeParameter

if TYPE_CHECKING:
    from heatcases.problem.problem import Problem

DOCUMENTS = (
    "pin-fin",
    "variable-coefficient",
    "plane-fin",
    "heated-square",
    "plate-with-hole",
    "transient-plate",
    "laplace-square",
)
_CASES = Path(__file__).parents[1] / "cases"


def benchmarks() -> list[str]:
    return sorted(path.stem for path in (_CASES / "benchmarks").glob("*.toml"))


def list_cases() -> list[str]:
    """The names of the built-in cases and benchmarks."""
    return [*DOCUMENTS, *benchmarks()]


def find(name: str) -> Case:
    """A built-in case."""
    if name in DOCUMENTS:
        return import_module(f"heatcases.cases.{name.replace('-', '_')}").CASE
    return _from_file(case_file_of(name), built_in=True)


def find_any(case: str | os.PathLike[str]) -> Case:
    """A built-in name, or else the path of a case file."""
    if isinstance(case, str) and (case in list_cases() or not (os.path.lexists(case) or set(case) & set("./\\"))):
        return find(case)
    return _from_file(Path(case), built_in=False)


def load(case: str | os.PathLike[str], parameters: Mapping[str, object] | None = None) -> Problem:
    """The problem of a case file or a built-in case, with these values for its parameters."""
    return find_any(case).build(parameters)


def case_file_of(name: str) -> Path:
    """A benchmark's file, or a document problem restated with the ready-made terms."""
    if name not in list_cases():
        raise InputError(f"there is no built-in case or case file {name!r}; {suggest(name, list_cases())}")
    return _CASES / ("restated" if name in DOCUMENTS else "benchmarks") / f"{name}.toml"


def new(file: str | os.PathLike[str], start_from: str | None = None) -> None:
    """Write a commented case file: a general one, or a built-in case. An existing file is never replaced."""
    text = (_CASES / "template.toml" if start_from is None else case_file_of(start_from)).read_bytes()
    path = Path(file)
    if os.path.lexists(path):
        raise InputError(f"{path} already exists; choose another name")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("xb") as stream:
            stream.write(text)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None


def _from_file(path: Path, built_in: bool) -> Case:
    from heatcases.casefile.case_file import CaseFile

    file = CaseFile(path)
    credits = [
        line.removeprefix("# Source:").strip() for line in file.text.splitlines() if line.startswith("# Source:")
    ]
    return Case(
        name=path.stem.strip(".") or "case",
        title=file.title,
        source="; ".join(credits),
        parameters={name: FreeParameter(default, "") for name, default in file.parameters.items()},
        problem=file.problem,
        path=None if built_in else path,
    )
