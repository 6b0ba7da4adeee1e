"""A built-in case: its parameters, the problem that they give, and its document's studies."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from heatcases.errors import InputError, suggest
from heatcases.size_setting import sized_by

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from heatcases.problem.problem import Problem


@dataclass(frozen=True)
class Parameter:
    """One of `choices`, or else a number from `minimum` to `maximum`: a whole one if the default is an int."""

    default: int | float | str
    meaning: str
    minimum: float = -1e12
    maximum: float = 1e12
    choices: Sequence[int | str] = ()

    @property
    def allowed(self) -> str:
        """The values that it takes, in words."""
        if self.choices:
            *others, last = map(str, self.choices)
            return f"{', '.join(others)} or {last}"
        kind = "a whole number" if isinstance(self.default, int) else "a number"
        return f"{kind} from {self.minimum:g} to {self.maximum:g}"

    def read(self, name: str, given: object) -> int | float | str:
        """The value that a number or its text stands for."""
        text = str(given).strip()
        if isinstance(self.default, str):
            if text in self.choices:
                return text
        else:
            with suppress(ValueError):
                number = float(text)
                if number in self.choices if self.choices else self.minimum <= number <= self.maximum:
                    if isinstance(self.default, float):
                        return number
                    if number.is_integer():
                        return int(number)
        raise InputError(f"{name}: must be {self.allowed}, not {text[:60]!r}")


@dataclass(frozen=True)
class FreeParameter(Parameter):
    """A case file's. Its value is checked where it is used."""

    @property
    def allowed(self) -> str:
        return "a number, a quantity or an expression"

    def read(self, name: str, given: Any) -> Any:
        return given


@dataclass(frozen=True)
class Study:
    name: str  # the stem of its file
    figure: Figure | None
    text: str  # what it found, for the terminal


@dataclass(frozen=True, kw_only=True)
class Case:
    """`problem` and `investigate` take every parameter by name. `source` credits the document."""

    name: str
    title: str
    source: str
    parameters: Mapping[str, Parameter]
    problem: Callable[..., Problem]
    investigate: Callable[..., Iterator[Study]] | None = None
    path: Path | None = None  # of a user's case file

    def values(self, settings: Mapping[str, object] | None = None) -> dict[str, Any]:
        """Every parameter's value: the defaults, and over them the settings, checked."""
        values = {name: parameter.default for name, parameter in self.parameters.items()}
        for name, given in (settings or {}).items():
            if name not in values:
                remedy = suggest(name, values) if values else "declare it under [parameters]"
                raise InputError(f"{self.name} has no parameter {name!r}; {remedy}")
            values[name] = self.parameters[name].read(name, given)
        return values

    def build(self, settings: Mapping[str, object] | None = None) -> Problem:
        counts = [name for name, item in self.parameters.items() if isinstance(item.default, int) and not item.choices]
        with sized_by(" and ".join(counts) or "cells"):
            problem = self.problem(**self.values(settings))
        return replace(problem, title=problem.title or self.title)

    def studies(self, settings: Mapping[str, object] | None = None) -> Iterator[Study]:
        values = self.values(settings)
        return iter(()) if self.investigate is None else self.investigate(**values)
