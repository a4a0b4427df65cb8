"""What `mrp solve` shows at its end."""

import argparse
from typing import Any

from checker import Cluster, Instance, Report, check, score
from checker.instance import Array
from mrp_suite.cli import display, moves_view, watching
from mrp_suite.cli.text import emit
from mrp_suite.cli.use_view import show_use
from mrp_suite.ordering.greedy_repair import displaced
from mrp_suite.ordering.order import Order, order
from mrp_suite.ordering.reasons import FOLLOWS, FORCED, LOWERS_LOAD, MAKES_ROOM, reasons
from mrp_suite.solving.obstacles import obstacles
from mrp_suite.solving.result import Result, claim_of
from mrp_suite.wording import steps
from mrp_suite.wording.goals import goal_hints
from mrp_suite.wording.naming import Naming
from mrp_suite.wording.text import count, points
from mrp_suite.wording.usage import uses
from mrp_suite.wording.violations import Findings

_OBSTACLES = 10  # that are shown
_ORDERING_SECONDS = 2.0  # for an order that is only printed
_MAX_ORDERED_PROCESSES = 50_000  # likewise
_NO_PACKING = "no packing of the processes keeps every constraint, as is certified in integer arithmetic"


def show(args: argparse.Namespace, instance: Instance, result: Result) -> None:
    if result.forced_moves is not None:
        _over_budget(args, instance, result, result.forced_moves)
    elif result.assignment is None:
        _unsolved(args, instance, result)
    elif args.json:
        emit(_fields(args, instance, result, result.assignment))
    else:
        _solved(args, instance, result, result.assignment)


def _fields(args: argparse.Namespace, instance: Instance, result: Result, solution: Array) -> dict[str, Any]:
    report = check(instance, solution)
    claim = claim_of(instance, result)
    fields: dict[str, Any] = {"feasible": True, "cost": report.cost.total}
    fields |= {**claim.fields("lower_bound"), "proven_gap": claim.gap_of(report)}
    fields |= {"roadef_lb_score": report.roadef_lb_score, "roadef_score": report.roadef_score}
    fields |= {"iterations": result.iterations, **watching.ending_fields(result), "moved": report.moved}
    if isinstance(instance, Cluster):
        why = reasons(instance, solution)
        fields |= {"reasons": moves_view.tally(why), "cost_scale": instance.names.cost_scale}
    if result.ceiling:
        fields |= {"ceiling": result.ceiling, "ceiling_bound": result.ceiling_bound}
    if result.order:
        fields |= moves_view.order_fields(instance, result.order)
    return fields | {"output": watching.saved_as(args.output, result), "kept": result.kept}


def _solved(args: argparse.Namespace, instance: Instance, result: Result, solution: Array) -> None:
    report = check(instance, solution)
    naming = Naming(instance)
    ordered = result.order
    cost = report.cost.total
    display.say(f"Feasible solution of cost {naming.cost(cost)}", display.GOOD)
    if isinstance(instance, Cluster):
        ordered = ordered or _order_to_show(instance, solution)
        _plan(instance, solution, ordered, args.max_moves)
    else:
        official = f", ROADEF score {points(report.roadef_score)}" if report.official else ""
        display.say(f"Original {report.original_cost.total:,}, ROADEF_LB {points(report.roadef_lb_score)}{official}")
    _proven(args, instance, result, report, ordered)
    if ordered and ordered.found and ordered.parked:
        fewest = "No order of this plan has fewer, but" if ordered.proven else "Another order or"
        display.say(
            f"The cost leaves out {count(ordered.parked, 'move')} to park. {fewest} another plan may need fewer"
        )
    watching.show_ending(args, result, args.algorithm or "The run")
    if ordered and not ordered.found:
        moves_view.show_no_order(instance, ordered)
        if not args.steps:
            display.say("The moves cannot be carried out as listed; --steps FILE looks for a plan that can")
    elif ordered and watching.saved_as(args.steps, result):
        display.say(f"Saved {steps.summary(ordered.steps, len(ordered.moves), ordered.parked)} to {args.steps}")
    if not args.output and not args.steps:
        display.say("Not saved: -o FILE keeps the solution" + (", and --steps FILE its order" if ordered else ""))


