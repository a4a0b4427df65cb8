"""What `mrp check` shows a person."""

from rich.text import Text

from checker import Instance, Report, check, costs
from checker.instance import Array
from checker.placement import Placement
from mrp_suite.cli import explain as words
from mrp_suite.cli.display import BAD, GOOD, NOTE, say, show
from mrp_suite.cli.text import count, listing, points

_MACHINES, _RESOURCES = 5, 6  # rows in a summary


def explain(
    instance: Instance,
    name: str,
    solution: Array,
    report: Report,
    claim: int | None,
    proven: int | None,
    complete: bool,
) -> None:
    total = report.cost.total
    if report.feasible:
        say(f"FEASIBLE  cost {total:,}  {name}", GOOD)
    else:
        say(f"INFEASIBLE  {count(len(report.violations), 'violation')} ({words.tally(report.violations)})  {name}", BAD)
    if claim is not None:
        say(*_claim(report, claim))
    if proven is not None and report.feasible:
        gap = f"The proven gap is {total - proven:,}" if total > proven else "The solution is optimal"
        say(f"{gap}: the certificate shows that none costs less than {proven:,}.", GOOD if total == proven else "")
    if not report.feasible:
        if solution.min() >= 1 and check(instance, solution - 1).feasible:
            say("With 1 subtracted from every machine it is feasible: are the machines numbered from 1?", NOTE)
        show(["violation", "where and why"], words.lines(report.violations, complete), names=2)

    before, after = Placement(instance, instance.original), Placement(instance, solution)
    _terms(instance, report, before, after, complete)
    _machines(instance, after, complete)
    say()
    say(f"Moved {report.moved:,} of {count(instance.num_processes, 'process')}")
    if report.feasible:
        say(f"ROADEF_LB {points(report.roadef_lb_score)}, against the aggregate bound {report.lower_bound:,}")
    else:
        say("An infeasible solution has no score")
    if report.feasible and (known := report.official):
        best = f"the competition's best on {known.name}, {known.competition_best:,}"
        say(f"ROADEF score {points(report.roadef_score)}, against {best}")


def rank(
    reports: list[tuple[str, Report]], unreadable: list[str], claim: int | None, proven: int | None, complete: bool
) -> None:
    reports = sorted(reports, key=lambda entry: (not entry[1].feasible, entry[1].cost.total))
    feasible, total = sum(report.feasible for _, report in reports), len(reports) + len(unreadable)
    say(f"{feasible:,} of {count(total, 'solution')} feasible", GOOD if feasible == total else BAD)
    official = reports[0][1].official
    header = ["#", "solution", "cost", "ROADEF_LB"] + ["ROADEF"] * bool(official)
    header += ["proven gap"] * (proven is not None) + ["claim"] * (claim is not None)
    rows: list[list[object]] = []
    for place, (name, report) in enumerate(reports, 1):
        if not report.feasible:
            rows.append(["", name, Text("infeasible", BAD)])
            continue
        rows.append([place, name, report.cost.total, points(report.roadef_lb_score)])
        if official:
            rows[-1].append(points(report.roadef_score))
        if proven is not None:
            rows[-1].append(report.cost.total - proven or Text("optimal", GOOD))
        if claim is not None:
            rows[-1].append(Text("true", GOOD) if claim == report.cost.total else Text("false", BAD))
    show(header, rows + [["", name, Text("unreadable", BAD)] for name in unreadable], names=2)
    for name, report in reports[feasible:]:
        say()
        say(f"{name}: {words.tally(report.violations)}", BAD)
        for kind, text in list(words.lines(report.violations, complete))[: None if complete else 1]:
            say(f"  {kind}: {text}")


def _claim(report: Report, claim: int) -> tuple[str, str]:
    total = report.cost.total
    if not report.feasible:
        return f"The claimed cost {claim:,} is false: an infeasible solution has none.", BAD
    if claim == total:
        return f"The claimed cost {claim:,} is true.", GOOD
    error = f"{abs(total - claim):,} too {'low' if claim < total else 'high'}"
    floor = ", and below the lower bound" if claim < report.lower_bound else ""
    return f"The claimed cost {claim:,} is false: it is {error}{floor}.", BAD


def _terms(instance: Instance, report: Report, before: Placement, after: Placement, complete: bool) -> None:
    def row(label: str, old: int, new: int, style: str = "") -> list[object]:
        return [Text(text, style) for text in (label, f"{old:,}", f"{new:,}", f"{new - old:+,}" if new != old else "")]

    old, new = costs.load_by_resource(instance, before), costs.load_by_resource(instance, after)
    resources = sorted(range(len(new)), key=lambda r: (-new[r], -old[r]))
    cut = len(resources) if complete or len(resources) == _RESOURCES + 1 else _RESOURCES
    loads = [
        row(f"  resource {r}{' (transient)' * bool(instance.transient[r])}", old[r], new[r], "dim")
        for r in resources[:cut]
    ]
    if rest := resources[cut:]:
        loads.append(row(f"  {len(rest)} more resources", sum(old[r] for r in rest), sum(new[r] for r in rest), "dim"))
    rows = [
        row(term.replace("_", " "), was, now)
        for term, was, now in zip(report.cost._fields, report.original_cost, report.cost, strict=True)
    ]
    total = row("total", report.original_cost.total, report.cost.total, "bold")
    show(["cost", "original", "solution", "change"], [rows[0], *loads, *rows[1:], total])


def _machines(instance: Instance, at: Placement, complete: bool) -> None:
    load, balance = costs.load_by_machine(instance, at), costs.balance_by_machine(instance, at)
    own, over = (load + balance).tolist(), costs.overload(instance, at)
    costly = sorted((m for m, cost in enumerate(own) if cost), key=lambda m: -own[m])
    rows = [
        [f"machine {m}", listing([f"r{r}" for r in over[m].nonzero()[0]], None if complete else 4), load[m], balance[m]]
        for m in costly[: None if complete else _MACHINES]
    ]
    if rest := costly[len(rows) :]:
        rows.append([f"{len(rest):,} more", "", load[rest].sum(), balance[rest].sum()])
    if rows:
        show(["costliest", "resources over safety", "load", "balance"], rows, names=2)
