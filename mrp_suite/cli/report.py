"""Summarise a campaign: tables on the screen, and report.html, report.md and report.tex in its folder."""

import argparse
from importlib.util import find_spec

from checker.files.atomic import write_bytes
from mrp_suite.campaign import export
from mrp_suite.campaign.plan import find_models
from mrp_suite.campaign.results import Results
from mrp_suite.campaign.tables import tables
from mrp_suite.cli import arguments, display
from mrp_suite.cli.text import emit, warn


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", metavar="DIR", help="the --out folder of mrp bench")
    proofs = "bounds to verify and show"
    parser.add_argument("--certificate", nargs="+", action="extend", default=[], metavar="FILE", help=proofs)
    parser.add_argument("--instances", metavar="DIR", help="the certificates' models (default: the campaign's own)")
    gap = "for the plot of runs within it (default: 0.1)"
    parser.add_argument("--gap", type=arguments.points, default="0.1", metavar="POINTS", help=gap)


def execute(args: argparse.Namespace) -> int:
    results = Results(args.folder)
    models = find_models(args.instances, None) if args.instances else {}
    for path in args.certificate:
        results.certify(path, models)
    found = tables(results)
    sections = [export.html_table(table) for table in found]
    if find_spec("matplotlib"):
        from mrp_suite.campaign import plots

        sections[-1:-1] = plots.sections(results, args.gap)
    else:
        warn("the page has no plots, as matplotlib is missing: install mrp-suite with the extra 'report'")
    texts = {
        "html": export.html_page(f"Benchmark report: {results.store.folder.resolve().name}", sections),
        "md": "\n".join(map(export.markdown, found)),
        "tex": "\n".join(map(export.latex, found)),
    }
    paths = {ending: results.store.folder / f"report.{ending}" for ending in texts}
    for ending, text in texts.items():
        write_bytes(paths[ending], [text.encode()])

    if args.json:
        rows = {table.title: [dict(zip(table.header, row, strict=True)) for row in table.rows] for table in found}
        emit({"report": str(paths["html"]), "tables": rows})
        return 0
    for table in found:
        display.say(table.title, "bold")
        if table.note:
            display.console().print(table.note, style="dim")
        display.show(table.header, table.rows, table.names)
        display.say()
    display.say(f"Wrote {paths['html']}, and the tables as report.md and report.tex")
    return 0
