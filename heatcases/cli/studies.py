"""A case's module as a script: solve and write as `run` does, then do its document's studies."""

from collections.abc import Sequence

from heatcases.cli import options
from heatcases.cli.frame import Parser
from heatcases.cli.run import show_warnings, written
from heatcases.output.files.folder import Folder
from heatcases.output.plots.figures import png
from heatcases.output.progress import ProgressDisplay
from heatcases.output.results import claims, solve_into
from heatcases.output.terminal import summary_text
from heatcases.teaching.case import Case


def execute(case: Case, argv: Sequence[str] | None) -> int:
    parser = Parser(prog=f"python -m heatcases.cases.{case.name.replace('-', '_')}", description=case.title)
    options.add_settings(parser)
    options.add_output(parser)
    args = parser.parse_args(argv)
    settings, out = options.settings(args), options.output_folder(args, case)
    with ProgressDisplay() as progress:
        progress("Meshing", None)
        problem = case.build(settings)
        with Folder(out, [*claims(problem, args.plots), *["study-*.png"] * args.plots]) as folder:
            summary = solve_into(folder, problem, plots=args.plots, progress=progress).summary
            texts = [summary_text(summary)]
            progress("Studies", None)
            for study in case.studies(settings):
                texts.append(study.text)
                if args.plots and study.figure is not None:
                    folder.write(f"study-{study.name}.png", png(study.figure))
                progress(f"Studies, after {study.name}", None)
    print(*filter(None, texts), written(folder), sep="\n\n", flush=True)
    show_warnings(summary)
    return 0
