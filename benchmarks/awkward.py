"""`exact` on instances that strain floating point: `awkward.py COUNT SECONDS`. Any failure is printed."""

import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial

from mrp_suite import exact
from mrp_suite.solving.targets import TARGETS, get_ready
from tests.awkward import awkward_instance


def outcome(seconds: float, seed: int) -> str:
    result = exact(awkward_instance(seed), time_limit=seconds, threads=1, certified=True)
    for caveat in result.caveats:
        print(f"seed {seed}: {caveat}", flush=True)
    return "failed" if result.caveats else result.status


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    get_ready(TARGETS)
    with ProcessPoolExecutor() as pool:
        print(dict(Counter(pool.map(partial(outcome, float(sys.argv[2])), range(int(sys.argv[1]))))))
