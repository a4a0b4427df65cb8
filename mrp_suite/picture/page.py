"""The page: the verdict, each resource before and after, the violations and the moves. It has no script."""

from collections.abc import Iterator
from importlib.resources import files
from pathlib import Path

from checker import Cluster, Instance, Move, Report
from checker.clusters.cluster import as_tables
from checker.files.atomic import write_bytes
from checker.files.sources import Source
from checker.instance import Array
from mrp_suite.ordering.reasons import reasons
from mrp_suite.picture.chart import NAMED, charts
from mrp_suite.picture.markup import table, text
from mrp_suite.wording import steps
from mrp_suite.wording.checked import Checked
from mrp_suite.wording.goals import term_titles
from mrp_suite.wording.naming import Naming
from mrp_suite.wording.overcommit import too_large
from mrp_suite.wording.peaks import peak_of, peak_sentence
from mrp_suite.wording.text import count
from mrp_suite.wording.usage import Use, drained, drained_sentence, goal_of, uses
from mrp_suite.wording.violations import Findings

# Together these keep the page under 2 MB:
_BARS = 3_000  # in all charts
_BARS_IN_A_CHART = 250
_VIOLATION_BYTES = 60_000
_MOVE_BYTES = 200_000
_HEAD = """<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>{title}</title><style>{style}</style></head><body>"""
_SQUARE = '<span class="{}">\u25a0</span> {}'


def write_page(path: Source, instance: Instance, checked: Checked) -> None:
    name, solution, report = Path(checked.name).name, checked.assignment, checked.report
    findings = Findings(instance, solution, report)
    parts = [
        _HEAD.format(title=text(name), style=files(__package__).joinpath("style.css").read_text()),
        *_verdict(instance, checked, name),
        *_violations(findings),
        *_resources(instance, solution),
        *_costs(instance, report),
        *_moves(instance, solution, report, checked.moves),
        "</body></html>\n",
    ]
    write_bytes(path, ["\n".join(parts).encode()])


def _verdict(instance: Instance, checked: Checked, name: str) -> Iterator[str]:
    naming, replayed = Naming(instance), checked.replay
    fault = replayed and replayed.fault
    style, verdict = ("good", "Feasible") if checked.feasible else ("bad", "Infeasible")
    yield f'<h1><span class="{style}">{verdict}</span> \u00b7 {text(name)}</h1>'
    processes = count(as_tables(instance).listed.num_processes, "process")
    sizes = f"Moves {checked.report.moved:,} of {processes} on {count(naming.hosts, 'machine')}"
    goal = f", under the goal {instance.goal}" if isinstance(instance, Cluster) else ""
    yield f"<p>{sizes}. Cost {naming.cost(checked.report.cost.total)}{goal}.</p>"
    if fault:
        yield f'<p class="bad">{text(steps.fault_sentence(instance, fault))}</p>'
    elif replayed:
        yield f"<p>Each step can be carried out: {steps.summary(replayed.steps, replayed.moves, replayed.parked)}.</p>"
        yield f"<p>{text(peak_sentence(instance, peak_of(instance, checked.moves or [])))}.</p>"
    for warning in too_large(instance, checked.moves or steps.unordered(instance, checked.assignment)):
        yield f'<p class="bad">{text(warning)}.</p>'


def _violations(findings: Findings) -> Iterator[str]:
    if findings.violations:
        yield f"<h2>Violations</h2><p>{findings.tally()}</p>"
        lines = findings.lines(complete=True)
        yield table(["kind", "where and why"], lines, len(findings.violations), _VIOLATION_BYTES)


def _resources(instance: Instance, solution: Array) -> Iterator[str]:
    naming, used = Naming(instance), uses(instance, solution)
    bars = min(_BARS_IN_A_CHART, _BARS // (2 * max(1, len(used))))
    ranking = " Each chart has its fullest machine on the left." if naming.hosts > NAMED else ""
    ranking += " A bar shows the fullest of several." if naming.hosts > bars else ""
    legend = _legend(instance)
    yield f'<h2>Use by machine</h2><p class="note">{legend}.{ranking} Point at a bar for its amounts.</p>'
    if sentence := drained_sentence(instance):
        yield f'<p class="note">{text(sentence)}.</p>'
    for use in used:
        r = use.resource
        total = f"{naming.amount(r, use.after.sum())} of {naming.amount(r, use.total_capacity)} in use"
        if goal_of(instance).evens_out:
            total += ", not evened out" if use.levels is None else f", level {use.level()}"
        yield f'<h3>{text(naming.of("resource", r))} <span class="note">{total}</span></h3><div class="pair">'
        drawn = charts(use, naming, bars, goal_of(instance).has_safety_lines)
        for when, usage, chart in zip(("Before", "After"), (use.before, use.after), drawn, strict=True):
            yield f"<figure><figcaption><b>{when}</b>: {_caption(instance, use, usage)}</figcaption>{chart}</figure>"
        yield "</div>"


def _legend(instance: Instance) -> str:
    goal = goal_of(instance)
    zones = {"safe": "in use"}
    lines = []
    if goal.has_safety_lines:
        zones = {"safe": "below the safety line", "above": "above it"}
        lines = ["\u2014 safety line"]
    elif goal.evens_out:
        zones = {"safe": "up to the level and its tolerance", "above": "above that"}
        lines = ["\u2014 level"]
    zones["over"] = "above the capacity"
    if drained(instance).any():
        lines.append("\u25a1 a dashed frame marks a drained host")
    return " \u2003".join([*(_SQUARE.format(*zone) for zone in zones.items()), *lines])


def _caption(instance: Instance, use: Use, usage: Array) -> str:
    goal = goal_of(instance)
    parts = [f"emptiest {use.emptiest(usage)}"] if goal.evens_out else []
    parts.append(f"fullest {use.fullest(usage)}")
    if goal.has_safety_lines:
        above = f"{Naming(instance).amount(use.resource, use.above_line(usage))} above safety"
        machines = int((usage > use.line).sum())
        parts.append(f"{above} on {count(machines, 'machine')}" if machines else above)
    return ", ".join(parts)


def _costs(instance: Instance, report: Report) -> Iterator[str]:
    in_words = Naming(instance).cost
    rows = [
        (title, in_words(getattr(report.original_cost, term)), in_words(getattr(report.cost, term)))
        for term, title in (term_titles(instance) | {"total": "total"}).items()
    ]
    yield "<h2>Cost</h2>" + table(["term", "before", "after"], rows, len(rows), _VIOLATION_BYTES, "figures")


def _moves(instance: Instance, solution: Array, report: Report, ordered: list[Move] | None) -> Iterator[str]:
    moves = steps.unordered(instance, solution) if ordered is None else sorted(ordered, key=lambda move: move.step)
    yield "<h2>Moves</h2>"
    if not moves:
        yield "<p>None.</p>"
        return
    if ordered is None:
        yield '<p class="note">They are listed by process. <code>mrp steps</code> puts them in an order that works.</p>'
    purposes = steps.purposes(moves, reasons(instance, solution)) if report.feasible else [""] * len(moves)
    shown = slice(ordered is None, 5 if report.feasible else 4)
    rows = ([*row, purpose][shown] for row, purpose in zip(steps.rows(instance, moves), purposes, strict=True))
    yield table(["step", "process", "from", "to", "why"][shown], rows, len(moves), _MOVE_BYTES)
