"""Cold and warm starts, beside another install: `start_up.py ROUNDS OTHER_MRP`. Each cell is a median of wall times."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from checker import write_instance
from mrp_suite import generate

_WARM_RUNS = 5  # in each round


def timed(mrp: str, cache: Path, *words: object) -> float:
    began, environment = time.monotonic(), os.environ | {"NUMBA_CACHE_DIR": str(cache)}
    subprocess.run([mrp, *map(str, words)], env=environment, capture_output=True, check=True)
    return time.monotonic() - began


def one_round(mrp: str, model: Path) -> dict[str, float]:
    """The run ends as soon as its search has begun, as the original meets `--bound`."""
    solve = ["solve", model, "--bound", 10**18]
    with tempfile.TemporaryDirectory() as folder:
        return {
            "cold crosscheck": timed(mrp, Path(folder, "crosscheck"), "crosscheck"),
            "cold solve": timed(mrp, Path(folder, "solve"), *solve),
            "warm solve": median(timed(mrp, Path(folder, "solve"), *solve) for _ in range(_WARM_RUNS)),
        }


def main(rounds: int, other: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        model = Path(folder, "model_demo.txt")
        write_instance(generate(processes=1_000), model, Path(folder, "assignment_demo.txt"))
        programs = str(Path(sys.executable).with_name("mrp")), other
        results = [[one_round(mrp, model) for mrp in programs] for _ in range(rounds)]
    print("| start | ours (s) | other (s) | ratio |")
    for name in results[0][0]:
        ours, theirs = (median(one[name] for one in column) for column in zip(*results, strict=True))
        print(f"| {name} | {ours:.2f} | {theirs:.2f} | {ours / theirs:.2f} |")


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(int(sys.argv[1]), sys.argv[2])
