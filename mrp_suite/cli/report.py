"""Summarise a campaign: tables on the screen, and report.html, report.md and report.tex in its folder."""

import argparse
from importlib.util import find_spec

from checker.atomic import write_bytes
from mrp_suite.campaign import export
from mrp_suite.campaign.results import Results
from mrp_suite.campaign.tables import tables
from mrp_suite.cli import display
from mrp_suite.cli.text import emit, warn


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", metavar="DIR", help="the --out folder of mrp bench")


def execute(args: argparse.Namespace) -> int:
    results = Results(args.folder)
    found = tables(results)
    sections = [export.html_table(table) for table in found]
    if find_spec("matplotlib"):
        from mrp_suite.campaign import plots

        sections[-1:-1] = plots.sections(results)
    else:
        warn("the page has no plots, as matplotlib is missing: install mrp-suite with the extra 'report'")
    texts = {
        "html": export.html_page(f"Campaign {results.store.folder.resolve().name}", sections),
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
