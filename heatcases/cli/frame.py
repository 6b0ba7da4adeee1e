"""What every command shares: one line and an exit status for each way of failing."""

import argparse
import codecs
import io
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any, NoReturn, TextIO

from heatcases.errors import InputError, SolveError
from heatcases.output.text import printable

_IN_ASCII = {"°": "deg", "²": "2", "³": "3", "±": "+/-", "×": "x", "−": "-", "–": "-", "…": "..."}


class Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        # An abbreviation in a user's script would break on the day that a similar option is added.
        super().__init__(allow_abbrev=False, **options)

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}; see '{self.prog} --help'")


class Terminated(BaseException):
    """SIGTERM, as an exception, so that it cleans up as Ctrl-C does."""


def guarded(work: Callable[[], int], errors: TextIO | None = None) -> int:
    """The exit status of `work`, whose expected failures become one line on `errors`, or standard error."""
    fail = partial(_fail, errors or sys.stderr)
    _tolerate_any_locale()
    try:
        with _terminable():
            try:
                return work()
            except SystemExit as done:  # --help and --version
                if done.code:
                    raise
                return 0
            finally:
                sys.stdout.flush()
    except InputError as error:
        return fail(2, str(error), error)
    except SolveError as error:
        return fail(1, str(error), error)
    except MemoryError as error:
        return fail(1, "out of memory; use a coarser mesh or a larger machine", error)
    except KeyboardInterrupt as error:
        return fail(130, "interrupted", error)
    except Terminated as error:
        return fail(143, "terminated", error)
    except BrokenPipeError as error:
        return fail(141, "standard output was closed before all of it was written", error)
    except OSError as error:
        return fail(1, f"{error.filename or 'cannot write the output'}: {error.strerror or error}", error)


def warn(message: str) -> None:
    print(f"warning: {printable(message)}", file=sys.stderr)


def _fail(errors: TextIO, status: int, message: str, error: BaseException) -> int:
    with suppress(OSError):
        print("heatcases:", printable("; ".join([message, *getattr(error, "__notes__", ())])), file=errors)
    for stream in (sys.stdout, sys.stderr):
        try:
            stream.flush()
        except OSError:  # or Python would try again as it exits, and print a traceback
            with Path(os.devnull).open("w") as nowhere:
                os.dup2(nowhere.fileno(), stream.fileno())
    return status


@contextmanager
def _terminable() -> Iterator[None]:
    def terminate(*_: object) -> NoReturn:
        raise Terminated

    if threading.current_thread() is not threading.main_thread() or signal.getsignal(signal.SIGTERM) != signal.SIG_DFL:
        yield
        return
    signal.signal(signal.SIGTERM, terminate)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)


def _tolerate_any_locale() -> None:
    def spell(error: UnicodeError) -> tuple[str, int]:
        assert isinstance(error, UnicodeEncodeError)
        letter = error.object[error.start]
        return _IN_ASCII.get(letter, ascii(letter)[1:-1]), error.start + 1

    codecs.register_error("heatcases", spell)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="heatcases")
