"""The fullest that a machine gets during the steps, where that is more than it holds before and after them."""

from collections.abc import Sequence
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from checker import Instance, Move
from checker.clusters.cluster import as_tables
from checker.placement import Placement
from checker.steps import end_state
from mrp_suite.wording.naming import Naming


class Peak(NamedTuple):
    """The last three are shares of the machine's capacity."""

    step: int
    machine: int
    resource: int
    share: float
    before: float
    after: float


def peak_of(instance: Instance, moves: Sequence[Move]) -> Peak | None:
    """The moves must have passed `replay`. A moving process counts on both machines, as it does there."""
    listed, own = as_tables(instance).listed, slice(as_tables(instance).num_own_resources)
    machine = listed.original.copy()
    need = listed.requirement[:, own]
    is_transient = listed.transient[own]
    before, after = (
        Placement(listed, at).usage[:, own] for at in (machine, as_tables(instance).by_row(end_state(instance, moves)))
    )
    usage = before.copy()
    level = np.maximum(before, after)
    capacity = np.maximum(listed.capacity[:, own], 1)

    def taken(processes: Any, machines: Any) -> Any:
        return need[processes] * ~np.outer(listed.original[processes] == machines, is_transient)

    highest = None
    for number, step in groupby(sorted(moves, key=lambda move: move.step), key=lambda move: move.step):
        pairs = [(move.process, move.target) for move in step if move.target != machine[move.process]]
        processes, targets = np.array(pairs, np.int64).reshape(-1, 2).T
        np.add.at(usage, targets, taken(processes, targets))
        shares = np.where(usage[targets] > level[targets], usage[targets] / capacity[targets], 0)
        if shares.max(initial=0) > (highest.share if highest else 0):
            place, r = divmod(int(shares.argmax()), shares.shape[1])
            m = int(targets[place])
            highest = Peak(number, m, r, *(float(one[m, r] / capacity[m, r]) for one in (usage, before, after)))
        np.subtract.at(usage, machine[processes], taken(processes, machine[processes]))
        machine[processes] = targets
    return highest


def peak_sentence(instance: Instance, peak: Peak | None) -> str:
    if not peak:
        return "No machine gets fuller on the way than it is before or after"
    naming = Naming(as_tables(instance).listed)
    place = f"{naming.of('machine', peak.machine)} has {peak.share:.1%} of its {naming.of('resource', peak.resource)}"
    return (
        f"The peak is in step {peak.step}: {place} in use, against {peak.before:.1%} before and {peak.after:.1%} after"
    )


def peak_fields(instance: Instance, peak: Peak | None) -> dict[str, Any] | None:
    """For JSON."""
    if not peak:
        return None
    naming = Naming(as_tables(instance).listed)
    names = {"machine": naming.bare("machine", peak.machine), "resource": naming.bare("resource", peak.resource)}
    return peak._asdict() | names
