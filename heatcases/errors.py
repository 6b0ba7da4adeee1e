"""The two ways in which a run fails, and the wording that their messages share."""

from collections.abc import Iterable
from difflib import get_close_matches
from typing import Any

_MOST_CHOICES = 20  # names listed in one message; a mesh may have hundreds of groups


class InputError(ValueError):
    """The input is wrong, or exceeds a limit.

    The message names the key or the file, and says how to correct the input. The command line exits with status 2.
    """


class SolveError(RuntimeError):
    """The solver failed, or did not reach the tolerance that was requested.

    For example, Newton's method did not converge, or a property became negative at the temperatures that were reached.
    The message says what to try. The command line exits with status 1.

    Attributes:
        solution: The best `Solution` that was reached. This attribute exists only if the `tolerance` of `solve` or
            `run` was missed.
    """


class ToleranceMissed(SolveError):
    """Refinement did not reach the tolerance. `solution` is the best solution that was reached."""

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
    listed = ", ".join(map(repr, known[:_MOST_CHOICES]))
    if len(known) > _MOST_CHOICES:
        return f"choose from {listed}, ..."
    return f"choose from {listed}"


def expect(value: object, kind: type, key: str) -> None:
    """Refuse a value that is not of this class of the API. `key` says where the user gave it."""
    if not isinstance(value, kind):
        raise InputError(f"{key}: must be a heatcases.{kind.__name__}, not {value!r:.60}")
