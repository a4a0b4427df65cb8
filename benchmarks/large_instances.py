"""Time limit and peak memory of `mrp solve` and `mrp bound` at the challenge's largest size, and beyond it."""

import os
import sys
import tempfile
from pathlib import Path

from mrp_suite import generate
from mrp_suite.programs.runner import measure
from mrp_suite.regress.failures import save_instance


def show(title: str, scratch: Path, *words: object) -> None:
    ended = measure([sys.executable, "-m", "mrp_suite", *map(str, words), "--json"], 600, scratch / "log")
    result = (scratch / "log").read_text().splitlines()[-1]
    print(f"{title}: {ended['seconds']:.2f} s, {ended['peak_bytes'] / 1e6:.0f} MB, {result}", flush=True)


def main(scratch: Path) -> None:
    os.environ["NUMBA_CACHE_DIR"] = str(scratch / "cache")
    for target in ("smart-plus", "lagrangian"):
        show(f"compile {target}", scratch, "compile", target)
    model = save_instance(scratch, "b_10", generate(1, like="b_10"))
    show("solve -t 10, like b_10", scratch, "solve", model, "-t", 10, "-o", scratch / "solution")
    show("bound -t 20, like b_10", scratch, "bound", model, "-t", 20, "--certificate", scratch / "proof")
    for processes in (50_000, 500_000):
        instance = generate(1, like="b_10", machines=1_000, processes=processes, services=processes // 10)
        model = save_instance(scratch, str(processes), instance)
        show(f"solve -t 8, {processes:,} processes on 1,000 machines", scratch, "solve", model, "-t", 8)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(temporary))
