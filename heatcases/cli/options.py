"""The arguments that several commands take."""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from heatcases import catalogue
from heatcases.errors import InputError
from heatcases.teaching.case import Case


def add_case(parser: ArgumentParser) -> None:
    parser.add_argument("case", metavar="CASE", help="a case file, or a name from 'heatcases list'")


def add_settings(parser: ArgumentParser) -> None:
    parser.add_argument("--set", action="append", default=[], metavar="NAME=VALUE", help="set a parameter; repeatable")


def add_output(parser: ArgumentParser) -> None:
    parser.add_argument("--out", metavar="DIR", help="the output folder (default: results/ and the case's name)")
    parser.add_argument("--no-plots", dest="plots", action="store_false", help="write no pictures")


@contextmanager
def chosen_case(args: Namespace) -> Iterator[Case]:
    """What CASE stands for. Complaints about its input name its file."""
    from heatcases.casefile.case_file import naming

    case = catalogue.find_any(args.case)
    with naming(case.path):
        yield case


def settings(args: Namespace) -> dict[str, str]:
    """The `--set` options. Of two for one name, the later holds."""
    found = {}
    for text in args.set:
        name, equals, value = text.partition("=")
        if not equals or not name.strip():
            raise InputError(f"--set takes NAME=VALUE, not {text[:60]!r}")
        found[name.strip()] = value
    return found


def output_folder(args: Namespace, case: Case, suffix: str = "") -> Path:
    if args.out == "":
        raise InputError("--out is empty; name a folder, or '.' for the current one")
    return Path("results", case.name + suffix) if args.out is None else Path(args.out)
