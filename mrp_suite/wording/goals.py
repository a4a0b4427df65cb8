"""Where a plan may surprise, what another goal would give."""

import numpy as np

from checker import Cluster
from checker.clusters.goals import GOALS
from mrp_suite.wording.naming import Naming
from mrp_suite.wording.text import count
from mrp_suite.wording.usage import Use

_UNEVEN = 0.3  # of its capacity, between the fullest machine and the emptiest open one


def goal_hints(cluster: Cluster, uses: list[Use], needed: int, optional: int, is_budget_spent: bool) -> list[str]:
    """The moves are those that mend a violation or make way for one, and those that only lower the load."""
    hints = []
    is_above = any(use.above_safety(use.after) for use in uses)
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
