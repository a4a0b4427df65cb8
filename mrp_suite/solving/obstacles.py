"""The proofs of `infeasibility`, in words."""

from checker import Instance
from checker.clusters.cluster import as_tables
from mrp_suite.solving.infeasibility import Obstacle, find_obstacles, resources_of
from mrp_suite.wording.naming import Naming
from mrp_suite.wording.text import count, one_line

_SENTENCES = {
    "total": "{resource}: {needed} needed, {available} {in_all}",
    "held": "{machine}, {resource}: {needed} of {available} is held even by what leaves, as it is transient",
    "pinned load": "{machine}, {resource}: {needed} of {available} is pinned there",
    "pinned to drained": "{process} is pinned to {machine}, which is drained",
    "pinned": "{process} is pinned to {machine}, which cannot hold it",
    "no label": "{process} must {move}, and requires {subject}, which no open machine has",
    "too large": "{process} must {move}, and fits on no machine that may take it",
    "no room": "{process} must {move}, and no machine has room for it, as {resource} is transient and so stays taken "
    "by what leaves. If the aim is a safe order of the moves, drop that setting and ask for --steps",
    "together and apart": "{process} must be together, but {group} keeps two of them apart",
    "crowded": "{group} has {needed_processes} and {machines_remain}",
    "one on each": "{group} has {needed_processes} and {machines_remain}; if each is its machine's agent, mark it in "
    "the column 'local'",
    "pinned twice": "{group} has two processes pinned to {machine}",
    "few processes": "{group} needs {needed_locations} and has {available_processes}",
    "few locations": "{group} needs {needed_locations} and {locations_remain}",
    "empty service": "{group} depends on {other_service}, which has no process",
}
_CLOSINGS = {"drain": "draining", "cordon": "cordoning"}


def obstacles(instance: Instance) -> list[str]:
    naming = Naming(instance)
    closings = " and ".join(word for policy, word in _CLOSINGS.items() if resources_of(instance, policy))
    in_all = f"left after {closings}" if closings else "in all"
    found = find_obstacles(instance)
    return [_SENTENCES[one.kind].format(in_all=in_all, **_words(instance, naming, one)) for one in found]


def _what_it_must_do(naming: Naming, process: int, home: int) -> str:
    if home < naming.hosts:
        return "move"
    return "be on one machine" if process in naming.groups else "be placed"


def _words(instance: Instance, naming: Naming, obstacle: Obstacle) -> dict[str, str]:
    _, _, _, process, machine, resources, services = obstacle
    needed = int(obstacle.needed)  # as a count; an amount may be a fraction
    available = int(obstacle.available)
    remain = "remains" if available == 1 else "remain"
    words = {
        "process": naming.of("process", process),
        "machine": naming.of("machine", machine),
        "move": _what_it_must_do(naming, process, machine),
        "needed_processes": count(needed, "process"),
        "needed_locations": count(needed, "location"),
        "available_processes": count(available, "process"),
        "machines_remain": f"{count(available, 'machine')} {remain}",
        "locations_remain": f"{count(available, 'location')} {remain}",
    }
    if services:
        words |= {"group": naming.of("service", services[0]), "other_service": naming.of("service", services[-1])}
    elif resources and (policy := as_tables(instance).policy(resources[0])[0]):
        words["subject"] = one_line(";".join(as_tables(instance).policy(r)[1] for r in resources))
        words["group"] = f"{'group' if policy == 'apart' else 'service'} {words['subject']}"
    elif resources:
        words["resource"] = ", ".join(naming.of("resource", r) for r in resources)
        words["needed"] = naming.amount(resources[0], obstacle.needed)
        words["available"] = naming.amount(resources[0], obstacle.available)
    return words
