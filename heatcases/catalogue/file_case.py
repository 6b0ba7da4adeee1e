"""A case file as a `Case`, so that the commands treat case files and built-in cases alike."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from heatcases.teaching.case import Case, Parameter


@dataclass(frozen=True)
class FreeParameter(Parameter):
    """A parameter of a case file. Its value is checked where it is used."""

    def __post_init__(self) -> None:
        """Any default is allowed."""

    @property
    def allowed(self) -> str:
        return "a number, a quantity or an expression"

    def read(self, name: str, given: Any) -> Any:
        return given


@dataclass(frozen=True, kw_only=True)
class FileCase(Case):
    path: Path | None = None  # error messages name this file; a built-in benchmark has None

    def __post_init__(self) -> None:
        """The name comes from a file that exists, so any name is allowed."""


def case_of_file(path: Path, built_in: bool) -> Case:
    from heatcases.casefile.case_file import CaseFile  # loads NumPy, for which `--help` must not wait

    file = CaseFile(path)
    credits = [
        line.removeprefix("# Source:").strip() for line in file.text.splitlines() if line.startswith("# Source:")
    ]
    return FileCase(
        name=path.stem.strip(".") or "case",
        title=file.title,
        source="; ".join(credits),
        parameters={name: FreeParameter(default) for name, default in file.parameters.items()},
        problem=file.problem,
        path=None if built_in else path,
    )
