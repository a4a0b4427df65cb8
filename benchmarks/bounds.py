"""The table of docs/bounds.md: `bounds.py FOLDER OUT INSTANCE:SECONDS...`. The certificates are kept in OUT."""

import json
import subprocess
import sys
import time
from pathlib import Path
from typing import Any

from checker.io.instances import models_in


def mrp(*words: object) -> tuple[dict[str, Any], float]:
    began = time.monotonic()
    argv = [sys.executable, "-m", "mrp_suite", *map(str, words), "--json"]
    return json.loads(subprocess.run(argv, stdout=subprocess.PIPE, check=True).stdout), time.monotonic() - began


def main(folder: Path, out: Path, runs: list[str]) -> None:
    out.mkdir(parents=True, exist_ok=True)
    mrp("compile", "lagrangian", "branch-and-bound")
    print("| instance | bound | above aggregate | method | time (s) | verify (s) | proof (MB) |")
    for name, seconds in (run.split(":") for run in runs):
        model, proof = models_in(folder)[name], out / f"{name}.json.gz"
        found, spent = mrp("bound", model, "-t", seconds, "--certificate", proof, "-q")
        verified, checking = mrp("verify", model, proof)
        bound = verified["lower_bound"]
        figures = f"{bound:,}", f"{bound - found['aggregate_bound']:,}", found["method"], f"{spent:.0f}"
        print(
            "|", " | ".join([name, *figures, f"{checking:.1f}", f"{proof.stat().st_size / 1e6:.2f}"]), "|", flush=True
        )


if __name__ == "__main__":
    if len(sys.argv) < 4:
        sys.exit(__doc__)
    main(Path(sys.argv[1]), Path(sys.argv[2]), sys.argv[3:])
