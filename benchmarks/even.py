"""The goal `even` beside two peers, on generated clusters and folders of tables: `even.py SECONDS SEEDS [FOLDER...]`.

Without a budget, HiGHS looks for the fewest moves that reach our band: no machine is further above its own line, or
further below its own floor, than our worst. It starts from our plan, so its count is never above ours.
With a third of those moves as the budget, a greedy search always relieves the fullest machine as far as one move can.
HiGHS also seeks the least possible fullest machine, from the tables' amounts and knowing nothing of our cost.
"""

import sys
from collections.abc import Iterator
from typing import Any

import highspy
import numpy as np

from checker import Cluster, check, cluster_of, read_instance
from checker.instance import Array
from checker.placement import Placement
from mrp_suite import solve
from mrp_suite.cli.compile import compile_all

FAMILIES: dict[str, dict[str, Any]] = {
    "search nodes, two of them new": {"hosts": 10, "per_host": 25, "new": 2, "replicas": 2},
    "brokers, three of them new": {"hosts": 15, "per_host": 40, "new": 3, "replicas": 3, "spread": 1.2},
    "disks of mixed sizes": {"hosts": 32, "per_host": 25, "sizes": (1, 2, 4), "spread": 0.2},
    "overlapping labels and pins": {"hosts": 16, "per_host": 25, "labels": "xyz", "pinned": 0.2, "sizes": (1, 2)},
    "a drain and a cordon": {"hosts": 16, "per_host": 25, "states": ("drain", "cordon"), "replicas": 2},
    "three resources": {"hosts": 14, "per_host": 25, "resources": 3, "new": 1},
    "large processes": {"hosts": 20, "per_host": 4, "new": 2},
    "unequal zones": {"hosts": 15, "per_host": 15, "replicas": 3, "zones": (3, 5, 7), "fill": 0.35},
    "a tight and a slack resource": {"hosts": 12, "per_host": 12, "resources": 2, "fill": (0.75, 0.2), "sizes": (1, 2)},
}
_CAPACITY = 100_000


