"""Describe an instance: its sizes, how tight its resources are, and its original assignment."""

import argparse
from collections.abc import Callable
from typing import Any

import numpy as np

from checker import Cluster, Instance, check
from checker.clusters.cluster import EVENING, as_tables
from mrp_suite.cli import arguments, display
from mrp_suite.cli.text import emit
from mrp_suite.solving.obstacles import obstacles
from mrp_suite.wording.naming import Naming
from mrp_suite.wording.records import record_fields
from mrp_suite.wording.text import listing, one_line, points, share
from mrp_suite.wording.usage import Use, drained, drained_sentence, goal_of, uses
from mrp_suite.wording.violations import Findings

_MAX_NAMED_GROUPS = 1_000  # of one policy; more are only counted


def configure(parser: argparse.ArgumentParser) -> None:
    arguments.add_instance(parser)


def execute(args: argparse.Namespace) -> int:
    instance = arguments.load(args)
    report = check(instance, instance.original)
    sizes, resources, known = _sizes(instance), _resources(instance), report.official
    costs = {"original_cost": report.cost.total, "lower_bound": report.lower_bound}
    published = {key: getattr(known, key, None) for key in ("competition_best", "best_published")} | record_fields(
        known
    )
    reasons, naming = [] if report.feasible else obstacles(instance), Naming(instance)
    if args.json:
        identity = {"instance": known.name if known else None, "digest": instance.digest}
        state = {"original_feasible": report.feasible, "obstacles": reasons, "by_resource": resources}
        emit({**identity, **sizes, **costs, **published, **state, **_of_tables(instance)})
        return 0

    display.say(f"Official instance {known.name}" if known else f"Instance {args.model}", "bold")
    if report.feasible:
        score = "" if naming.names else f", with ROADEF_LB {points(report.roadef_lb_score)}"
        display.say(f"The original assignment is feasible{score}")
    else:
        findings = Findings(instance, instance.original, report)
        display.say(f"The original assignment is INFEASIBLE: {findings.tally()}", display.BAD)
        display.show(["violation", "where"], findings.lines(), names=2)
    for reason in reasons[:5]:
        display.say(f"No feasible solution exists: {reason}", display.BAD)
    kinds = ("process", "service", "machine")
    weights = {f"{kind} move weight": getattr(instance, f"{kind}_move_weight") for kind in kinds}
    figures = sizes | ({} if naming.names else weights) | {key: naming.cost(cost) for key, cost in costs.items()}
    if known:
        figures |= published
    if naming.names:
        figures = {key: value for key, value in figures.items() if value not in (0, "0") or key == "original_cost"}
    display.show(["", ""], [(key.replace("_", " "), value) for key, value in figures.items()])
    _show_resources(instance)
    if isinstance(instance, Cluster):
        _show_tables(instance)
    return 0


def _show_resources(instance: Instance) -> None:
    naming = Naming(instance)
    goal = goal_of(instance)

    def demand(use: Use) -> int:
        return instance.unrounded.requirement[:, use.resource].sum()

    columns: dict[str, Callable[[Use], object]] = {
        "resource": lambda use: one_line(naming.bare("resource", use.resource))
    }
    if not naming.names or instance.transient[: naming.resources].any():
        columns["transient"] = lambda use: "yes" if instance.transient[use.resource] else ""
    names = len(columns)
    if goal.has_safety_lines:
        columns["weight"] = lambda use: _load_weight(instance, use.resource)
    columns["demand"] = lambda use: naming.amount(use.resource, demand(use))
    columns["of capacity"] = lambda use: share(demand(use), use.total_capacity, 1)
    if goal.has_safety_lines:
        columns["of safety"] = lambda use: share(demand(use), use.line[~use.is_drained].sum(), 1)
    if goal.evens_out:
        columns["level"] = Use.level
        columns["emptiest machine"] = lambda use: use.emptiest(use.before)
        columns["fullest machine"] = lambda use: use.fullest(use.before)
    rows = [[cell(use) for cell in columns.values()] for use in uses(instance, instance.original)]
    display.show(list(columns), rows, names=names)
    if sentence := drained_sentence(instance):
        display.say(sentence)


def _load_weight(instance: Instance, r: int) -> object:
    if not isinstance(instance, Cluster):
        return int(instance.load_weight[r])
    return f"{float(int(instance.load_weight[r]) / instance.names.units[r] / instance.names.cost_scale):.6g}"


def _show_tables(cluster: Cluster) -> None:
    display.show(["left open by the tables", "default taken"], cluster.defaults.items(), names=2)
    display.say()
    display.say(f"Goal: {cluster.goal}. Policies in use: {one_line(listing(_policies(cluster), 20)) or 'none'}")
    for name, how in cluster.rounded.items():
        display.say(f"{one_line(name)} is rounded for the solvers: {how}", display.NOTE)
    if cluster.names.cost_scale > 1:
        display.say(f"In JSON, flags and certificates, costs are {cluster.names.cost_scale:,} times those shown here")


def _policies(cluster: Cluster) -> list[str]:
    names = cluster.names
    own = [policy for policy in names.policies if policy.partition(" ")[0] not in ("placed", "conflict", *EVENING)]
    apart = [names.services[s] for s in names.apart]
    return own + _groups("apart", apart) + _groups("together", list(Naming(cluster).groups.values()))


def _groups(policy: str, names: list[str]) -> list[str]:
    if len(names) > _MAX_NAMED_GROUPS:
        return [f"{policy} ({len(names):,} groups)"]
    return [f"{policy} {name}" for name in names]


def _of_tables(instance: Instance) -> dict[str, Any]:
    if not isinstance(instance, Cluster):
        return {}
    settled = {"goal": instance.goal, "defaults": instance.defaults, "rounded": instance.rounded}
    return settled | {"policies": _policies(instance), "cost_scale": instance.names.cost_scale}


def _sizes(instance: Instance) -> dict[str, int]:
    naming = Naming(instance)
    return {
        "processes": as_tables(instance).listed.num_processes,
        "machines": naming.hosts,
        "resources": naming.resources,
        "services": instance.num_services,
        "locations": len(set(instance.location.tolist())),
        "neighbourhoods": len(set(instance.neighbourhood.tolist())),
        "dependencies": len(instance.dependencies),
        "balance_triples": int((instance.balance[:, 1] < naming.resources).sum()),
    }


def _resources(instance: Instance) -> list[dict[str, Any]]:
    naming = Naming(instance)
    exact = instance.unrounded
    in_use = np.flatnonzero(~drained(instance))
    amounts = {
        "demand": exact.requirement,
        "capacity": exact.capacity[in_use],
        "safety_capacity": exact.safety_capacity[in_use],
    }
    return [
        ({"name": naming.bare("resource", r)} if naming.names else {})
        | {"transient": bool(instance.transient[r]), "load_weight": int(instance.load_weight[r])}
        | {key: naming.number(r, table[:, r].sum()) for key, table in amounts.items()}
        for r in range(naming.resources)
    ]
