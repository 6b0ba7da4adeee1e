"""`heatcases list`: the built-in cases, with their parameters."""

from argparse import ArgumentParser, Namespace
from textwrap import indent

from heatcases import catalogue
from heatcases.output.terminal import table


def configure(parser: ArgumentParser) -> None:
    """It takes no arguments."""


def execute(args: Namespace) -> int:
    for case in map(catalogue.find, catalogue.list_cases()):
        print(f"{case.name}: {case.title}\n  {case.source}")
        rows = [(f"{name}={item.default}", item.meaning, item.allowed) for name, item in case.parameters.items()]
        if rows and case.name not in catalogue.DOCUMENTS:
            print("    " + ", ".join(default for default, _, _ in rows))
        elif rows:
            print(indent(table(["Default", "Meaning", "Takes"], rows), "    "))
        print()
    print("Solve one with: heatcases run NAME [--set NAME=VALUE]...")
    return 0
