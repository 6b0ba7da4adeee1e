"""`heatcases explain`: the hand calculation of a linear case."""

import codecs
import sys
from argparse import ArgumentParser, Namespace
from unicodedata import normalize

from heatcases.cli import options
from heatcases.cli.frame import warn
from heatcases.output.text import strict_json

_SPELT = {"ξ": "xi", "η": "eta", "ζ": "zeta", "θ": "theta", "π": "pi", "ρ": "rho ", "Δ": "d", "∂": "d", "Σ": "sum"}
_SPELT |= {"∫": "int", "≤": "<=", "≥": ">=", "ᵀ": "'", "²": "^2", "³": "^3", "⁻": "^-"}


def configure(parser: ArgumentParser) -> None:
    options.add_case(parser)
    options.add_settings(parser)
    parser.add_argument("--element", type=int, metavar="N", help="show this element only")
    parser.add_argument(
        "--quadrature", metavar="RULE", help="Gauss points an axis (2 or 2x2), or points on a triangle or tetrahedron"
    )
    parser.add_argument("--format", choices=("text", "markdown", "latex", "json"), default="text")


def execute(args: Namespace) -> int:
    from heatcases.teaching.explain import Explanation
    from heatcases.teaching.explain.calculation.whole import calculate

    with options.chosen_case(args) as case:
        data, failure = calculate(case.build(options.settings(args)), args.element, args.quadrature)
        text = strict_json(data) if args.format == "json" else getattr(Explanation(data), args.format)()
        if codecs.lookup(sys.stdout.encoding or "utf-8").name != "utf-8":
            spelt = normalize("NFKC", text.translate(str.maketrans(_SPELT)))
            text = spelt if args.format == "text" else text.encode("ascii", "xmlcharrefreplace").decode()
        print(text, flush=True)
        for message in data["warnings"]:
            warn(message)
        if failure is not None:
            raise failure
    return 0
