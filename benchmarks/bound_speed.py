"""The certified bound on one thread, beside another install: `bound_speed.py OTHER_MRP MODEL SECONDS...`."""

import json
import subprocess
import sys
from pathlib import Path


def bound(mrp: str, model: str, seconds: str) -> int:
    words = [mrp, "bound", model, "-t", seconds, "--threads", "1", "--json", "-q"]
    found = json.loads(subprocess.run(words, capture_output=True, check=True).stdout)
    if not found["certified"]:
        sys.exit(f"{mrp} gave a bound without a proof")
    return int(found["lower_bound"])


def main(other: str, model: str, limits: list[str]) -> None:
    ours = str(Path(sys.executable).with_name("mrp"))
    print("| limit (s) | our bound | the other's |")
    for seconds in limits:
        print(f"| {seconds} | {bound(ours, model, seconds):,} | {bound(other, model, seconds):,} |", flush=True)


if __name__ == "__main__":
    if len(sys.argv) < 4:
        sys.exit(__doc__)
    main(sys.argv[1], sys.argv[2], sys.argv[3:])
