"""Describe an instance: its sizes, how tight its resources are, and its original assignment."""

import argparse
from typing import Any

from checker import Cluster, Instance, check
from mrp_suite.cli import arguments, display
from mrp_suite.cli.text import emit
from mrp_suite.wording.naming import Naming
from mrp_suite.wording.obstacles import obstacles
from mrp_suite.wording.text import points
from mrp_suite.wording.violations import Findings


def configure(parser: argparse.ArgumentParser) -> None:
    arguments.add_instance(parser)


def execute(args: argparse.Namespace) -> int:
    instance = arguments.load(args)
    report = check(instance, instance.original)
    sizes, resources, known = _sizes(instance), _resources(instance), report.official
    costs = {"original_cost": report.cost.total, "lower_bound": report.lower_bound}
    published = {key: getattr(known, key, None) for key in ("competition_best", "best_published")}
    reasons, naming = [] if report.feasible else obstacles(instance), Naming(instance)
    if args.json:
        identity = {"instance": known.name if known else None, "digest": instance.digest}
        state = {"original_feasible": report.feasible, "obstacles": reasons, "by_resource": resources}
        emit({**identity, **sizes, **costs, **published, **state, **_of_tables(instance)})
        return 0

    display.say(f"Official instance {known.name}" if known else f"Instance {args.model}", "bold")
    if report.feasible:
        display.say(f"The original assignment is feasible, with ROADEF_LB {points(report.roadef_lb_score)}")
    else:
        findings = Findings(instance, instance.original, report)
        display.say(f"The original assignment is INFEASIBLE: {findings.tally()}", display.BAD)
        display.show(["violation", "where"], findings.lines(), names=2)
    for reason in reasons[:5]:
        display.say(f"No feasible solution exists: {reason}", display.BAD)
    weights = {
        f"{kind} move weight": getattr(instance, f"{kind}_move_weight") for kind in ("process", "service", "machine")
    }
    figures = sizes | weights | costs | (published if known else {})
    display.show(["", ""], [(key.replace("_", " "), value) for key, value in figures.items()])
    rows = [
        [naming.bare("resource", r), "yes" * row["transient"], row["load_weight"]]
        + [naming.amount(r, instance.requirement[:, r].sum())]
        + [f"{row['demand'] / row[key]:.1%}" if row[key] else "-" for key in ("capacity", "safety_capacity")]
        for r, row in enumerate(resources)
    ]
    display.show(["resource", "transient", "weight", "demand", "of capacity", "of safety"], rows, names=2)
    if isinstance(instance, Cluster):
        display.show(["left open by the tables", "default taken"], instance.defaults.items(), names=2)
        display.say()
        display.say(f"Policies in use: {', '.join(instance.names.policies) or 'none'}")
    if isinstance(instance, Cluster) and instance.names.cost_scale > 1:
        display.say(f"All costs are {instance.names.cost_scale:,} times those by the tables' weights")
    return 0


def _of_tables(instance: Instance) -> dict[str, Any]:
    if not isinstance(instance, Cluster):
        return {}
    return {"defaults": instance.defaults, "policies": instance.names.policies, "cost_scale": instance.names.cost_scale}


def _sizes(instance: Instance) -> dict[str, int]:
    return {
        "processes": instance.num_processes,
        "machines": instance.num_machines,
        "resources": Naming(instance).resources,
        "services": instance.num_services,
        "locations": len(set(instance.location.tolist())),
        "neighbourhoods": len(set(instance.neighbourhood.tolist())),
        "dependencies": len(instance.dependencies),
        "balance_triples": len(instance.balance),
    }


def _resources(instance: Instance) -> list[dict[str, Any]]:
    naming = Naming(instance)
    amounts = {
        "demand": instance.requirement,
        "capacity": instance.capacity,
        "safety_capacity": instance.safety_capacity,
    }
    return [
        ({"name": naming.bare("resource", r)} if naming.names else {})
        | {"transient": bool(instance.transient[r]), "load_weight": int(instance.load_weight[r])}
        | {key: naming.number(r, table[:, r].sum()) for key, table in amounts.items()}
        for r in range(naming.resources)
    ]
