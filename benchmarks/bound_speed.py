"""The certified bound beside another install's: `bound_speed.py SECONDS OTHER_MRP OTHER_SECONDS MODEL...`."""

import json
import subprocess
import sys
from pathlib import Path

from checker import aggregate_bound, read_instance


def bound(mrp: str, model: str, seconds: str) -> int:
    words = [mrp, "bound", model, "-t", seconds, "--json", "-q"]
    found = json.loads(subprocess.run(words, capture_output=True, check=True).stdout)
    if not found["certified"]:
        sys.exit(f"{mrp} gave a bound without a proof")
    return int(found["lower_bound"])


def main(seconds: str, other: str, other_seconds: str, *models: str) -> None:
    ours = str(Path(sys.executable).with_name("mrp"))
    print("| model | aggregate bound | our bound | the other's |")
    for model in models:
        bounds = aggregate_bound(read_instance(model)), bound(ours, model, seconds), bound(other, model, other_seconds)
        print(f"| {Path(model).name} |", " | ".join(f"{value:,}" for value in bounds), "|", flush=True)


if __name__ == "__main__":
    if len(sys.argv) < 5:
        sys.exit(__doc__)
    main(*sys.argv[1:])
