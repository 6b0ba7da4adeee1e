"""The command line. Each command is a module with `configure(parser)` and `execute(args) -> int`. Private."""

from __future__ import annotations

import sys
from argparse import Namespace
from collections.abc import Sequence
from importlib import import_module
from typing import TYPE_CHECKING

from heatcases import launch
from heatcases.cli.frame import Parser, guarded
from heatcases.version import __version__

if TYPE_CHECKING:
    from heatcases.teaching.case import Case

# Only the module of the command that is asked for is imported, so that the help does not wait for NumPy.
COMMANDS = {
    "list": "list the built-in cases, with their parameters",
    "run": "solve a case, print a summary and write the results",
    "verify": "check the results against hand-derived, exact and published values",
    "new": "write a commented case file to start from",
    "mesh": "show a mesh's cells, size and groups",
    "sweep": "tabulate and plot a case's outputs over its parameters",
    "converge": "refine the mesh or the step, and show the order and the extrapolated values",
    "explain": "show the hand calculation, step by step",
    "check": "compare your own matrix or vector with the right one, and name the mistake",
}


def main(argv: Sequence[str] | None = None) -> int:
    arguments = sys.argv[1:] if argv is None else argv
    if launch.in_parallel() and (launch.ranks() > 1 or "run" in arguments[:1]):
        return import_module("heatcases.cli.parallel").main(lambda: _parse(arguments))
    return guarded(lambda: (args := _parse(arguments)).execute(args))


def script(case: Case, argv: Sequence[str] | None = None) -> int:
    """What a case's module does as a script: `heatcases run`, and then its document's studies."""
    if launch.ranks() > 1:
        return import_module("heatcases.cli.parallel").main(lambda: Namespace(command="a case's script"))
    return guarded(lambda: import_module("heatcases.cli.studies").execute(case, argv))


def _parse(argv: Sequence[str]) -> Namespace:
    parser = Parser(
        prog="heatcases",
        description="Heat conduction by finite elements.",
        epilog="Exit status: 0 done; 1 a check failed or the run did not reach its goal; 2 bad input.",
    )
    parser.add_argument("--version", action="version", version=f"heatcases {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")
    for name, purpose in COMMANDS.items():
        command = commands.add_parser(name, help=purpose, description=f"{purpose.capitalize()}.")
        if name in argv[:1]:
            module = import_module(f"heatcases.cli.{name}")
            module.configure(command)
            command.set_defaults(execute=module.execute)
    args = parser.parse_args(argv)
    if args.command is None or args.command != argv[0]:
        parser.error(f"start with a command: {', '.join(COMMANDS)}")
    return args
