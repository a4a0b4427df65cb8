"""What a run has when it is stopped early: `stopped.py MODEL SECONDS...`, for an official instance.

Each is `mrp solve -t 300` on all cores, and gets a Ctrl-C after so many seconds. A row has the means of three seeds.
"""

import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import mean

from checker import check, read_instance, read_solution

SEEDS = (1, 2, 3)


def stopped(model: str, seconds: float, seed: int, solution: Path) -> float:
    """The result is how many seconds the run took to end."""
    mrp = Path(sys.executable).with_name("mrp")
    words = [mrp, "solve", model, "-t", "300", "-s", str(seed), "-o", solution, "-q"]
    with subprocess.Popen(words, stdout=subprocess.DEVNULL) as run:
        time.sleep(seconds)
        run.send_signal(signal.SIGINT)
        signalled = time.monotonic()
    return time.monotonic() - signalled


def main(model: str, moments: list[str]) -> None:
    instance = read_instance(model)
    print("| stopped at (s) | above the record | each seed | longest wait (s) |")
    for seconds in moments:
        waits = []
        above = []
        for seed in SEEDS:
            with tempfile.TemporaryDirectory() as folder:
                solution = Path(folder, "solution.txt")
                waits.append(stopped(model, float(seconds), seed, solution))
                report = check(instance, read_solution(solution, instance))
            if not report.feasible or not report.official:
                sys.exit("the solution is infeasible, or the instance is not an official one")
            above.append(report.cost.total / report.official.best_known - 1)
        each = ", ".join(f"{one:.1%}" for one in above)
        print(f"| {seconds} | {mean(above):.1%} | {each} | {max(waits):.1f} |", flush=True)


if __name__ == "__main__":
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    main(sys.argv[1], sys.argv[2:])
