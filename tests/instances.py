"""Instances that the tests share."""

import csv
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from checker import Instance, cluster_of, read_instance
from mrp_suite.generating import tiny

VM_SIZES = [(2, 4), (4, 8), (4, 32), (8, 16), (16, 64)]
ROOT = Path(__file__).parents[1]
SHARED = ROOT.parent / "shared"
needs_shared = pytest.mark.skipif(
    not (SHARED / "roadef2012").is_dir(), reason="the official instances are not in ../shared/roadef2012"
)


def small(**changes):
    """Four processes on three machines, with every constraint and cost term. Resource 0 is transient."""
    fields = {
        "transient": [1, 0],
        "load_weight": [10, 2],
        "neighbourhood": [0, 0, 1],
        "location": [0, 1, 1],
        "capacity": [[20, 50], [12, 30], [20, 40]],
        "safety_capacity": [[8, 20], [10, 25], [15, 30]],
        "machine_move_cost": [[0, 1, 4], [2, 0, 3], [5, 6, 0]],
        "spread_min": [2, 0, 0],
        "dependencies": [[1, 0]],
        "service": [0, 0, 1, 2],
        "requirement": [[6, 10], [5, 8], [7, 12], [4, 25]],
        "process_move_cost": [1, 2, 3, 4],
        "balance": [[0, 1, 2, 3]],
        "process_move_weight": 2,
        "service_move_weight": 7,
        "machine_move_weight": 5,
        "original": [0, 1, 0, 0],
    }
    return Instance(**fields | changes)


tiny_instance = cache(tiny.tiny_instance)  # drawing one takes several exhaustive searches


def official_files(name):
    return [next(SHARED.glob(f"roadef2012/{kind}_{name}.txt*")) for kind in ("model", "assignment")]


@cache
def official(name):
    return read_instance(*official_files(name))


def reference_rows():
    with open(SHARED / "roadef2012/reference.csv") as file:
        return list(csv.DictReader(file))


def best_published(row):
    return min(int(row[key]) for key in ("best_published", "s41_2014_best") if row[key])


def without_resources():
    nothing = {"transient": [], "load_weight": [], "balance": [], "requirement": [[]] * 4}
    return small(**nothing, capacity=[[]] * 3, safety_capacity=[[]] * 3, original=[0, 0, 0, 0])


def cluster(hosts=40, drained=2, odd=lambda p: {}, **settings):
    """Filled host by host, as a scheduler would, and not as our generator does."""
    rng, machines, processes = np.random.default_rng(hosts), [], []
    for m in range(hosts):
        room = np.array([(48, 192), (64, 256)][m % 2])
        state = "drain" if m < drained else ""
        machines.append({"machine": m, "cpu": room[0], "ram": room[1], "location": m // 8, "state": state})
        for size in rng.choice(VM_SIZES, 9):
            if (size <= room).all():
                room -= size
                p = len(processes)
                processes.append({"process": p, "machine": m, "cpu": size[0], "ram": size[1]} | odd(p))
    return cluster_of(machines, processes, settings={"safety_share": 1} | settings)
