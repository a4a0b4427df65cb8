"""Summarise a campaign: tables on the screen, and report.html, report.md, report.tex and figures/ in its folder."""

import argparse
from importlib.util import find_spec
from pathlib import Path

from rich.text import Text

from checker.errors import require_choice
from mrp_suite.campaign import export
from mrp_suite.campaign.comparison import STATISTICS
from mrp_suite.campaign.latex import latex
from mrp_suite.campaign.plan import find_models
from mrp_suite.campaign.published import PUBLISHED
from mrp_suite.campaign.results import Results
from mrp_suite.campaign.store import mixed_builds
from mrp_suite.campaign.table import Table
from mrp_suite.campaign.tables import tables
from mrp_suite.cli import arguments, display
from mrp_suite.cli.text import emit, show_notes, warn
from mrp_suite.keeping.folder import OwnFolder, own_folder
from mrp_suite.wording.text import one_line, printable

_FIGURES = "figures"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", metavar="DIR", help="the --out folder of mrp bench")
    parser.add_argument("--solvers", nargs="+", default=[], metavar="NAME", help="only these, in this order")
    published = f"put these published results beside them: {', '.join(PUBLISHED)} (with no name: all)"
    parser.add_argument("--published", nargs="*", type=str.lower, metavar="NAME", help=published)
    columns = "each solver's columns, in this order (default: mean sd best)"
    parser.add_argument("--columns", nargs="+", default=[], choices=STATISTICS, metavar="COLUMN", help=columns)
    parser.add_argument(
        "--temperatures", action="store_true", help="also plot those of our own algorithms, and reheats"
    )
    proofs = "bounds to verify and show"
    parser.add_argument("--certificate", nargs="+", action="extend", default=[], metavar="FILE", help=proofs)
    parser.add_argument("--instances", metavar="DIR", help="the certificates' models (default: the campaign's own)")
    gap = "for the plot of runs within it (default: 0.1)"
    parser.add_argument("--gap", type=arguments.points, default="0.1", metavar="POINTS", help=gap)


def execute(args: argparse.Namespace) -> int:
    results = Results(args.folder, args.solvers)
    models = find_models(args.instances, None) if args.instances else {}
    for path in args.certificate:
        results.certify(path, models)
    for sentence in mixed_builds(results.records):
        warn(sentence)
    found = tables(results, _published(args, results), list(dict.fromkeys(args.columns)))
    folder = results.store.folder
    show_notes()
    with own_folder(folder) as own:
        sections, figures = _figures(args, results, own.subfolder(_FIGURES))
    *main_tables, setup = map(export.html_table, found.for_paper)
    page = [*main_tables, *sections, *map(export.html_table, found.in_detail), setup]
    texts = {
        "html": export.html_page(f"Benchmark report: {folder.resolve().name}", page),
        "md": "\n".join(map(export.markdown, found.for_paper)),
        "tex": latex(found.for_paper),
    }
    with own_folder(folder) as own:
        for ending, text in texts.items():
            own.write(f"report.{ending}", text.encode())

    if args.json:
        rows = {table.title: list(table.records()) for table in (*found.for_paper, *found.in_detail)}
        emit({"report": str(folder / "report.html"), "tables": rows, "figures": list(map(str, figures))})
        return 0
    for table in found.for_paper:
        _show(table)
    display.say(f"Wrote {folder / 'report.html'}, and the tables as report.md and report.tex")
    if figures:
        display.say(f"The figures are in {folder / _FIGURES}, as PDF and SVG")
    return 0


def _published(args: argparse.Namespace, results: Results) -> list[str]:
    """Those that have any of the campaign's instances."""
    official = {known.name for known in map(results.official, results.instances) if known}
    names = []
    lacking = []
    for name in dict.fromkeys([] if args.published is None else args.published or PUBLISHED):
        require_choice("--published", name, PUBLISHED)
        if official.isdisjoint(PUBLISHED[name].figures):
            lacking.append(PUBLISHED[name].title)
        else:
            names.append(name)
    if lacking:
        warn(f"{', '.join(lacking)} {'have' if lacking[1:] else 'has'} a result on none of these instances")
    return names


def _figures(args: argparse.Namespace, results: Results, folder: OwnFolder) -> tuple[list[str], list[Path]]:
    if not find_spec("matplotlib"):
        warn("there are no figures, as matplotlib is missing: install mrp-suite with the extra 'report'")
        return [], []
    from mrp_suite.campaign import plots

    return plots.draw(results, args.gap, args.temperatures, folder)


def _show(table: Table) -> None:
    def header_of(part: Table) -> list[str]:
        above = {group.columns[0]: one_line(group.title) for group in part.groups}
        return [f"{above[column]}\n{title}" if column in above else title for column, title in enumerate(part.header)]

    def fits(part: Table) -> bool:
        columns = zip(header_of(part), *part.rows, strict=True)
        return sum(2 + max(map(display.width_of, column)) for column in columns) <= display.console().width

    display.say(table.title, "bold")
    if table.note:
        display.console().print(printable(table.note), style="dim")
    for part in table.in_parts(fits):
        rows = [
            [Text(cell, "bold" if (at, column) in part.bold else "") for column, cell in enumerate(row)]
            for at, row in enumerate(part.rows)
        ]
        display.show(header_of(part), rows, part.names)
    display.say()
