"""The branches above the decomposition, and the certificate that they make.

A subtree keeps only its prices. The machines' trees are found again when a certificate is written.
"""

import math
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from checker.proof.certificate import Certificate
from reference_mip.certified.branch_and_price.aggregation import Aggregation
from reference_mip.certified.branch_and_price.cuts import MasterRow
from reference_mip.certified.branch_and_price.pricing import Pricer, PricingResult
from reference_mip.certified.engines import BRANCH_AND_PRICE
from reference_mip.certified.proof_size import fullness, seconds_for_count_leaf
from reference_mip.search_state import LowerBound

_FULL = 0.95  # the share of a certificate's limits that the leaves may take
_LISTS_PER_LEAF = 16  # beside its trees, at most


@dataclass(eq=False)
class Subtree:
    priced: PricingResult | None = None  # once it is visited
    branch: MasterRow | None = None  # that holds in the first child
    children: list["Subtree"] = field(default_factory=list)


class CertificateWriter:
    def __init__(self, aggregation: Aggregation, pricer: Pricer, max_moves: int | None) -> None:
        self._aggregation, self._pricer, self._max_moves = aggregation, pricer, max_moves

    def lower_bound(self, root: Subtree, value: float) -> LowerBound | None:
        """The subtrees must prove this value. None if a certificate could not hold those that it takes."""
        nodes: list[PricingResult | MasterRow] = []
        pending = [root]
        while pending:
            subtree = pending.pop()
            assert subtree.priced
            if subtree.priced.bound >= value or not subtree.branch:
                nodes.append(subtree.priced)
            else:
                nodes.append(subtree.branch)
                pending += subtree.children[::-1]
        leaves = [node for node in nodes if isinstance(node, PricingResult)]
        if not self.can_hold(leaves):
            return None
        certificate = partial(self._certificate, nodes, None if value == math.inf else int(value))
        return LowerBound(value, BRANCH_AND_PRICE, certificate, sum(map(self._verifying, leaves)))

    def can_hold(self, leaves: list[PricingResult]) -> bool:
        """Every second node of a machine's tree is a list of prices."""
        aggregation, trees = self._aggregation, sum(len(leaf.node_count) for leaf in leaves)
        lists = (sum(int(leaf.node_count.sum()) for leaf in leaves) + trees) // 2
        values = lists * (aggregation.need.shape[1] + 1) + 2 * len(aggregation.process_class)
        per_leaf = 2 * len(aggregation.machine_class) + len(aggregation.type_of_item)
        values += sum(per_leaf + len(leaf.request.prices) for leaf in leaves)
        return fullness(lists + trees + _LISTS_PER_LEAF * len(leaves), values) < _FULL

    def _verifying(self, leaf: PricingResult) -> float:
        machines = len(self._aggregation.machine_class)
        entries = self._aggregation.item.shape[1] * self._aggregation.need.shape[1]
        return seconds_for_count_leaf(machines, len(leaf.node_count), int(leaf.node_count.sum()), entries)

    def _certificate(self, nodes: list[PricingResult | MasterRow], bound: int | None) -> Certificate:
        aggregation = self._aggregation
        leaves = [node for node in nodes if isinstance(node, PricingResult)]
        names = list(dict.fromkeys(row.name for leaf in leaves for row in leaf.request.node.rows if row.name))
        tree = [self._leaf(node, names) if isinstance(node, PricingResult) else _branch(node) for node in nodes]
        return Certificate(aggregation.instance.digest, bound, 1, [], [])._replace(
            rows=list(map(list, names)),
            kinds=aggregation.process_class.tolist(),
            sizes=aggregation.type_of_class.tolist(),
            kind_tree=tree,
            max_moves=self._max_moves,
        )

    def _leaf(self, priced: PricingResult, names: list[Any]) -> dict[str, Any]:
        leaf = self._pricer.leaf(priced)
        rows = list(zip(priced.request.node.rows, leaf["row_prices"], strict=True))
        by_name = {row.name: price for row, price in rows}
        leaf["row_prices"] = [by_name.get(name, 0) for name in names]
        return leaf | {"branch_prices": [price for row, price in rows if not row.name]}


def _branch(row: MasterRow) -> dict[str, Any]:
    items, machines = np.flatnonzero(row.factor), np.flatnonzero(row.is_inside)
    return {"items": items.tolist(), "machines": machines.tolist(), "count": row.limit}
