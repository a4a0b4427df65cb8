"""Draw the instances of fixtures/ and prove their optima. Run it only to change the corpus."""

import itertools

from checker import Instance
from mrp_suite.documents import write_document
from mrp_suite.generating.relevance import CONSTRAINTS
from mrp_suite.generating.tiny import costly_instance, tiny_instance
from mrp_suite.regress import corpus
from mrp_suite.regress.failures import save_instance
from tests.relevance import deciding_constraints

PLAIN = 55
COSTLY = 6


def decided_by(kind: str) -> Instance:
    """The first small instance in which this constraint alone decides the optimum."""
    drawn = map(tiny_instance, itertools.count(10_000))
    return next(one for one in drawn if one.requirement.max() < 100 and deciding_constraints(one) == [kind])


def main() -> None:
    instances = {kind: decided_by(kind) for kind in CONSTRAINTS}
    instances |= {f"t{seed:02}": tiny_instance(seed) for seed in range(PLAIN)}
    instances |= {f"costly{seed}": costly_instance(10_000 + seed) for seed in range(COSTLY)}
    index = {}
    for name, instance in instances.items():
        save_instance(corpus.folder(), name, instance)
        case = corpus.prove(name, instance)
        index[name] = {"optimum": case.optimum, "solution": case.solution, "reachable": case.reachable}
    write_document(corpus.folder() / "optima.json", corpus.FORMAT, corpus.VERSION, {"instances": index})


if __name__ == "__main__":
    main()