def _proven(args: argparse.Namespace, instance: Instance, result: Result, report: Report, order: Order | None) -> None:
    naming = Naming(instance)
    claim = claim_of(instance, result)
    budget = claim.scope.budget
    cost = report.cost.total
    gap = claim.gap_of(report)
    assert gap is not None
    subject = "Its end state" if order and (order.parked or not order.found) else "It"
    if gap == 0:
        among = f" among the solutions{budget}" if budget else ""
        display.say(f"{subject} is optimal{among}, certified in integer arithmetic", display.GOOD)
        return
    if result.ceiling and cost == result.ceiling_bound:
        among = f"among the solutions{budget} that leave no machine above both its band and {result.ceiling:.1%}"
        display.say(f"{subject} is optimal {among}, certified in integer arithmetic", display.GOOD)
    is_narrowed = result.ceiling and (budget or result.ceiling_bound)
    is_asked = args.gap is not None or args.certificate
    if gap == cost and naming.names:
        if is_asked:
            display.say("Nothing is proven of how near it is to the optimum")
    elif is_asked or ((result.order or budget) and not is_narrowed):
        bound = cost - gap
        scored = "" if naming.names else f" ({points(score(cost, bound, report.original_cost.total))} score points)"
        fuller = ", to plans that may leave a machine fuller" if is_narrowed else ""
        finding = f"the proven gap is {naming.cost(gap)}{scored}{fuller}"
        display.say(f"Certified lower bound {naming.cost(bound)}{budget}: {finding}")


def _order_to_show(cluster: Cluster, solution: Array) -> Order | None:
    """Nobody asked for it, so it may take little time. Running out of that says nothing about the moves."""
    if cluster.num_processes > _MAX_ORDERED_PROCESSES:
        return None
    found = order(cluster, solution, time_limit=_ORDERING_SECONDS)
    return found if found.found or found.cycle else None


def _plan(cluster: Cluster, solution: Array, ordered: Order | None, max_moves: int | None) -> None:
    used = uses(cluster, solution)
    counts = moves_view.show_order(cluster, solution, ordered)
    if counts and not ordered:
        display.say(
            "The moves are listed in no order; --steps FILE looks for one that can be carried out", display.NOTE
        )
    show_use(cluster, used)
    display.say()
    needed = sum(counts.get(reason, 0) for reason in (FORCED, MAKES_ROOM, FOLLOWS))
    moves = len(ordered.moves) if ordered and ordered.found else sum(counts.values())
    is_budget_spent = max_moves is not None and moves >= max_moves
    for hint in goal_hints(cluster, used, needed, counts.get(LOWERS_LOAD, 0), is_budget_spent):
        display.say(hint, display.NOTE)


def _no_solution_fields(result: Result) -> dict[str, Any]:
    budget = {} if result.max_moves is None else {"max_moves": result.max_moves}
    return {"feasible": False, "cost": None, "output": None, **budget, **watching.ending_fields(result)}


def _none_found(result: Result, budget: str, advice: str) -> None:
    """Nothing is shown of the instance, or of the budget."""
    if result.stopped_by == "interrupt":
        display.say(f"INTERRUPTED  before a solution{budget} was found; one may still exist", display.NOTE)
    else:
        display.say(f"NO SOLUTION FOUND  one{budget} may still exist: {advice}", display.BAD)


def _over_budget(args: argparse.Namespace, instance: Instance, result: Result, forced: int) -> None:
    report = check(instance, instance.original if result.nearest is None else result.nearest)
    fewest = report.moved if report.feasible else None
    is_impossible = result.status == "infeasible"
    finding = f"at least {count(forced, 'move')} forced, and --max-moves is {args.max_moves:,}"
    if args.json:
        counts = {"forced_moves": forced, "fewest_moves": fewest}
        emit(
            _no_solution_fields(result) | {"violations": [], "obstacles": [finding] if is_impossible else [], **counts}
        )
        return
    if is_impossible:
        display.say(f"INFEASIBLE  {finding}", display.BAD)
    else:
        _none_found(result, claim_of(instance, result).scope.budget, "allow more time")
    display.say("Nothing was saved" + (f". A solution with {count(fewest, 'move')} exists" if fewest else ""))


def _unsolved(args: argparse.Namespace, instance: Instance, result: Result) -> None:
    nearest = instance.original if result.nearest is None else result.nearest
    findings = Findings(instance, nearest, check(instance, nearest))
    is_impossible = result.lower_bound is None
    causes = (obstacles(instance) or [_NO_PACKING]) if is_impossible else []
    left = int(displaced(instance, nearest).sum())
    placed = max(0, int(displaced(instance, instance.original).sum()) - left)
    if args.json:
        fields = _no_solution_fields(result) | {"obstacles": causes}
        is_plain = is_impossible and causes != [_NO_PACKING]
        emit(fields | {"violations": [] if is_plain else findings.fields(), "placed": placed, "left": left})
        return
    if is_impossible:
        display.say("INFEASIBLE  no feasible solution exists", display.BAD)
    else:
        _none_found(result, "", "allow more time, or ask mrp exact")
    for cause in causes[:_OBSTACLES]:
        display.say(f"  {cause}")
    if len(causes) > _OBSTACLES:
        display.say(f"  ... and {len(causes) - _OBSTACLES:,} more; --json lists them")
    progress = f" has {placed:,} placed, {left:,} left, and" if left else ""
    display.say(f"Nothing was saved. The nearest assignment{progress} still violates {findings.tally()}")
    display.show(["violation", "where and why"], findings.lines(), names=2)
