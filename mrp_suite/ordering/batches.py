"""An order as a sequence of *batches*: single moves, and the few that keep a rule only if they share a step."""

from typing import NamedTuple

from checker import Move
from mrp_suite.ordering.traffic import Rule, Step, Traffic


class Batch(NamedTuple):
    targets: Step
    moves: list[Move]  # the same by row, with their sources
    rules: set[Rule]  # that it bears on


def batches_of(start: Traffic, steps: list[Step]) -> list[Batch]:
    traffic, batches = start.copy(), []
    for step in steps:
        for part in parts_of(traffic, step):
            batches.append(Batch(part, traffic.moves_of(part), traffic.rules_at_stake(part)))
            traffic.carry_out(part)
    return batches


def parts_of(traffic: Traffic, step: Step) -> list[Step]:
    """In a sequence in which each keeps the rules. The traffic is left as it was."""
    bound = {u: m for u, m in step.items() if traffic.rules_at_stake({u: m})}
    free = [{u: m} for u, m in step.items() if u not in bound]
    sources, singles, left = {u: int(traffic.machine[u]) for u in bound}, [], dict(bound)
    while True:
        before = len(left)
        for u, m in list(left.items()):
            if not traffic.changes({u: m}).broken:
                singles.append({u: left.pop(u)})
                traffic.carry_out({u: m})
        if len(left) == before:
            break
    joint = _joined_by_rules(traffic, left)
    is_sound = not any(traffic.changes(part).broken for part in joint)  # a single move may have mended a rule
    traffic.carry_out({u: sources[u] for single in singles for u in single})
    return free + (singles + joint if is_sound else _joined_by_rules(traffic, bound))


def _joined_by_rules(traffic: Traffic, step: Step) -> list[Step]:
    parts: list[tuple[Step, set[Rule]]] = []
    for u, m in step.items():
        part, rules = {u: m}, traffic.rules_at_stake({u: m})
        for other in [other for other in parts if not other[1].isdisjoint(rules)]:
            parts.remove(other)
            part, rules = other[0] | part, other[1] | rules
        parts.append((part, rules))
    return [part for part, _ in parts]
