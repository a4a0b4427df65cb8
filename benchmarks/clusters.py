"""Clusters solved and proven, beside HiGHS on a model by counts: `clusters.py SECONDS CASE...`.

A CASE is a folder of tables; or FOLDER:N, with its first N hosts drained and only moves counted; or HOSTS, for a
generated cluster of ten VMs a host, drained until a tenth of the spare room is left. Each solver has both cores and a
process of its own. Times leave out reading, loading and building the peer's model, and include our verifier.
"""

import csv
import dataclasses
import resource
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import highspy
import numpy as np

from checker import Instance, cluster_of, read_instance
from mrp_suite import generate, solve
from mrp_suite.cli.compile import compile_all

_VMS_PER_HOST = 10
_SIZES = 20
_FILL = 0.95
_SPARE_LEFT = 0.1

Outcome = tuple[float | None, float | None, float]  # the cost, the bound and the seconds


def drained(folder: str, count: int) -> Instance:
    machines, processes = (
        list(csv.DictReader(Path(folder, f"{table}.csv").read_text().splitlines()))
        for table in ("machines", "processes")
    )
    machines = [row | {"state": "drain" if m < count else ""} for m, row in enumerate(machines)]
    return cluster_of(machines, processes, settings={"safety_share": 1})


def generated(hosts: int) -> Instance:
    instance = generate(machines=hosts, processes=_VMS_PER_HOST * hosts, sizes=_SIZES, tightness=_FILL)
    capacity = instance.capacity.copy()
    spare = capacity.sum(axis=0) - instance.requirement.sum(axis=0)
    capacity[(capacity.cumsum(axis=0) <= (1 - _SPARE_LEFT) * spare).all(axis=1)] = 0
    weights = {"service_move_weight": 0, "machine_move_weight": 0}
    return dataclasses.replace(instance, capacity=capacity, safety_capacity=capacity, **weights)


def instance_of(case: str) -> Instance:
    folder, _, count = case.partition(":")
    return generated(int(case)) if case.isdigit() else drained(folder, int(count)) if count else read_instance(folder)


def ours(instance: Instance, seconds: float) -> Outcome:
    result = solve(instance, time_limit=seconds, gap=0)
    return result.cost and result.cost.total, result.lower_bound, result.seconds


def highs_by_counts(instance: Instance, seconds: float) -> Outcome:
    """Whole arrivals and departures for each host and size. It knows no services, distances or balance."""
    model = highspy.Highs()
    model.silent()
    table = np.column_stack([instance.process_move_weight * instance.process_move_cost, instance.requirement])
    table, size = np.unique(table, axis=0, return_inverse=True)
    move_cost, need = table[:, 0], table[:, 1:]
    own = np.zeros((instance.num_machines, len(need)))
    np.add.at(own, (instance.original, size), 1)
    arriving = model.addIntegrals(*own.shape)
    leaving = model.addIntegrals(*own.shape, ub=own.ravel().tolist())
    overload = model.addVariables(*instance.capacity.shape)
    model.addConstrs(arriving.sum(axis=0) == leaving.sum(axis=0))
    for m, r in np.ndindex(instance.capacity.shape):
        before = own[m] @ need[:, r]
        gained, freed = (model.qsum(counts[m] * need[:, r]) for counts in (arriving, leaving))
        model.addConstr(gained - freed * int(not instance.transient[r]) <= instance.capacity[m, r] - before)
        if instance.safety_capacity[m, r] < instance.capacity[m, r]:
            model.addConstr(gained - freed - overload[m, r] <= instance.safety_capacity[m, r] - before)
    model.setOptionValue("mip_rel_gap", 0)
    model.setOptionValue("time_limit", seconds)
    began = time.monotonic()
    model.minimize(model.qsum(arriving * move_cost) + model.qsum(overload * instance.load_weight))
    info = model.getInfo()
    is_infeasible = model.getModelStatus() == highspy.HighsModelStatus.kInfeasible
    cost = info.objective_function_value if info.primal_solution_status == highspy.kSolutionStatusFeasible else None
    return cost, None if is_infeasible else info.mip_dual_bound, time.monotonic() - began


def measure(solver: Callable[[Instance, float], Outcome], case: str, seconds: float) -> str:
    cost, bound, spent = solver(instance_of(case), seconds)
    found = "infeasible" if bound is None else f"{'none' if cost is None else f'{cost:,.0f}'} >= {bound:,.0f}"
    return f"{found}; {spent:.1f} s; {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024} MB"


def main(seconds: float, cases: list[str]) -> None:
    compile_all()
    print("| case | ours, certified | HiGHS by counts |")
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        for case in cases:
            cells = [pool.submit(measure, solver, case, seconds).result() for solver in (ours, highs_by_counts)]
            print(f"| {case} |", *(f"{cell} |" for cell in cells), flush=True)


if __name__ == "__main__":
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    main(float(sys.argv[1]), sys.argv[2:])
