"""Solves every problem on each of its meshes, and prints how often the bars hold."""

import sys
from argparse import ArgumentParser
from collections.abc import Mapping

from benchmarks.error_bars import early, evolving, materials, narrow, singular, smooth
from benchmarks.error_bars.known import Known
from benchmarks.error_bars.references import doubts
from benchmarks.error_bars.scores import Score, figures, measured, misses

MODULES = (smooth, singular, materials, evolving, narrow, early)
PROBLEMS = {make.__name__: make for module in MODULES for make in module.PROBLEMS}


def measure(problems: Mapping[str, Known], list_misses: bool) -> int:
    usual: list[Score] = []
    cheap: list[Score] = []
    for count, (name, known) in enumerate(problems.items(), 1):
        print(f"Problem {count} of {len(problems)}", file=sys.stderr)
        for mesh in known.meshes:
            for scores, more in zip((usual, cheap), measured(name, mesh, known), strict=True):
                scores += more
    print(f"{len(problems)} problems, in {sum(len(known.meshes) for known in problems.values())} combinations")
    for heading, scores in (("As solve() gives them", usual), ("With one halving, as large models get", cheap)):
        print(f"\n{heading}\n\n{figures(scores)}")
        if list_misses:
            print(f"\n{misses(scores)}")
    return 0


def check_references(problems: Mapping[str, Known]) -> int:
    failed = False
    for name, known in problems.items():
        left, doubtful = doubts(known)
        print(f"{name}: within {left:.1e}", *doubtful, sep="\n  does not approach its reference: ", flush=True)
        failed |= bool(doubtful)
    return int(failed)


def main() -> int:
    parser = ArgumentParser(prog="python -m benchmarks.error_bars", description=__doc__)
    parser.add_argument("--only", action="append", choices=PROBLEMS, metavar="PROBLEM", help="repeatable")
    parser.add_argument("--misses", action="store_true", help="also list each quantity that lies outside its bar")
    parser.add_argument("--references", action="store_true", help="check the exact answers by converging to them")
    args = parser.parse_args()
    problems = {name: PROBLEMS[name]() for name in args.only or PROBLEMS}
    return check_references(problems) if args.references else measure(problems, args.misses)


if __name__ == "__main__":
    sys.exit(main())
