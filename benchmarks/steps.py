"""How many moves an order parks, and how long it takes to make and replay: `steps.py CASE...`.

A CASE is as for clusters.py, and is solved for up to 60 s first; or MODEL=SOLUTION; or `swaps`, 10,000 moves in pairs
that each need a parking, on 5,000 machines.
"""

import sys
import time

import numpy as np
from clusters import instance_of

from checker import Instance, check, cluster_of, read_instance, read_solution
from checker.instance import Array
from mrp_suite import order, solve

_MACHINES, _SPARE = 5_000, 50


def swaps() -> tuple[Instance, Array]:

    machines = [{"machine": m, "cpu": 8} for m in range(_MACHINES + _SPARE)]
    cluster = cluster_of(machines, [{"process": p, "machine": p // 2, "cpu": 4} for p in range(2 * _MACHINES)])
    return cluster, np.asarray(cluster.original ^ 1)


def plan_of(case: str) -> tuple[Instance, Array | None]:
    if case == "swaps":
        return swaps()
    model, _, solution = case.partition("=")
    instance = read_instance(model) if solution else instance_of(case)
    return instance, read_solution(solution, instance) if solution else solve(instance, time_limit=60).assignment


def main(cases: list[str]) -> None:
    print("| case | moves of the plan | more moves | steps | seconds |")
    for case in cases:
        instance, solution = plan_of(case)
        began = time.monotonic()
        found = order(instance, solution)
        seconds, moved = time.monotonic() - began, check(instance, solution).moved
        more = f"{len(found.moves) - moved:,}" if found.found else f"stuck after {len(found.moves):,}"
        print(f"| {case} | {moved:,} | {more} | {found.steps:,} | {seconds:.1f} |", flush=True)


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    main(sys.argv[1:])
