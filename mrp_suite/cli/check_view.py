"""What `mrp check` shows a person."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np
from rich.text import Text

from checker import Cluster, Instance, Report, check, costs
from checker.clusters.checking import OnHosts
from checker.clusters.cluster import LINE, as_tables
from checker.instance import Array
from checker.placement import Placement
from mrp_suite.cli.display import BAD, GOOD, NOTE, say, show
from mrp_suite.cli.use_view import show_use
from mrp_suite.wording.checked import Checked
from mrp_suite.wording.goals import term_titles
from mrp_suite.wording.naming import Naming
from mrp_suite.wording.records import against_records, standing
from mrp_suite.wording.text import count, listing, points
from mrp_suite.wording.usage import goal_of, uses
from mrp_suite.wording.violations import Findings

if TYPE_CHECKING:
    from checker.steps import Move, Replay

# Rows in a summary:
_MACHINES = 5
_RESOURCES = 6


def explain(instance: Instance, checked: Checked, basis: str, claim: int | None, complete: bool) -> None:
    report = checked.report
    findings = Findings(instance, checked.assignment, report)
    _verdict(instance, checked, findings)
    say(basis)
    if checked.replay and not checked.replay.fault:
        _steps(instance, checked.replay, checked.moves or [])
    if checked.stated_objective is not None:
        say(_stated_objective(instance, checked))
    if claim is not None:
        say(*_claim(checked, claim))
        _explanations(checked, claim)
    if claim is not None and isinstance(instance, Cluster) and instance.names.cost_scale > 1:
        say(f"A claim is a whole number: {instance.names.cost_scale:,} times the cost by the tables' weights.")
    if checked.proof and checked.feasible:
        say(*_proven(checked, checked.proof.scope.budget, Naming(instance).cost))
    if not report.feasible:
        _violations(instance, checked.assignment, findings, complete)
    _costs(instance, checked, complete)
    if not isinstance(instance, Cluster):
        _scores(checked)


def _verdict(instance: Instance, checked: Checked, findings: Findings) -> None:
    report = checked.report
    if fault := _fault_of_steps(instance, checked):
        say(f"INFEASIBLE  {fault}  {checked.name}", BAD)
        say(f"The end state is {'feasible' if report.feasible else f'infeasible too: {findings.tally()}'}")
    elif report.feasible:
        say(f"FEASIBLE  cost {Naming(instance).cost(report.cost.total)}  {checked.name}", GOOD)
    else:
        say(f"INFEASIBLE  {count(len(findings.violations), 'violation')} ({findings.tally()})  {checked.name}", BAD)


def _fault_of_steps(instance: Instance, checked: Checked) -> str:
    if not (checked.replay and checked.replay.fault):
        return ""
    from mrp_suite.wording.steps import fault_sentence

    return fault_sentence(instance, checked.replay.fault)


def _stated_objective(instance: Instance, checked: Checked) -> str:
    """It decides nothing: a solver works in floating point, and the model may have had another objective."""
    stated = round(checked.stated_objective or 0)
    total = checked.report.cost.total
    in_words = Naming(instance).cost
    if stated == total:
        return f"The file states the objective {in_words(stated)}, which is the true cost"
    cause = "A solver that stops early may overstate it"
    if stated < total:
        cause = "Its model may have another objective, or the solver's tolerances may hide a cost"
    return f"The file states the objective {in_words(stated)}, but the true cost is {in_words(total)}. {cause}"


def _steps(instance: Instance, replayed: "Replay", moves: "list[Move]") -> None:
    from mrp_suite.wording.peaks import peak_of, peak_sentence
    from mrp_suite.wording.steps import summary

    say(f"Each step can be carried out: {summary(replayed.steps, replayed.moves, replayed.parked)}")
    say(peak_sentence(instance, peak_of(instance, moves)))


def _violations(instance: Instance, solution: Array, findings: Findings, complete: bool) -> None:
    if not isinstance(instance, Cluster) and solution.min() >= 1 and check(instance, solution - 1).feasible:
        hint = "are the machines numbered from 1? --one-based reads them so"
        say(f"With 1 subtracted from every machine it is feasible: {hint}", NOTE)
    show(["violation", "where and why"], findings.lines(complete), names=2)


def _costs(instance: Instance, checked: Checked, complete: bool) -> None:
    listed = as_tables(instance.unrounded).listed
    after = OnHosts(listed, as_tables(instance).by_row(checked.assignment))
    _terms(listed, checked.report, OnHosts(listed, listed.original), after, complete)
    _machines(listed, after, complete)
    if isinstance(instance, Cluster) and goal_of(instance).evens_out:
        show_use(instance, uses(instance, checked.assignment))
    say()
    say(f"Moved {checked.report.moved:,} of {count(listed.num_processes, 'process')}")


def _scores(checked: Checked) -> None:
    report = checked.report
    if not checked.feasible:
        say("An infeasible solution has no score")
        return
    say(f"ROADEF_LB {points(report.roadef_lb_score)}, against the aggregate bound {report.lower_bound:,}")
    if known := report.official:
        best = f"the competition's best on {known.name}, {known.competition_best:,}"
        say(f"ROADEF score {points(report.roadef_score)}, against {best}")
        say(against_records(known, report.cost.total))
        if verdict := standing(known, report.cost.total):
            say(f"The solution is {verdict}", GOOD)


def rank(
    instance: Instance,
    checked: list[Checked],
    unreadable: list[str],
    basis: str,
    claim: int | None,
    complete: bool,
) -> None:
    checked = sorted(checked, key=lambda one: (not one.feasible, one.report.cost.total))
    feasible, total = sum(one.feasible for one in checked), len(checked) + len(unreadable)
    say(f"{feasible:,} of {count(total, 'solution')} feasible", GOOD if feasible == total else BAD)
    say(basis)
    naming = Naming(instance)
    columns = _columns(naming, checked[0], claim)
    if any(one.stated_objective is not None for one in checked):
        columns["stated"] = lambda one: "" if one.stated_objective is None else naming.cost(round(one.stated_objective))
    rows: list[list[object]] = []
    for place, one in enumerate(checked[:feasible], 1):
        rows.append([place, one.name, *(cell(one) for cell in columns.values())])
    rows += [["", one.name, Text("infeasible", BAD)] for one in checked[feasible:]]
    show(["#", "solution", *columns], rows + [["", name, Text("unreadable", BAD)] for name in unreadable], names=2)
    if feasible and (known := checked[0].report.official):
        say()
        say(against_records(known, checked[0].report.cost.total, "The cheapest"))
        if verdict := standing(known, checked[0].report.cost.total):
            say(f"{checked[0].name} is {verdict}", GOOD)
    for one in checked[feasible:]:
        findings = Findings(instance, one.assignment, one.report)
        say()
        say(f"{one.name}: {_fault_of_steps(instance, one) or findings.tally()}", BAD)
        for kind, text in list(findings.lines(complete))[: None if complete else 1]:
            say(f"  {kind}: {text}")
    for one in checked:
        _explanations(one, claim, f"{one.name}: ")


def _columns(naming: Naming, first: Checked, claim: int | None) -> dict[str, Callable[[Checked], object]]:
    """Of the ranking: each title, and the cell of a solution."""
    columns: dict[str, Callable[[Checked], object]] = {"cost": lambda one: naming.cost(one.report.cost.total)}
    if not naming.names:
        columns["ROADEF_LB"] = lambda one: points(one.report.roadef_lb_score)
    if not naming.names and first.report.official:
        columns["ROADEF"] = lambda one: points(one.report.roadef_score)
    if proof := first.proof:
        columns[f"proven gap{proof.scope.budget}"] = lambda one: _gap_cell(one, naming)
    if claim is not None:
        columns["claim"] = lambda one: Text("true", GOOD) if claim == one.report.cost.total else Text("false", BAD)
    return columns


def _explanations(checked: Checked, claim: int | None, prefix: str = "") -> None:
    if claim in (None, checked.report.cost.total):
        return
    from mrp_suite.programs.misreadings import UNEXPLAINED, meaning

    for name in checked.explanations:
        say(f"{prefix}A cost function would give exactly this if {meaning(name)}.", NOTE)
    if not checked.explanations and checked.report.feasible:
        say(f"{prefix}{UNEXPLAINED}.")


def _proven(checked: Checked, budget: str, in_words: Callable[[int], str]) -> tuple[str, str]:
    gap = checked.proven_gap
    if gap is None:
        beyond = f"This one has {count(checked.replay.moves if checked.replay else checked.report.moved, 'move')}"
        return f"The certificate is only for the solutions{budget}. {beyond}, and so is beyond the budget.", NOTE
    shown = f"the certificate shows that none{budget} costs less than {in_words(checked.report.cost.total - gap)}."
    if gap:
        return f"The proven gap is {in_words(gap)}: {shown}", ""
    return f"The proven gap is 0, so the solution is optimal{' for its budget' if budget else ''}: {shown}", GOOD


def _gap_cell(checked: Checked, naming: Naming) -> object:
    gap = checked.proven_gap
    return Text("optimal", GOOD) if gap == 0 else "-" if gap is None else naming.cost(gap)


def _claim(checked: Checked, claim: int) -> tuple[str, str]:
    report = checked.report
    total = report.cost.total
    if not checked.feasible:
        return f"The claimed cost {claim:,} is false: an infeasible solution has none.", BAD
    if claim == total:
        return f"The claimed cost {claim:,} is true.", GOOD
    error = f"{abs(total - claim):,} too {'low' if claim < total else 'high'}"
    least = report.official.certified_bound if report.official else report.lower_bound
    floor = ", and below the lower bound" if claim < least else ""
    return f"The claimed cost {claim:,} is false: it is {error}{floor}.", BAD


def _terms(instance: Instance, report: Report, before: Placement, after: Placement, complete: bool) -> None:
    naming = Naming(instance)

    def row(label: str, old: int, new: int, style: str = "") -> list[object]:
        sign = "+" if new > old else ""
        change = "" if new == old else sign + naming.cost(new - old)
        return [Text(text, style) for text in (label, naming.cost(old), naming.cost(new), change)]

    old, new = _own_loads(instance, before), _own_loads(instance, after)
    resources = [r for r in range(naming.resources) if instance.load_weight[r] or not naming.names]
    resources.sort(key=lambda r: (-new[r], -old[r]))
    cut = len(resources) if complete or len(resources) == _RESOURCES + 1 else _RESOURCES
    marks = [" (transient)" if is_transient else "" for is_transient in instance.transient]
    loads = [row(f"  {naming.of('resource', r)}{marks[r]}", old[r], new[r], "dim") for r in resources[:cut]]
    if rest := resources[cut:]:
        loads.append(row(f"  {len(rest)} more resources", sum(old[r] for r in rest), sum(new[r] for r in rest), "dim"))
    rows = []
    for term, title in term_titles(instance).items():
        rows.append(row(title, getattr(report.original_cost, term), getattr(report.cost, term)))
        rows += loads if term == "load" else []
    total = row("total", report.original_cost.total, report.cost.total, "bold")
    show(["cost", "original", "solution", "change"], [*rows, total])


def _own_loads(instance: Instance, at: Placement) -> list[int]:
    """By resource. Under the goal `even`, what lies above a further line counts for that line's resource."""
    loads = costs.load_by_resource(instance, at)
    if isinstance(instance, Cluster):
        for r in range(instance.num_own_resources, instance.num_resources):
            word, subject = instance.policy(r)
            if word == LINE:
                loads[instance.names.resources.index(subject)] += loads[r]
    return loads


def _machines(instance: Instance, at: Placement, complete: bool) -> None:
    load, balance = costs.load_by_machine(instance, at), costs.balance_by_machine(instance, at)
    own, over = (load + balance).tolist(), costs.overload(instance, at)
    naming, most = Naming(instance), None if complete else 4
    labels = np.array([naming.of("resource", r) if naming.names else f"r{r}" for r in range(naming.resources)], object)
    costly = sorted((m for m, cost in enumerate(own) if cost), key=lambda m: -own[m])

    titles = term_titles(instance)
    shown = {titles[term]: by_machine for term, by_machine in (("load", load), ("balance", balance)) if term in titles}

    def figures(machines: list[int]) -> list[str]:
        return [naming.cost(by_machine[machines].sum()) for by_machine in shown.values()]

    rows = [
        [naming.of("machine", m), listing(labels[over[m, : len(labels)] > 0].tolist(), most), *figures([m])]
        for m in costly[: None if complete else _MACHINES]
    ]
    if rest := costly[len(rows) :]:
        rows.append([f"{len(rest):,} more", "", *figures(rest)])
    if rows:
        resources = "too full of" if goal_of(instance).evens_out else "resources over safety"
        show(["costliest", resources, *shown], rows, names=2)
