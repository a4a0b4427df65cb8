"""What `mrp solve` shows at its end."""

import argparse
from typing import Any

import numpy as np

from checker import Cluster, Instance, check, score
from checker.instance import Array
from checker.placement import Placement
from mrp_suite.cli import display, watching
from mrp_suite.cli.text import emit
from mrp_suite.solving.result import Result
from mrp_suite.wording.naming import Naming
from mrp_suite.wording.obstacles import obstacles
from mrp_suite.wording.text import count, points
from mrp_suite.wording.violations import Findings

_MOVES, _REASONS = 50, 10  # rows that are shown
_NO_PACKING = "no packing of the processes keeps every constraint, as is certified in integer arithmetic"


def show(args: argparse.Namespace, instance: Instance, result: Result) -> None:
    if result.lower_bound is None:
        _impossible(args, obstacles(instance) or [_NO_PACKING])
    elif result.assignment is not None:
        _solved(args, instance, result, result.assignment, result.lower_bound)
    else:
        _unrepaired(args, instance, instance.original if result.nearest is None else result.nearest)


def _solved(args: argparse.Namespace, instance: Instance, result: Result, solution: Array, bound: int) -> None:
    report = check(instance, solution)
    cost = report.cost.total
    if args.json:
        fields: dict[str, Any] = {"feasible": True, "cost": cost, "lower_bound": bound, "proven_gap": cost - bound}
        fields |= {"roadef_lb_score": report.roadef_lb_score, "roadef_score": report.roadef_score}
        fields |= {"iterations": result.iterations, **watching.ending_fields(result), "moved": report.moved}
        emit({**fields, "output": watching.saved_as(args.output, result), "kept": result.kept})
        return
    display.say(f"Feasible solution of cost {cost:,}", display.GOOD)
    if isinstance(instance, Cluster):
        _moves(instance, solution)
        _use(instance, solution)
    else:
        official = f", ROADEF score {points(report.roadef_score)}" if report.official else ""
        display.say(f"Original {report.original_cost.total:,}, ROADEF_LB {points(report.roadef_lb_score)}{official}")
    if cost == bound:
        display.say("It is optimal, certified in integer arithmetic", display.GOOD)
    elif args.gap is not None or args.certificate:
        gap = points(score(cost, bound, report.original_cost.total))
        display.say(f"Certified lower bound {bound:,}: the proven gap is {cost - bound:,} ({gap} score points)")
    watching.show_ending(args, result, args.algorithm or "The run")
    if not args.output:
        display.say("Not saved: -o FILE keeps the solution")


def _impossible(args: argparse.Namespace, reasons: list[str]) -> None:
    if args.json:
        emit({"feasible": False, "cost": None, "output": None, "obstacles": reasons, "violations": []})
        return
    display.say("INFEASIBLE  no feasible solution exists", display.BAD)
    for reason in reasons[:_REASONS]:
        display.say(f"  {reason}")
    if len(reasons) > _REASONS:
        display.say(f"  ... and {len(reasons) - _REASONS:,} more; --json lists them")


def _unrepaired(args: argparse.Namespace, instance: Instance, nearest: Array) -> None:
    findings = Findings(instance, nearest, check(instance, nearest))
    if args.json:
        emit({"feasible": False, "cost": None, "output": None, "obstacles": [], "violations": findings.fields()})
        return
    display.say(f"NO SOLUTION FOUND  the nearest assignment still violates {findings.tally()}", display.BAD)
    display.show(["violation", "where and why"], findings.lines(), names=2)
    display.say("Nothing was saved. One may still exist: allow more time, or ask mrp exact")


def _moves(cluster: Cluster, solution: Array) -> None:
    moves = [[row["process"], row["from"], row["machine"]] for row in cluster.plan(solution) if row["from"]]
    display.say(count(len(moves), "move"))
    if moves:
        display.show(["process", "from", "to"], moves[:_MOVES], names=3)
    if len(moves) > _MOVES:
        display.say(f"... and {len(moves) - _MOVES:,} more, which the plan lists")


def _use(cluster: Cluster, solution: Array) -> None:
    naming, before, after = Naming(cluster), *(Placement(cluster, at).usage for at in (cluster.original, solution))
    rows = []
    for r, name in enumerate(cluster.names.resources):
        capacity, safety = cluster.capacity[:, r], cluster.safety_capacity[:, r]
        fullest = (f"{(usage[:, r] / np.maximum(capacity, 1)).max():.0%}" for usage in (before, after))
        above = (naming.amount(r, np.maximum(usage[:, r] - safety, 0).sum()) for usage in (before, after))
        used = f"{naming.amount(r, after[:, r].sum())} of {naming.amount(r, capacity.sum())}"
        rows.append([name, used, " -> ".join(fullest), " -> ".join(above)])
    display.show(["resource", "in use", "fullest machine", "above safety"], rows)
    display.say()
