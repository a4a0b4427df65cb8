"""What `mrp check` shows a person."""

import numpy as np
from rich.text import Text

from checker import Cluster, Instance, Report, check, costs
from checker.placement import Placement
from mrp_suite.cli.checked import Checked
from mrp_suite.cli.display import BAD, GOOD, NOTE, say, show
from mrp_suite.wording.naming import Naming
from mrp_suite.wording.text import count, listing, points
from mrp_suite.wording.violations import Findings

_MACHINES, _RESOURCES = 5, 6  # rows in a summary


def explain(instance: Instance, checked: Checked, claim: int | None, proven: int | None, complete: bool) -> None:
    name, solution, report, explanations = checked
    total, findings = report.cost.total, Findings(instance, solution, report)
    if report.feasible:
        say(f"FEASIBLE  cost {total:,}  {name}", GOOD)
    else:
        say(f"INFEASIBLE  {count(len(findings.violations), 'violation')} ({findings.tally()})  {name}", BAD)
    if claim is not None:
        say(*_claim(report, claim))
        _explanations(explanations)
    if proven is not None and report.feasible:
        gap = f"The proven gap is {total - proven:,}" + ("" if total > proven else ", so the solution is optimal")
        say(f"{gap}: the certificate shows that none costs less than {proven:,}.", GOOD if total == proven else "")
    if not report.feasible:
        if not isinstance(instance, Cluster) and solution.min() >= 1 and check(instance, solution - 1).feasible:
            say("With 1 subtracted from every machine it is feasible: are the machines numbered from 1?", NOTE)
        show(["violation", "where and why"], findings.lines(complete), names=2)

    before, after = Placement(instance, instance.original), Placement(instance, solution)
    _terms(instance, report, before, after, complete)
    _machines(instance, after, complete)
    say()
    say(f"Moved {report.moved:,} of {count(instance.num_processes, 'process')}")
    if isinstance(instance, Cluster):
        return
    if report.feasible:
        say(f"ROADEF_LB {points(report.roadef_lb_score)}, against the aggregate bound {report.lower_bound:,}")
    else:
        say("An infeasible solution has no score")
    if report.feasible and (known := report.official):
        best = f"the competition's best on {known.name}, {known.competition_best:,}"
        say(f"ROADEF score {points(report.roadef_score)}, against {best}")


def rank(
    instance: Instance,
    checked: list[Checked],
    unreadable: list[str],
    claim: int | None,
    proven: int | None,
    complete: bool,
) -> None:
    checked = sorted(checked, key=lambda one: (not one.report.feasible, one.report.cost.total))
    reports = [(one.name, one.report) for one in checked]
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
    for one in checked[feasible:]:
        findings = Findings(instance, one.assignment, one.report)
        say()
        say(f"{one.name}: {findings.tally()}", BAD)
        for kind, text in list(findings.lines(complete))[: None if complete else 1]:
            say(f"  {kind}: {text}")
    for one in checked:
        _explanations(one.explanations, f"{one.name}: ")


def _explanations(names: list[str], prefix: str = "") -> None:
    for name in names:
        from mrp_suite.lab.misreadings import meaning

        say(f"{prefix}A cost function would give exactly this if {meaning(name)}.", NOTE)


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
    naming = Naming(instance)
    resources = sorted(range(naming.resources), key=lambda r: (-new[r], -old[r]))
    cut = len(resources) if complete or len(resources) == _RESOURCES + 1 else _RESOURCES
    loads = [
        row(f"  {naming.of('resource', r)}{' (transient)' * bool(instance.transient[r])}", old[r], new[r], "dim")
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
    naming, most = Naming(instance), None if complete else 4
    labels = np.array(naming.names.resources if naming.names else [f"r{r}" for r in range(naming.resources)], object)
    costly = sorted((m for m, cost in enumerate(own) if cost), key=lambda m: -own[m])
    rows = [
        [naming.of("machine", m), listing(labels[over[m, : len(labels)] > 0].tolist(), most), load[m], balance[m]]
        for m in costly[: None if complete else _MACHINES]
    ]
    if rest := costly[len(rows) :]:
        rows.append([f"{len(rest):,} more", "", load[rest].sum(), balance[rest].sum()])
    if rows:
        show(["costliest", "resources over safety", "load", "balance"], rows, names=2)
