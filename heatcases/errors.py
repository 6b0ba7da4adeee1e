"""The two ways in which a run fails, and the wording that their messages share."""

from collections.abc import Iterable
from difflib import get_close_matches
from typing import Any


class InputError(ValueError):
    """The input is wrong or past a limit. The command line exits with status 2."""


class SolveError(RuntimeError):
    """The solver did not reach its goal. The command line exits with status 1."""


class ToleranceMissed(SolveError):
    """`solution` is the best that was reached."""

    def __init__(self, message: str, solution: Any = None) -> None:
        super().__init__(message)
        self.solution = solution


def suggest(name: object, known: Iterable[str]) -> str:
    """The end of a message about an unknown name: the nearest known one, or the choices."""
    known = list(known)
    folded = {choice.casefold(): choice for choice in known}
    nearest = get_close_matches(str(name).casefold(), folded, n=1)
    if nearest:
        return f"did you mean {folded[nearest[0]]!r}?"
    if not known:
        return "there are none"
    return "choose from " + ", ".join(map(repr, known[:20])) + (", ..." if len(known) > 20 else "")


def expect(value: object, kind: type, key: str) -> None:
    """Refuse a value that is not of this class of the API. `key` says where the user gave it."""
    if not isinstance(value, kind):
        raise InputError(f"{key}: must be a heatcases.{kind.__name__}, not {value!r:.60}")
