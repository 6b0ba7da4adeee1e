"""`heatcases verify`: the built-in cases against hand-derived, exact and published values."""

import json
from argparse import ArgumentParser, Namespace


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("names", nargs="*", metavar="NAME", help="built-in cases to check (default: all)")
    parser.add_argument("--json", action="store_true", help="print the checks as JSON, with every entry of an array")


def execute(args: Namespace) -> int:
    from heatcases.analysis.checks import Status, gather
    from heatcases.cases import catalogue
    from heatcases.output.checks import as_json, case_text, totals_text

    cases = [catalogue.find(name) for name in dict.fromkeys(args.names or catalogue.list_cases())]
    results = {}
    for case in cases:
        results[case.name] = gather(catalogue.checks(case.name))
        if not args.json:
            print(case_text(f"{case.name}: {case.source}", results[case.name]), end="\n\n", flush=True)
    print(json.dumps(as_json(results), allow_nan=False) if args.json else totals_text(results))
    return int(any(check.status is Status.FAILED for checks in results.values() for check in checks))
