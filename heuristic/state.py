"""An assignment with the sums and counters that let a move be judged and made in constant time, all in integers."""

from typing import Any, NamedTuple

import numpy as np

from checker.instance import Array, Cost, Instance
from heuristic.jit import inlined, kernel, unshared
from heuristic.problem import FAR, Problem, num_load_rows

NO_SOLUTION = 2**62  # the best cost until a feasible assignment is known
_TOTALS = (
    "usage_cost",  # load plus balance
    "leaving_cost",
    "distance_cost",
    "most_moved",  # in one service
    "overflows",  # hard rows above 0
    "spread_gaps",  # locations that services lack
    "unmet",  # (dependency, neighbourhood) pairs that are not met
    "spare_moves",  # of the budget; negative if that is broken
    "best_cost",
    "stale",  # processes that moved since the best was kept
)


class State(NamedTuple):
    machine: Array  # [process]
    level: Array  # [machine, row]
    hosts: Array  # [service, machine // 64]: a bit for each machine that runs the service
    only_host: Array  # [service]: for one without such a row, 1 + the machine of its process
    in_location: Array  # [service, location]: its processes there
    locations: Array  # [service]
    in_neighbourhood: Array  # [service, neighbourhood]: its processes there
    lacking: Array  # [service, neighbourhood]: the services it depends on that are absent there
    users: Array  # [service, neighbourhood]: the services that depend on it and are present there
    moved: Array  # [service]
    with_moved: Array  # [count]: the services with so many moved processes
    best: Array  # [process]
    stale: Array  # a list of processes
    is_stale: Array  # [process]
    totals: Any  # a record of _TOTALS


def record(integers: tuple[str, ...], floats: tuple[str, ...] = ()) -> Any:
    """Named numbers that compiled code can change in place."""
    fields = [(name, "i8") for name in integers] + [(name, "f8") for name in floats]
    return unshared(np.dtype((np.record, np.dtype(fields, align=True))))[0]