def generated(
    seed: int, hosts: int, per_host: int, new: int = 0, replicas: int = 1, spread: float = 0.6, sizes: Any = (1,),
    labels: str = "", pinned: float = 0, states: Any = (), resources: int = 1, fill: Any = 0.55, zones: Any = (),
) -> Cluster:  # fmt: skip
    """The needs are log-normal, and the processes lie at random, on some hosts more often than on others."""
    rng, names = np.random.default_rng(seed), [f"r{r}" for r in range(resources)]
    room = np.outer(rng.choice(sizes, hosts), [_CAPACITY] * resources)
    has = [[label for label in labels if rng.random() < 1 / 2] for _ in range(hosts)]
    zone = np.repeat(range(len(zones)), zones) if zones else np.zeros(hosts, int)
    machines = [
        {"machine": f"h{m}", "location": f"z{zone[m]}", "labels": ";".join(has[m]), "state": "".join(states[m : m + 1])}
        | dict(zip(names, room[m].tolist(), strict=True))
        for m in range(hosts)
    ]
    draw = rng.uniform(0.6, 1.4, hosts - new) * room[: hosts - new, 0]
    typical = np.array(fill) * room.mean() / per_host / np.exp(spread**2 / 2)
    processes: list[dict[str, Any]] = []
    services = []
    for service in range(hosts * per_host // replicas):
        need = (typical * rng.lognormal(0, spread, resources)).astype(int) + 1
        homes = rng.choice(hosts - new, replicas, replace=False, p=draw / draw.sum()).tolist()
        if zones:  # one in each
            homes = [int(rng.choice(np.flatnonzero(zone == z))) for z in range(len(zones))]
            if (need > room[homes]).any():
                continue
            services.append({"service": f"s{service}", "spread": replicas})
        for m in homes:
            if (need <= room[m]).all():
                room[m] -= need
                row = {"process": f"p{len(processes)}", "machine": f"h{m}", "service": f"s{service}"}
                row["requires"] = ";".join(label for label in has[m] if rng.random() < 0.7)
                row["pinned"] = "yes" if rng.random() < pinned else ""
                processes.append(row | dict(zip(names, need.tolist(), strict=True)))
    return cluster_of(machines, processes, services, settings={"goal": "even"})


def shares(cluster: Cluster, solution: Array) -> Array:
    own = slice(cluster.num_own_resources)
    return np.asarray(Placement(cluster, solution).usage[:, own] / np.maximum(cluster.capacity[:, own], 1))


def band_of(cluster: Cluster, solution: Array) -> tuple[Array, Array]:
    """[machine, resource]: the least and the most use."""
    own, used = slice(cluster.num_own_resources), shares(cluster, solution)
    capacity = np.maximum(cluster.capacity[:, own], 1)
    floor, line = np.zeros(capacity.shape), cluster.safety_capacity[:, own] / capacity
    for r, above_floor, *_ in cluster.balance[cluster.balance[:, 1] >= own.stop].tolist():
        floor[:, r] = 1 - cluster.capacity[:, above_floor] / capacity[:, r]
    below, above = (np.maximum(beyond, 0).max(axis=0) for beyond in (floor - used, used - line))
    return (floor - below) * capacity, (line + above) * capacity


def fewest_moves(cluster: Cluster, ours: Array, seconds: float) -> tuple[int, int]:
    """HiGHS's best count, and its lower bound."""
    model, x = _assignments(cluster)
    least, most = band_of(cluster, ours)
    for m, r in np.ndindex(least.shape):
        used = model.qsum(x[:, m] * cluster.requirement[:, r])
        model.addConstr(least[m, r] - 1 / 2 <= used <= min(most[m, r] + 1 / 2, cluster.capacity[m, r]))
    model.setObjective(model.qsum(x[cluster.original[:, None] != np.arange(cluster.num_machines)]))
    best, bound = _solved(model, _as_columns(cluster, ours), seconds)
    return round(best), int(np.ceil(bound - 1e-6))


def least_fullest(cluster: Cluster, ours: Array, seconds: float) -> float:
    """HiGHS's lower bound on the fullest machine of any plan."""
    model, x = _assignments(cluster)
    fullest = model.addVariable()
    for m, r in zip(*np.nonzero(cluster.capacity[:, : cluster.num_own_resources]), strict=True):
        model.addConstr(model.qsum(x[:, m] * (cluster.requirement[:, r] / cluster.capacity[m, r])) - fullest <= 0)
    model.setObjective(fullest)
    return _solved(model, [*_as_columns(cluster, ours), shares(cluster, ours).max()], seconds)[1]


def _assignments(cluster: Cluster) -> tuple[highspy.Highs, Any]:
    """It knows the policies, the conflicts and the spreads, but no dependencies or transient resources."""
    model = highspy.Highs()
    model.silent()
    fits = (cluster.requirement[:, None] <= cluster.capacity).all(axis=2)
    held = Placement(cluster, cluster.original).usage[:, cluster.transient]
    is_home = cluster.original[:, None] == np.arange(cluster.num_machines)
    fits &= is_home | (
        cluster.requirement[:, None, cluster.transient] <= cluster.capacity[:, cluster.transient] - held
    ).all(2)
    x = model.addIntegrals(*fits.shape, ub=fits.ravel().astype(int).tolist())
    model.addConstrs(x.sum(axis=1) == 1)
    for s in np.flatnonzero(np.bincount(cluster.service) > 1).tolist():
        members = x[cluster.service == s]
        model.addConstrs(members.sum(axis=0) <= 1)
        if cluster.spread_min[s] == len(members):  # the only kind that the families have
            for location in np.unique(cluster.location):
                model.addConstr(model.qsum(members[:, cluster.location == location].ravel()) <= 1)
    return model, x


def _as_columns(cluster: Cluster, solution: Array) -> list[float]:
    return (solution[:, None] == np.arange(cluster.num_machines)).ravel().astype(float).tolist()


def _solved(model: highspy.Highs, start: list[float], seconds: float) -> tuple[float, float]:
    """The best value, and the lower bound."""
    solution = highspy.HighsSolution()
    solution.col_value = start
    model.setSolution(solution)
    model.setOptionValue("time_limit", seconds)
    model.run()
    info = model.getInfo()
    return info.objective_function_value, max(0, info.mip_dual_bound)


def greedy(cluster: Cluster, start: Array, budget: int) -> Array:
    """Each move leaves the fuller of its two machines as empty as can be."""
    solution, own = start.copy(), slice(cluster.num_own_resources)
    capacity = np.maximum(cluster.capacity[:, own], 1)
    while (solution != cluster.original).sum() < budget:
        used = shares(cluster, solution)
        m = int(used.max(axis=1).argmax())
        residents = np.flatnonzero(solution == m)
        need = cluster.requirement[residents, None, own]
        after = np.maximum((used + need / capacity).max(axis=2), (used[m] - need / capacity[m]).max(axis=2))
        for place, target in zip(*np.unravel_index(after.argsort(axis=None), after.shape), strict=True):
            if after[place, target] >= used[m].max():
                return solution
            (moved := solution.copy())[residents[place]] = target
            if check(cluster, moved).feasible:
                solution = moved
                break
    return solution


def cases(seeds: int, folders: list[str]) -> Iterator[tuple[str, Any]]:
    for name, family in FAMILIES.items():
        yield from ((f"{name}, {seed}", generated(seed, **family)) for seed in range(1, seeds + 1))
    yield from ((folder, read_instance(folder, goal="even")) for folder in folders)


def main(seconds: float, seeds: int, folders: list[str]) -> None:
    compile_all()
    print("| case | fullest | after | the least | our moves | HiGHS's | its bound | budget | our fullest | greedy's |")
    for name, cluster in cases(seeds, folders):
        ours = solve(cluster, time_limit=seconds).assignment
        assert ours is not None
        forced = solve(cluster, time_limit=seconds, iterations=0).assignment
        assert forced is not None
        moves, least = check(cluster, ours).moved, check(cluster, forced).moved
        budget = least + max(1, (moves - least) // 3)
        plans = cluster.original, ours, solve(cluster, time_limit=seconds, max_moves=budget).assignment
        before, after, within, peer = (
            f"{shares(cluster, one).max():.1%}" for one in (*plans, greedy(cluster, forced, budget))
        )
        lowest = f"{least_fullest(cluster, ours, seconds):.1%}"
        cells = name, before, after, lowest, moves, *fewest_moves(cluster, ours, seconds), budget, within, peer
        print(f"| {' | '.join(map(str, cells))} |", flush=True)


if __name__ == "__main__":
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    main(float(sys.argv[1]), int(sys.argv[2]), sys.argv[3:])
