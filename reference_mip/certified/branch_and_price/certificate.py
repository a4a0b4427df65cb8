"""The branches above the decomposition, and the certificate that they make.

A subtree keeps only its prices. The machines' trees are found again when a certificate is written.
"""

from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from checker.proof.certificate import Certificate
from reference_mip.certified.branch_and_price.aggregation import Sameness
from reference_mip.certified.branch_and_price.cuts import Row
from reference_mip.certified.branch_and_price.pricing import Priced, Pricer
from reference_mip.certified.proof_size import fullness, seconds_for_count_leaf
from reference_mip.search_state import LowerBound

METHOD = "patterns"
_FULL = 0.95  # the share of a certificate's limits that the leaves may take
_LISTS_PER_LEAF = 16  # beside its trees, at most


@dataclass(eq=False)
class Subtree:
    priced: Priced | None = None  # once it is visited
    branch: Row | None = None  # that holds in the first child
    children: list["Subtree"] = field(default_factory=list)


class Writer:
    def __init__(self, sameness: Sameness, pricer: Pricer) -> None:
        self._sameness, self._pricer = sameness, pricer

    def claim(self, root: Subtree, value: float) -> LowerBound | None:
        """The subtrees must prove this value. None if a certificate could not hold those that it takes."""
        nodes: list[Priced | Row] = []
        pending = [root]
        while pending:
            subtree = pending.pop()
            assert subtree.priced
            if subtree.priced.bound >= value or not subtree.branch:
                nodes.append(subtree.priced)
            else:
                nodes.append(subtree.branch)
                pending += subtree.children[::-1]
        leaves = [node for node in nodes if isinstance(node, Priced)]
        if not self.can_hold(leaves):
            return None
        claim = LowerBound(value, METHOD, None, sum(map(self._verifying, leaves)))
        return claim._replace(certificate=partial(self._certificate, nodes, claim.finite_value))

    def can_hold(self, leaves: list[Priced]) -> bool:
        """Every second node of a machine's tree is a list of prices."""
        sameness, trees = self._sameness, sum(len(leaf.node_count) for leaf in leaves)
        lists = (sum(int(leaf.node_count.sum()) for leaf in leaves) + trees) // 2
        values = lists * (sameness.need.shape[1] + 1) + 2 * len(sameness.kind)
        values += sum(
            2 * len(sameness.class_of) + len(sameness.size_of_item) + len(leaf.quote.prices) for leaf in leaves
        )
        return fullness(lists + trees + _LISTS_PER_LEAF * len(leaves), values) < _FULL

    def _verifying(self, leaf: Priced) -> float:
        machines, entries = len(self._sameness.class_of), self._sameness.item.shape[1] * self._sameness.need.shape[1]
        return seconds_for_count_leaf(machines, len(leaf.node_count), int(leaf.node_count.sum()), entries)

    def _certificate(self, nodes: list[Priced | Row], bound: int | None) -> Certificate:
        sameness, leaves = self._sameness, [node for node in nodes if isinstance(node, Priced)]
        names = list(dict.fromkeys(row.name for leaf in leaves for row in leaf.quote.node.rows if row.name))
        tree = [self._leaf(node, names) if isinstance(node, Priced) else _branch(node) for node in nodes]
        return Certificate(sameness.instance.digest, bound, 1, [], [])._replace(
            rows=list(map(list, names)),
            kinds=sameness.kind.tolist(),
            sizes=sameness.size_of_kind.tolist(),
            kind_tree=tree,
        )

    def _leaf(self, priced: Priced, names: list[Any]) -> dict[str, Any]:
        leaf = self._pricer.leaf(priced)
        rows = list(zip(priced.quote.node.rows, leaf["row_prices"], strict=True))
        by_name = {row.name: price for row, price in rows}
        return leaf | {
            "row_prices": [by_name.get(name, 0) for name in names],
            "branch_prices": [price for row, price in rows if not row.name],
        }


def _branch(row: Row) -> dict[str, Any]:
    items, machines = np.flatnonzero(row.factor), np.flatnonzero(row.is_inside)
    return {"items": items.tolist(), "machines": machines.tolist(), "count": row.limit}
