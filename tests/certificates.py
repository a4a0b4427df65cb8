"""Certificates for `small()` that are written by hand, stored sound ones, and random changes to those."""

import gzip
import json
from functools import cache

from hypothesis import strategies as st

from checker import Certificate
from checker.proof.certificate import EVALUATE, LEAF
from mrp_suite import corpus
from mrp_suite.generating.tiny import tiny_instance, twin_instance
from tests.instances import ROOT, small

FREE = [0] * 5  # a machine's leaf that prices no row
NOTHING = [LEAF, 1]  # proves a claim of 0


STORED_PROOFS = ROOT / "tests/proofs.json.gz"  # written by scripts/build_test_proofs.py
PROVEN_INSTANCES = {
    "machine_trees": lambda: [case.instance for case in corpus()[:20]],
    "assignment_tree": lambda: [case.instance for case in corpus()[:30]],
    "infeasibility": lambda: [small(spread_min=[3, 0, 0])],
    "kind_tree": lambda: [draw(seed) for seed in range(25) for draw in (twin_instance, tiny_instance)],
}


@cache
def stored_proofs(kind):
    return [Certificate(**fields) for fields in json.loads(gzip.decompress(STORED_PROOFS.read_bytes()))[kind]]


@cache
def proven_cases(kind):
    """The first cases of the corpus, each with its proof."""
    return list(zip(corpus(), stored_proofs(kind), strict=False))


def branching(tree, claim=0, rows=(), **fields):
    return Certificate(small().digest, claim, 1, [], [], rows=list(rows), assignment_tree=tree, **fields)


def priced(trees=([FREE],) * 3, **fields):
    return Certificate(small().digest, 0, 1, [0] * 4, list(trees))._replace(**fields)


def counting(tree, instance=None, **fields):
    """Unless the fields say otherwise, each process is a kind and a size of its own."""
    apart = {"kinds": [0, 1, 2, 3], "sizes": [0, 1, 2, 3], "kind_tree": tree}
    return Certificate((instance or small()).digest, 0, 1, [], [], **apart)._replace(**fields)


def split(**fields):
    return {"items": [0], "machines": [1], "count": 0} | fields


def leaf(**fields):
    prices = {"scale": 1, "kind_prices": [0] * 4, "row_prices": [], "branch_prices": []}
    return prices | {"trees": [[FREE]], "tree_of": [0] * 3} | fields


NUMBERS = st.one_of(st.integers(-3, 12), st.integers(-(2**40), 2**40), st.sampled_from([2**62, 2**63, -(2**63), 2**90]))


def mutate(data, lists):
    for _ in range(data.draw(st.integers(0, 4))):
        if (target := data.draw(st.sampled_from(lists))) and isinstance(target, list):
            at, edit = data.draw(st.integers(0, len(target) - 1)), data.draw(st.sampled_from("++=*x2"))
            if edit == "x":
                del target[at]
            elif edit == "2":
                target.insert(at, target[at])
            elif edit == "=" or not isinstance(target[at], int):
                target[at] = data.draw(st.one_of(NUMBERS, st.just([EVALUATE])))
            else:
                target[at] = target[at] + data.draw(NUMBERS) if edit == "+" else target[at] * data.draw(NUMBERS)
