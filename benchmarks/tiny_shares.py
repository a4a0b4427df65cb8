"""How often each constraint and cost term decides a tiny instance's optimum: `tiny_shares.py [COUNT]`."""

import sys
from collections import Counter

from mrp_suite.generating.tiny import tiny_instance
from mrp_suite.regress.corpus import prove
from tests.relevance import deciding_constraints, deciding_terms


def main(count: int) -> None:
    tally: Counter[str] = Counter()
    for seed in range(count):
        instance = tiny_instance(seed)
        tally.update(deciding_constraints(instance) + deciding_terms(instance))
        tally["optimum out of reach of feasible moves"] += not prove(str(seed), instance).reachable
    for name, number in tally.most_common():
        print(f"{number / count:6.1%}  {name}")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 500)
