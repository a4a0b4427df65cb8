"""Reading and checking at the stated limits: a dense web of dependencies, and a large cluster's tables."""

import tempfile
import time
from pathlib import Path

import numpy as np

from checker import Instance, check, read_instance
from checker.schema import limits

_SERVICE_SIZE = 2  # so that each service is in two neighbourhoods


def most_dependencies() -> Instance:
    """Every machine is a neighbourhood, and services depend on others that run on the same machines."""
    rng, processes, machines = np.random.default_rng(0), limits.PROCESSES, limits.MACHINES
    services, groups = processes // _SERVICE_SIZE, machines // _SERVICE_SIZE
    needing = rng.integers(services, size=limits.DEPENDENCIES)
    needed = (needing + groups * rng.integers(services // groups, size=len(needing))) % services
    nothing = np.zeros((machines, 0), np.int64)
    return Instance(
        transient=[], load_weight=[], neighbourhood=np.arange(machines), location=np.zeros(machines, np.int64),
        capacity=nothing, safety_capacity=nothing, machine_move_cost=np.zeros((machines, machines), np.uint8),
        spread_min=np.zeros(services, np.int64), dependencies=np.column_stack([needing, needed]),
        service=np.arange(processes) // _SERVICE_SIZE, requirement=np.zeros((processes, 0), np.int64),
        process_move_cost=np.ones(processes, np.int64), balance=[], process_move_weight=1, service_move_weight=1,
        machine_move_weight=1, original=np.arange(processes) % machines,
    )  # fmt: skip


def write_tables(folder: Path, machines: int, processes: int) -> None:
    rng = np.random.default_rng(0)
    rows = [f"pm_{m},rack_{m // 40},88,360.13" for m in range(machines)]
    (folder / "machines.csv").write_text("\n".join(["machine,location,cpu,memory_gb", *rows]))
    rows = [f"vm_{p},pm_{p % machines},4,{rng.integers(10, 3000) / 100},s_{p // 5}" for p in range(processes)]
    (folder / "processes.csv").write_text("\n".join(["process,machine,cpu,memory_gb,service", *rows]))


def main(folder: Path) -> None:
    instance, began = most_dependencies(), time.monotonic()
    is_feasible = check(instance, instance.original).feasible
    print(f"A solution and the original at the limits: {time.monotonic() - began:.1f} s, feasible: {is_feasible}")
    write_tables(folder, 5_000, 50_000)
    began = time.monotonic()
    read_instance(folder)
    print(f"Tables of 5,000 machines and 50,000 processes: {time.monotonic() - began:.1f} s")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(temporary))
