"""Describe an instance: its sizes, how tight its resources are, and its original assignment."""

import argparse
from typing import Any

from checker import Instance, check
from mrp_suite.cli import arguments, display, explain
from mrp_suite.cli.text import emit, points


def configure(parser: argparse.ArgumentParser) -> None:
    arguments.add_instance(parser)


def execute(args: argparse.Namespace) -> int:
    instance = arguments.load(args)
    report = check(instance, instance.original)
    sizes, resources, known = _sizes(instance), _resources(instance), report.official
    costs = {"original_cost": report.cost.total, "lower_bound": report.lower_bound}
    published = {key: getattr(known, key, None) for key in ("competition_best", "best_published")}
    if args.json:
        identity = {"instance": known.name if known else None, "digest": instance.digest}
        emit(
            {**identity, **sizes, **costs, **published, "original_feasible": report.feasible, "by_resource": resources}
        )
        return 0

    display.say(f"Official instance {known.name}" if known else f"Instance {args.model}", "bold")
    if report.feasible:
        display.say(f"The original assignment is feasible, with ROADEF_LB {points(report.roadef_lb_score)}")
    else:
        display.say(f"The original assignment is INFEASIBLE: {explain.tally(report.violations)}", display.BAD)
        display.show(["violation", "where"], explain.lines(report.violations), names=2)
    weights = {
        f"{kind} move weight": getattr(instance, f"{kind}_move_weight") for kind in ("process", "service", "machine")
    }
    figures = sizes | weights | costs | (published if known else {})
    display.show(["", ""], [(key.replace("_", " "), value) for key, value in figures.items()])
    rows = [
        [r, "yes" * row["transient"], row["load_weight"], row["demand"]]
        + [f"{row['demand'] / row[key]:.1%}" if row[key] else "-" for key in ("capacity", "safety_capacity")]
        for r, row in enumerate(resources)
    ]
    display.show(["resource", "transient", "weight", "demand", "of capacity", "of safety"], rows, names=2)
    return 0


def _sizes(instance: Instance) -> dict[str, int]:
    return {
        "processes": instance.num_processes,
        "machines": instance.num_machines,
        "resources": instance.num_resources,
        "services": instance.num_services,
        "locations": len(set(instance.location.tolist())),
        "neighbourhoods": len(set(instance.neighbourhood.tolist())),
        "dependencies": len(instance.dependencies),
        "balance_triples": len(instance.balance),
    }


def _resources(instance: Instance) -> list[dict[str, Any]]:
    columns = {
        "transient": instance.transient,
        "load_weight": instance.load_weight,
        "demand": instance.requirement.sum(axis=0),
        "capacity": instance.capacity.sum(axis=0),
        "safety_capacity": instance.safety_capacity.sum(axis=0),
    }
    return [{key: values[r].item() for key, values in columns.items()} for r in range(instance.num_resources)]
