"""A goal's words: for its cost terms, and for what another goal would give where a plan may surprise."""

import numpy as np

from checker import Cluster, Cost, Instance
from checker.clusters.goals import GOALS
from mrp_suite.wording.naming import Naming
from mrp_suite.wording.text import count
from mrp_suite.wording.usage import Use

_UNEVEN = 0.3  # of its capacity, between the fullest machine and the emptiest open one


def term_titles(instance: Instance) -> dict[str, str]:
    """By the field of `Cost`. A cluster's leaves out those that are 0 for every plan."""
    titles = {term: term.replace("_", " ") for term in Cost._fields}
    if not isinstance(instance, Cluster):
        return titles
    listed = instance.listed
    triples = listed.balance[listed.balance[:, 3] > 0]
    if GOALS[listed.goal].evens_out:
        has_own_triples = (triples[:, 1] < listed.num_own_resources).any()
        titles["load"] = "above the band"
        titles["balance"] = "below the band, and balance" if has_own_triples else "below the band"
    can_cost = {
        "load": listed.load_weight.any(),
        "balance": len(triples),
        "process_move": listed.process_move_weight and listed.process_move_cost.any(),
        "service_move": listed.service_move_weight,
        "machine_move": listed.machine_move_weight and listed.compact_move_cost.any(),
    }
    return {term: title for term, title in titles.items() if can_cost[term]}


def goal_hints(cluster: Cluster, uses: list[Use], needed: int, optional: int, is_budget_spent: bool) -> list[str]:
    """The moves are those that mend a violation or make way for one, and those that only lower the load."""
    hints = []
    is_above = any(use.above_line(use.after) for use in uses)
    if needed and optional and not GOALS[cluster.goal].counts_moves:
        hints.append(f"{count(optional, 'move')} only for the load; --goal repair makes just those that are needed")
    if is_budget_spent and is_above:
        line = "its band" if GOALS[cluster.goal].evens_out else "its safety line"
        return [*hints, f"A machine is still above {line}, and the budget of --max-moves is spent"]
    if optional or GOALS[cluster.goal].evens_out or not (uneven := _most_uneven(cluster, uses)):
        return hints
    if GOALS[cluster.goal].counts_moves:
        cause = f"the goal is {cluster.goal}"
    elif is_above:
        cause = "no move was found that is allowed and gains more than it costs"
    else:
        cause = "no machine is above its safety line"
    return [*hints, f"{uneven}, but {cause}; --goal even evens out the use"]


def _most_uneven(cluster: Cluster, uses: list[Use]) -> str:
    naming, ranges = Naming(cluster), []
    is_open = np.array(cluster.states[: naming.hosts]) == ""
    for use in uses:
        if (shares := use.shares(use.after)[is_open[use.capacity > 0]]).size:
            ranges.append((shares.max() - shares.min(), shares.min(), shares.max(), use.resource))
    if not ranges or max(ranges)[0] < _UNEVEN:
        return ""
    _, least, most, r = max(ranges)
    return f"The use of {naming.of('resource', r)} ranges from {least:.0%} to {most:.0%}"
