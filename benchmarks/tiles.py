"""Copies side by side, against one copy in its share of the time: `tiles.py SECONDS SEEDS MODEL:COPIES...`.

The copies share their locations and neighbourhoods, a move between two costs the most that any move does, and
machines, services and processes are shuffled.
"""

import dataclasses
import sys
from statistics import mean

import numpy as np

import heuristic
from checker import Instance, check, read_instance, score

_BY_MACHINE = ("neighbourhood", "location", "capacity", "safety_capacity")
_BY_PROCESS = ("requirement", "process_move_cost")


def tiled(one: Instance, copies: int) -> Instance:
    rng = np.random.default_rng(0)
    # Each new index comes from this copy, and has this index there.
    (machine_copy, machine), (service_copy, service), (process_copy, process) = (
        np.divmod(rng.permutation(copies * count), count)
        for count in (one.num_machines, one.num_services, one.num_processes)
    )
    new_machine = np.lexsort([machine, machine_copy]).reshape(copies, -1)
    new_service = np.lexsort([service, service_copy]).reshape(copies, -1)
    within = one.machine_move_cost[machine][:, machine]
    return dataclasses.replace(
        one,
        **{name: getattr(one, name)[machine] for name in _BY_MACHINE},
        **{name: getattr(one, name)[process] for name in _BY_PROCESS},
        machine_move_cost=np.where(machine_copy[:, None] == machine_copy, within, within.max()),
        spread_min=one.spread_min[service],
        dependencies=new_service[:, one.dependencies].reshape(-1, 2),
        service=new_service[process_copy, one.service[process]],
        original=new_machine[process_copy, one.original[process]],
    )


def mean_cost(instance: Instance, seconds: float, seeds: int) -> int:
    results = (heuristic.solve(instance, time_limit=seconds, seed=seed + 1) for seed in range(seeds))
    reports = [check(instance, result.assignment) for result in results]
    assert all(report.feasible for report in reports)
    return round(mean(report.cost.total for report in reports))


def main(seconds: float, seeds: int, runs: list[str]) -> None:
    print("| instance | whole | its parts | points behind |")
    for model, copies in ((run.rpartition(":")[0], int(run.rpartition(":")[2])) for run in runs):
        one = read_instance(model)
        whole, parts = mean_cost(tiled(one, copies), seconds, seeds), copies * mean_cost(one, seconds / copies, seeds)
        behind = score(whole, parts, copies * check(one, one.original).cost.total)
        print(f"| {model} x {copies} | {whole:,} | {parts:,} | {behind:.2f} |", flush=True)


if __name__ == "__main__":
    if len(sys.argv) < 4:
        sys.exit(__doc__)
    main(float(sys.argv[1]), int(sys.argv[2]), sys.argv[3:])
