"""Time and memory on tables of 2,000 and 20,000 hosts: `large_clusters.py ROUNDS [OTHER_PYTHON]`.

Each host has ten VMs and one of 40 labels, every fiftieth is drained, and 300 groups are kept apart. Each time is the
least of so many rounds. With the Python of another install, its reading is timed beside ours.
"""

import os
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

HOSTS = (2_000, 20_000)
LABELS, GROUPS, LIMIT = 40, 300, 60
MRP = str(Path(sys.executable).with_name("mrp"))
_READING = "import sys, time, checker; t = time.time(); checker.read_instance(sys.argv[1]); print(time.time() - t)"


def write_tables(folder: Path, hosts: int) -> None:
    rng = random.Random(hosts)
    label = [f"pool{rng.randrange(LABELS)}" for _ in range(hosts)]
    machines = ["machine,location,cpu,memory,state,labels"]
    machines += [f"host-{m},rack-{m // 32},64,256,{'' if m % 50 else 'drain'},{label[m]}" for m in range(hosts)]
    group = {p: f"group{place // 3}" for place, p in enumerate(rng.sample(range(10 * hosts), 3 * GROUPS))}
    processes = ["process,machine,cpu,memory,requires,apart"]
    for p in range(10 * hosts):
        needs = f"{rng.randint(5, 85) / 10},{rng.randint(10, 340) / 10}"
        requires = label[p // 10] if rng.random() < 1 / 3 else ""
        processes.append(f"vm-{p},host-{p // 10},{needs},{requires},{group.get(p, '')}")
    folder.mkdir()
    (folder / "machines.csv").write_text("\n".join(machines))
    (folder / "processes.csv").write_text("\n".join(processes))


def run(*words: object) -> tuple[float, float]:
    """Seconds, and the peak of memory in MB."""
    began = time.monotonic()
    process = subprocess.Popen([MRP, *map(str, words)], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"mrp {words[0]} failed")
    return time.monotonic() - began, usage.ru_maxrss / 1024


def first_plan(folder: Path, plan: Path) -> float:
    plan.unlink(missing_ok=True)
    began = time.monotonic()
    with subprocess.Popen([MRP, "solve", folder, "-t", str(LIMIT), "-o", plan, "-q"]) as process:
        while not plan.exists() and process.poll() is None:
            time.sleep(0.005)
        process.kill()
    return time.monotonic() - began


def reading(python: str, folder: Path) -> float:
    return float(subprocess.check_output([python, "-P", "-c", _READING, folder]))


def timers(folder: Path, other: str | None) -> dict[str, Callable[[], float]]:
    plan = folder.with_suffix(".csv")
    found = {
        "first plan": partial(first_plan, folder, plan),
        "info": lambda: run("info", folder)[0],
        "check": lambda: run("check", folder, plan)[0],
        "steps": lambda: run("steps", folder, plan)[0],
        "reading": partial(reading, sys.executable, folder),
    }
    return found | ({"the other's reading": partial(reading, other, folder)} if other else {})


def main(rounds: int, other: str | None) -> None:
    run("compile")
    with tempfile.TemporaryDirectory() as scratch:
        folders = [Path(scratch, str(hosts)) for hosts in HOSTS]
        for folder, hosts in zip(folders, HOSTS, strict=True):
            write_tables(folder, hosts)
        sizes = [timers(folder, other) for folder in folders]
        results = [{name: [size[name]() for size in sizes] for name in sizes[0]} for _ in range(rounds)]
        print(f"| | {HOSTS[0]:,} hosts (s) | {HOSTS[1]:,} hosts (s) | ratio |")
        for name in results[0]:
            small, large = map(min, zip(*(one[name] for one in results), strict=True))
            print(f"| {name} | {small:.2f} | {large:.2f} | {large / small:.1f} |", flush=True)
        seconds, peak = run("solve", folders[-1], "-t", LIMIT, "-o", Path(scratch, "plan.csv"))
        print(f"solve -t {LIMIT} gave a plan after {seconds:.1f} s, in {peak:.0f} MB")


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    main(int(sys.argv[1]), sys.argv[2] if len(sys.argv) == 3 else None)
