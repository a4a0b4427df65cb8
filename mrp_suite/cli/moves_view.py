"""A solution's moves, in their order and with their reasons."""

from collections import Counter
from typing import Any

from checker import Instance
from checker.instance import Array
from mrp_suite.cli import display
from mrp_suite.ordering.order import Order
from mrp_suite.ordering.reasons import REASONS, reasons
from mrp_suite.wording import steps
from mrp_suite.wording.text import count

_SHOWN = 50  # moves


def order_fields(instance: Instance, order: Order) -> dict[str, Any]:
    if not order.found:
        return {"steps": None, "parked": None, "cycle": steps.cycle_fields(instance, order.cycle)}
    return {"steps": order.steps, "parked": order.parked, "moves": len(order.moves), "cycle": []}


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
    return by_reason


def _counted(number: int, reason: str) -> str:
    """One makes room, and two make room."""
    return f"{number:,} {reason if number == 1 else reason.replace('s ', ' ', 1)}"


def show_no_order(instance: Instance, order: Order) -> None:
    display.say(f"NO ORDER FOUND  {steps.cycle_sentence(instance, order.cycle)}", display.BAD)
