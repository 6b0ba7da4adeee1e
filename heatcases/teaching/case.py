"""A case: its parameters, the problem that they give, and the studies of that problem."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import KW_ONLY, dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from heatcases.errors import InputError, suggest
from heatcases.output.terminal import table
from heatcases.size_setting import sized_by

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from heatcases.problem.problem import Problem


@dataclass(frozen=True)
class Parameter:
    """A value of a `Case` that `--set NAME=VALUE` can change.

    Args:
        default: The value if none is set. Its type is the type of the parameter: an `int` allows only whole numbers,
            a `float` allows any number, and a `str` allows one of `choices`.
        meaning: What the parameter is, with its unit. The script's `--help` shows this text.
        minimum: The lowest number allowed.
        maximum: The highest number allowed.
        choices: The only values allowed. If there are any, `minimum` and `maximum` are not used.
    """

    default: int | float | str
    meaning: str = ""
    _: KW_ONLY
    minimum: float = -1e12
    maximum: float = 1e12
    choices: Sequence[int | float | str] = ()

    def __post_init__(self) -> None:
        if isinstance(self.default, bool) or not isinstance(self.default, int | float | str):
            raise InputError(f"default: must be an int, a float or a str, not {self.default!r}")
        if isinstance(self.choices, str) or (isinstance(self.default, str) and not self.choices):
            raise InputError("choices: must be a list of the values that are allowed, such as ['triangle', 'quad']")
        self.read("default", self.default)

    @property
    def allowed(self) -> str:
        """The values that the parameter takes, in words."""
        if self.choices:
            *others, last = map(str, self.choices)
            return f"{', '.join(others)} or {last}" if others else last
        kind = "a whole number" if isinstance(self.default, int) else "a number"
        return f"{kind} from {self.minimum:g} to {self.maximum:g}"

    def read(self, name: str, given: object) -> int | float | str:
        """The value that a number or its text stands for. `name` is for the error message."""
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
class Study:
    """One result of a `Case`'s `investigate`: a picture, a table and a note. Each of the three is optional.

    Args:
        name: The script saves the figure as `study-NAME.png`. Use letters, digits, spaces, "-", "_" and ".".
        figure: A matplotlib figure.
        columns: The headings of the table that the script prints.
        rows: The rows of that table, each with one entry for each column. A float is printed with six digits, and
            `None` is left blank.
        note: Text to print under the table.

    Attributes:
        text: The table and the note, as the script prints them.
    """

    name: str
    figure: Figure | None = None
    _: KW_ONLY
    columns: Sequence[str] = ()
    rows: Sequence[Sequence[object]] = ()
    note: str = ""

    def __post_init__(self) -> None:
        _check_file_name(self.name, "a study")
        if self.figure is not None and not hasattr(self.figure, "savefig"):
            raise InputError(f"study {self.name!r}: figure must be a matplotlib Figure; for axes, give ax.figure")
        object.__setattr__(self, "rows", tuple(tuple(row) for row in self.rows))
        if any(len(row) != len(self.columns) for row in self.rows):
            raise InputError(f"study {self.name!r}: each row needs {len(self.columns)} entries, one for each column")

    @property
    def text(self) -> str:
        parts = [table(self.columns, self.rows)] if self.columns else []
        if self.note:
            parts.append(self.note)
        return "\n".join(parts)


@dataclass(frozen=True, kw_only=True)
class Case:
    """A problem with parameters and studies, which `run_script` turns into a command-line script.

    Args:
        name: The script writes its results to `results/NAME`. Use letters, digits, spaces, "-", "_" and ".".
        problem: A function that takes every parameter by name, and returns a `Problem`.
        title: The title of the results, if the problem has none of its own.
        source: The document or the person that the case comes from.
        parameters: Each `Parameter`, by name.
        investigate: A function that takes every parameter by name, and yields one `Study` after another.
    """

    name: str
    problem: Callable[..., Problem]
    title: str = ""
    source: str = ""
    parameters: Mapping[str, Parameter] = field(default_factory=dict)
    investigate: Callable[..., Iterable[Study]] | None = None
    path: Path | None = field(default=None, init=False, repr=False)  # only a user's case file has one

    def __post_init__(self) -> None:
        _check_file_name(self.name, "a case")
        if not callable(self.problem):
            raise InputError("problem: must be a function that returns a Problem, such as lambda: my_problem")
        for name, parameter in self.parameters.items():
            if not isinstance(parameter, Parameter):
                raise InputError(f"parameters.{name}: must be a Parameter, such as Parameter({parameter!r})")

    def values(self, settings: Mapping[str, object] | None = None) -> dict[str, Any]:
        """The value of every parameter: the checked setting if there is one, and otherwise the default."""
        values = {name: parameter.default for name, parameter in self.parameters.items()}
        for name, given in (settings or {}).items():
            if name not in values:
                remedy = suggest(name, values) if values else "declare it under [parameters]"
                raise InputError(f"{self.name} has no parameter {name!r}; {remedy}")
            values[name] = self.parameters[name].read(name, given)
        return values

    def build(self, settings: Mapping[str, object] | None = None) -> Problem:
        """Make the problem.

        Args:
            settings: Values for some of the parameters, by name, as numbers or as text.

        Returns:
            The problem for these values, and for the defaults of the other parameters.

        Raises:
            InputError: If a name is unknown, or a value is not allowed.
        """
        from heatcases.problem.problem import Problem  # loads scikit-fem, for which `--help` must not wait

        # If the mesh is too large, the message names the parameters that count something.
        counts = [name for name, item in self.parameters.items() if isinstance(item.default, int) and not item.choices]
        with sized_by(" and ".join(counts) or "cells"):
            problem = self.problem(**self.values(settings))
        if not isinstance(problem, Problem):
            raise InputError(f"problem: the function must return a Problem, not {type(problem).__name__}")
        return replace(problem, title=problem.title or self.title)

    def studies(self, settings: Mapping[str, object] | None = None) -> Iterator[Study]:
        """Do the studies, each one when it is asked for.

        Args:
            settings: Values for some of the parameters, by name, as numbers or as text.

        Returns:
            An iterator over what `investigate` yields. It is empty if the case has no `investigate`.

        Raises:
            InputError: If a name is unknown, or a value is not allowed.
        """
        values = self.values(settings)
        return iter(() if self.investigate is None else self.investigate(**values))


def _check_file_name(name: object, owner: str) -> None:
    """The name becomes part of a path, which must stay inside the folder of results."""
    if not isinstance(name, str) or not re.fullmatch(r"\w[\w .-]*", name):
        raise InputError(
            f"{name!r} cannot be the name of {owner}; start with a letter or a digit, and use only letters, digits, "
            "spaces, '-', '_' and '.'"
        )
