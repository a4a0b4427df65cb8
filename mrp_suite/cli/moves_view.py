"""A solution's moves, in their order and with their reasons."""

from collections import Counter
from typing import Any

from checker import Instance
from checker.instance import Array
from mrp_suite.cli import display
from mrp_suite.ordering.causes import parking_obstacles
from mrp_suite.ordering.order import Order
from mrp_suite.ordering.reasons import REASONS, reasons
from mrp_suite.wording import steps
from mrp_suite.wording.peaks import peak_fields, peak_of, peak_sentence
from mrp_suite.wording.text import count

_SHOWN = 50  # moves


def order_fields(instance: Instance, order: Order) -> dict[str, Any]:
    if not order.found:
        cycle = steps.cycle_fields(instance, order.cycle)
        return {"steps": None, "parked": None, "cycle": cycle, "order_proven": order.proven}
    counts = {"steps": order.steps, "parked": order.parked, "moves": len(order.moves)}
    peak = peak_fields(instance, peak_of(instance, order.moves))
    return counts | {"cycle": [], "order_proven": order.proven, "peak": peak}


def tally(why: dict[int, str]) -> dict[str, int]:
    counts = Counter(why.values())
    return {reason: counts[reason] for reason in REASONS if counts[reason]}


def show_order(instance: Instance, solution: Array, order: Order | None) -> dict[str, int]:
    """Without an order, the moves are listed by process. The result is their count by reason."""
    why = reasons(instance, solution)
    by_reason = tally(why)
    order = order if order and order.found else None
    moves = order.moves if order else steps.unordered(instance, solution)
    counts = ", ".join(_counted(number, reason) for reason, number in by_reason.items())
    total = steps.summary(order.steps, len(moves), order.parked) if order and moves else count(len(moves), "move")
    display.say(f"{total}: {counts}" if counts else total)
    rows = zip(steps.rows(instance, moves[:_SHOWN]), steps.purposes(moves, why), strict=False)
    first = 0 if order else 1
    if moves:
        header = ["step", "process", "from", "to", "why"][first:]
        display.show(header, [[*row, purpose][first:] for row, purpose in rows], names=len(header))
    if len(moves) > _SHOWN:
        display.say(f"... and {len(moves) - _SHOWN:,} more")
    if order and moves:
        display.say(peak_sentence(instance, peak_of(instance, moves)))
    return by_reason


def _counted(number: int, reason: str) -> str:
    """One makes room, and two make room."""
    return f"{number:,} {reason if number == 1 else reason.replace('s ', ' ', 1)}"


def show_no_order(instance: Instance, order: Order) -> None:
    if order.too_wide:
        cause = steps.too_wide_sentence(instance, order.cycle)
    elif order.cycle:
        cause = steps.cycle_sentence(instance, order.cycle, parking_obstacles(instance, order))
    else:
        cause = "none was found within the limits"
    display.say(f"NO ORDER FOUND  {cause}", display.BAD)
    verdict = "A search of all states shows that these moves have no order"
    display.say(verdict if order.proven else "An order may still exist")
