"""Steps in words: a fault of their replay, a cycle, and a row for each move."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from checker import Instance, Move
from checker.clusters.cluster import as_tables
from checker.steps import Fault
from mrp_suite.wording.naming import Naming
from mrp_suite.wording.text import count, listing, one_line

PARKS = "parks"
_OBSTACLES = {
    "room": "a lack of room",
    "service": "another process of the same service",
    "rule": "a spread, a dependency or a `together` group",
    "requires": "the column `requires`",
    "apart": "the column `apart`",
    "cordon": "a cordon",
    "drain": "a drain",
}


def summary(steps: int, moves: int, parked: int) -> str:
    return f"{count(moves, 'move')} in {count(steps, 'step')}" + (f", {parked:,} of them to park" if parked else "")


def fault_sentence(instance: Instance, fault: Fault) -> str:
    listed = as_tables(instance.unrounded).listed
    naming, kind = Naming(listed), _kind(listed, fault)
    process, machine = naming.of("process", fault.process), naming.of("machine", fault.machine)
    service = int(listed.service[fault.process])
    if kind == "from":
        where = f"on {machine}" if fault.machine < naming.hosts else "not placed yet"
        return f"step {fault.step}: {process} is {where}, and not where the step says that it comes from"
    if kind in ("twice", "pinned"):
        return f"step {fault.step}: {process} {'moves twice' if kind == 'twice' else f'is pinned to {machine}'}"
    if kind == "capacity" and fault.resource is not None and fault.usage is not None:
        usage = naming.amount(fault.resource, fault.usage)
        capacity = naming.amount(fault.resource, listed.capacity[fault.machine, fault.resource])
        cause = f"{naming.of('resource', fault.resource)} there would be {usage} of {capacity} until the step ends"
        if listed.transient[fault.resource]:
            cause += ". It is transient, so what has left still counts"
    elif fault.depends_on:
        needing, needed = (naming.of("service", s) for s in fault.depends_on)
        cause = f"{needing} would be in a neighbourhood without {needed}"
    elif kind == "together" and (together := as_tables(instance).together):
        cause = f"group {one_line(together.groups[together.process[fault.process]])} would be split"
    else:
        subject = one_line(as_tables(listed).policy(fault.resource or 0)[1])
        rival = f"group {subject}" if fault.resource is not None else naming.of("service", service)
        cause = {
            "cordon": "that is cordoned",
            "drain": "that is drained",
            "requires": f"that lacks what is required: {subject}",
            "spread": f"{naming.of('service', service)} would have fewer than {listed.spread_min[service]} locations",
        }.get(kind, f"another process of {rival} is there until the step ends")
    return f"step {fault.step}: {process} cannot move to {machine}: {cause}"


def fault_fields(instance: Instance, fault: Fault) -> dict[str, Any]:
    """For JSON."""
    naming, kind = Naming(as_tables(instance).listed), _kind(as_tables(instance).listed, fault)
    return {
        "kind": kind,
        "step": fault.step,
        "process": naming.bare("process", fault.process),
        "machine": naming.bare("machine", fault.machine) if fault.machine < naming.hosts else None,
        "resource": naming.bare("resource", fault.resource or 0) if kind == "capacity" else None,
        "message": fault_sentence(instance, fault),
    }


def cycle_sentence(instance: Instance, cycle: Sequence[Move], obstacles: list[str] | None) -> str:
    """`obstacles` is what keeps those processes from all other machines, or None if nothing does."""
    if obstacles is None:
        parking = "Parking one of them on a third machine did not lead to an order"
    elif obstacles:
        causes = " and ".join(_OBSTACLES[one] for one in obstacles)
        parking = f"None can be parked on a third machine, because of {causes}"
    else:
        parking = "There is no third machine to park one on"
    return f"these moves wait for each other: {_listed(instance, cycle)}. {parking}"


def too_wide_sentence(instance: Instance, moves: Sequence[Move]) -> str:
    limits = "--moves-per-step or --moves-per-machine allows"
    cause = f"these moves keep a rule or a group only if they share a step, and are more than {limits}"
    return f"{cause}: {_listed(instance, moves)}"


def _listed(instance: Instance, moves: Sequence[Move]) -> str:
    return listing(
        [f"{process} ({source or 'new'} -> {target})" for _, process, source, target in rows(instance, moves)], 12
    )


def cycle_fields(instance: Instance, cycle: Sequence[Move]) -> list[dict[str, Any]]:
    naming = Naming(as_tables(instance).listed)
    process, machine = partial(naming.bare, "process"), partial(naming.bare, "machine")
    return [{"process": process(p), "from": machine(source or 0), "to": machine(m)} for _, p, source, m in cycle]


def unordered(instance: Instance, solution: Any) -> list[Move]:
    home = as_tables(instance).listed.original
    destination = as_tables(instance).by_row(solution)
    return [Move(0, p, int(home[p]), int(destination[p])) for p in (destination != home).nonzero()[0].tolist()]


def rows(instance: Instance, moves: Sequence[Move]) -> list[tuple[int, str, str, str]]:
    """The step, the process and both machines."""
    naming = Naming(as_tables(instance).listed)

    def machine(m: int | None) -> str:
        return "" if m is None or m >= naming.hosts else one_line(naming.bare("machine", m))

    return [(step, one_line(naming.bare("process", p)), machine(source), machine(m)) for step, p, source, m in moves]


def purposes(moves: Sequence[Move], reasons: Mapping[int, str]) -> list[str]:
    """Of each move: its process's reason, if it is that one's last."""
    last = {move.process: place for place, move in enumerate(moves)}
    return [reasons.get(move.process, "returns") if last[move.process] == k else PARKS for k, move in enumerate(moves)]


def _kind(listed: Instance, fault: Fault) -> str:
    naming = Naming(listed)
    if fault.kind == "conflict" and naming.is_apart(listed.service[fault.process]):
        return "apart"
    return fault.kind if fault.resource is None else as_tables(listed).policy(fault.resource)[0] or fault.kind
