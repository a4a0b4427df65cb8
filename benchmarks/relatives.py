"""Write relatives of official instances, with fewer and larger processes: `relatives.py FOLDER OUT`.

A relative keeps some of the machines, and merges the processes of each into lumps. Those are often far harder to pack.
"""

import math
import sys
from pathlib import Path

import numpy as np

from checker import Instance, check, read_instance, write_instance
from checker.instance import Array, plain
from mrp_suite.campaign.plan import find_models

# For each instance: the machines that stay, and the processes in a lump. Nothing was tuned on the second half.
TUNED_ON = {"a1_4": (50, 2), "a2_2": (60, 1), "a2_5": (50, 2), "b_1": (100, 5), "b_2": (100, 5), "b_3": (100, 20)}
HELD_OUT = {"a2_3": (70, 1), "a2_4": (50, 2), "b_4": (100, 4), "b_5": (100, 40), "b_6": (100, 20), "b_7": (100, 1)}


def relative(source: Instance, machines: int, lump_size: int, rng: np.random.Generator) -> Instance:
    kept = np.sort(rng.permutation(source.num_machines)[:machines])
    requirement = []
    largest = []  # of each lump's members. It gives the lump its service and its move cost
    original = []
    for m, machine in enumerate(kept):
        residents = rng.permutation(np.flatnonzero(source.original == machine))
        lumps = math.ceil(len(residents) / lump_size)
        for members in (residents[first::lumps] for first in range(lumps)):
            needs = source.requirement[members]
            requirement.append(needs.sum(axis=0))
            largest.append(members[needs.sum(axis=1).argmax()])
            original.append(m)

    services, service = np.unique(source.service[largest], return_inverse=True)
    location = renumbered(source.location[kept])
    neighbourhood = renumbered(source.neighbourhood[kept])
    spread = presence(service, location[original]).sum(axis=1)
    is_present = presence(service, neighbourhood[original])
    dependencies = services.searchsorted(source.dependencies[np.isin(source.dependencies, services).all(axis=1)])
    is_met = (is_present[dependencies[:, 0]] <= is_present[dependencies[:, 1]]).all(axis=1)
    return plain(
        source,
        location=location,
        neighbourhood=neighbourhood,
        capacity=source.capacity[kept],
        safety_capacity=source.safety_capacity[kept],
        machine_move_cost=source.machine_move_cost[kept][:, kept],
        spread_min=np.minimum(source.spread_min[services], spread),
        dependencies=dependencies[is_met],
        service=service,
        requirement=np.array(requirement),
        process_move_cost=source.process_move_cost[largest],
        original=np.array(original),
    )


def renumbered(labels: Array) -> Array:
    return np.unique(labels, return_inverse=True)[1]


def presence(service: Array, place: Array) -> Array:
    """[service, place]: whether it has a process there."""
    table = np.zeros((service.max() + 1, place.max() + 1), bool)
    table[service, place] = True
    return table


def main(folder: str, out: Path) -> None:
    out.mkdir(parents=True, exist_ok=True)
    shapes = TUNED_ON | HELD_OUT
    for name, model in find_models(folder, list(shapes)).items():
        instance = relative(read_instance(model), *shapes[name], np.random.default_rng(1))
        if not check(instance, instance.original).feasible:
            sys.exit(f"the original of the relative of {name} is infeasible")
        write_instance(instance, out / f"model_like_{name}.txt", out / f"assignment_like_{name}.txt")
        print(f"like_{name}: {instance.num_processes:,} processes on {instance.num_machines} machines")


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(sys.argv[1], Path(sys.argv[2]))
