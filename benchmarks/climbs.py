"""The time to the end of SMaRT's second climb, beside another install: `climbs.py OTHER_MRP MODEL...`.

The other is given as many iterations as our climbs make moves, so it needs no `--phases`.
"""

import json
import subprocess
import sys
from pathlib import Path
from typing import Any


def climbed(mrp: str, model: str, *limit: str) -> dict[str, Any]:
    words = [mrp, "solve", model, "--algorithm", "smart", "--threads", "1", "--counts-from", "loaded", *limit]
    return json.loads(subprocess.run([*words, "--json", "-q"], capture_output=True, check=True).stdout)


def main(other: str, models: list[str]) -> None:
    mrp = str(Path(sys.executable).with_name("mrp"))
    print("| model | moves | our seconds | the other's | the same cost |")
    for model in models:
        ours = climbed(mrp, model, "--phases", "hc1", "hc2", "--iterations", str(10**9))
        theirs = climbed(other, model, "--iterations", str(ours["iterations"]))
        times = f"{ours['seconds']:.1f} | {theirs['seconds']:.1f}"
        print(f"| {Path(model).name} | {ours['iterations']:,} | {times} | {ours['cost'] == theirs['cost']} |")


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2:])