def new_state(problem: Problem, assignment: Array) -> State:
    """The state of an assignment that is free of conflicts. If it is feasible, it is also the best so far."""
    processes, services = len(problem.home), len(problem.spread_min)
    machines, neighbourhoods = len(problem.neighbourhood), int(problem.neighbourhood.max()) + 1
    dependencies = np.diff(problem.starts)[::2].astype(np.int32)  # of each service
    state = State(
        machine=assignment.astype(np.int64),
        level=-problem.limit,
        hosts=np.zeros((problem.tabled_services, machines // 64 + 1), np.int64),
        only_host=np.zeros(services, np.int64),
        in_location=np.zeros((services, int(problem.location.max()) + 1), np.int16),
        locations=np.zeros(services, np.int64),
        in_neighbourhood=np.zeros((services, neighbourhoods), np.int16),
        lacking=np.repeat(dependencies[:, None], neighbourhoods, axis=1),
        users=np.zeros((services, neighbourhoods), np.int32),
        moved=np.zeros(services, np.int64),
        with_moved=np.zeros(processes + 2, np.int64),
        best=assignment.astype(np.int64),
        stale=np.zeros(processes, np.int64),
        is_stale=np.zeros(processes, bool),
        totals=record(_TOTALS),
    )
    state.with_moved[0] = services
    state.totals.spread_gaps = problem.spread_min.sum()
    state.totals.spare_moves = problem.max_moves
    _fill(problem, state)
    if num_violations(state):
        state.totals.best_cost = NO_SOLUTION
    return state


def terms(instance: Instance, problem: Problem, state: State) -> Cost:
    """The current cost term by term, from the sums that the moves have kept."""
    resources, totals = num_load_rows(instance), state.totals
    load = int((np.maximum(state.level[:, :resources], 0) @ problem.weight[:resources]).sum())
    service_move = problem.service_weight * int(totals.most_moved)
    return Cost(load, int(totals.usage_cost) - load, int(totals.leaving_cost), service_move, int(totals.distance_cost))


def current_cost(problem: Problem, state: State) -> int:
    return int(total_cost.py_func(problem, state))


def num_violations(state: State) -> int:
    """Violations of all constraints but conflict, which a State cannot hold."""
    return int(count_violations.py_func(state))


@inlined
def count_violations(state: State) -> int:
    totals = state.totals
    return totals.overflows + totals.spread_gaps + totals.unmet + (totals.spare_moves < 0)


@kernel
def _fill(problem: Problem, state: State) -> None:
    totals = state.totals
    for m in range(len(state.level)):
        totals.usage_cost += machine_cost(problem, state, m)
        for row in range(len(problem.weight), state.level.shape[1]):
            totals.overflows += state.level[m, row] > 0
    for p in range(len(state.machine)):
        add_services(problem, state, p, state.machine[p], 1)
        add_needs(problem, state, p, state.machine[p], 1)
    totals.best_cost = total_cost(problem, state)


@inlined
def total_cost(problem: Problem, state: State) -> int:
    totals = state.totals
    return totals.usage_cost + totals.leaving_cost + totals.distance_cost + problem.service_weight * totals.most_moved


@inlined
def machine_cost(problem: Problem, state: State, m: int) -> int:
    """The load and balance cost of one machine."""
    cost = 0
    for row in range(len(problem.weight)):
        cost += problem.weight[row] * max(state.level[m, row], 0)
    return cost


@inlined
def distance_cost(problem: Problem, p: int, m: int) -> int:
    """What p adds to the machine move cost when on machine m."""
    distance = np.int64(problem.distance[problem.home[p], m])
    if distance == FAR:
        distance = np.int64(problem.far_distance[problem.home[p], m])
    return problem.distance_weight * int(distance)


@inlined
def has_machine(bits: Array, row: int, m: int) -> bool:
    """In a table of [row, machine // 64]."""
    return (bits[row, m >> 6] >> (m & 63)) & 1 != 0


@inlined
def runs_on(state: State, s: int, m: int) -> bool:
    if s < len(state.hosts):
        return has_machine(state.hosts, s, m)
    return state.only_host[s] == m + 1


@inlined
def add_needs(problem: Problem, state: State, p: int, m: int, sign: int) -> None:
    """Put p's needs on machine m (sign 1), or take them off (sign -1)."""
    at_home = np.int64(m == problem.home[p])
    cost = overflows = 0
    for row in range(state.level.shape[1]):
        old = state.level[m, row]
        new = old + sign * problem.need[p, at_home, row]
        state.level[m, row] = new
        if row < len(problem.weight):
            cost += problem.weight[row] * (max(new, 0) - max(old, 0))
        else:
            overflows += (new > 0) - (old > 0)
    state.totals.usage_cost += cost
    state.totals.overflows += overflows


@inlined
def add_services(problem: Problem, state: State, p: int, m: int, sign: int) -> None:
    """Count p on machine m (sign 1) or no longer (sign -1) in all but the rows."""
    s, totals = problem.service[p], state.totals
    if s < len(state.hosts):
        state.hosts[s, m >> 6] ^= 1 << (m & 63)
    else:
        state.only_host[s] += sign * (m + 1)
    edge = (sign + 1) >> 1  # the count after the first arrival, or after the last departure

    if problem.spread_min[s]:
        state.in_location[s, problem.location[m]] += sign
        if state.in_location[s, problem.location[m]] == edge:
            totals.spread_gaps -= sign * (state.locations[s] + edge <= problem.spread_min[s])
            state.locations[s] += sign

    n = problem.neighbourhood[m]
    state.in_neighbourhood[s, n] += sign
    if state.in_neighbourhood[s, n] == edge:
        totals.unmet += sign * (state.lacking[s, n] - state.users[s, n])
        for link in range(problem.starts[2 * s], problem.starts[2 * s + 1]):
            state.users[problem.links[link], n] += sign
        for link in range(problem.starts[2 * s + 1], problem.starts[2 * s + 2]):
            state.lacking[problem.links[link], n] -= sign

    totals.distance_cost += sign * distance_cost(problem, p, m)
    if m != problem.home[p]:
        totals.spare_moves -= sign
        totals.leaving_cost += sign * problem.leaving_cost[p]
        state.with_moved[state.moved[s]] -= 1
        state.moved[s] += sign
        state.with_moved[state.moved[s]] += 1
        if state.moved[s] > totals.most_moved or state.with_moved[totals.most_moved] == 0:
            totals.most_moved = state.moved[s]


@inlined
def mark_stale(state: State, p: int) -> None:
    if not state.is_stale[p]:
        state.is_stale[p] = True
        state.stale[state.totals.stale] = p
        state.totals.stale += 1


@inlined
def keep_if_best(problem: Problem, state: State) -> None:
    """Keep a feasible assignment that beats the best, copying only the processes that moved since."""
    totals, cost = state.totals, total_cost(problem, state)
    if cost < totals.best_cost and not count_violations(state):
        for index in range(totals.stale):
            p = state.stale[index]
            state.best[p] = state.machine[p]
            state.is_stale[p] = False
        totals.stale = 0
        totals.best_cost = cost


@kernel
def move(problem: Problem, state: State, p: int, m: int, q: int) -> None:
    """Shift p to machine m; and q, unless it is -1, from there to p's machine."""
    source = state.machine[p]
    for step in range(2 if q < 0 else 4):  # p leaves and arrives, then q. One loop keeps the compiled code small
        process = p if step < 2 else q
        machine = source if step == 0 or step == 3 else m
        sign = 1 if step % 2 else -1
        add_services(problem, state, process, machine, sign)
        add_needs(problem, state, process, machine, sign)
        state.machine[process] = machine
        mark_stale(state, process)
    keep_if_best(problem, state)
