"""A proof of a lower bound, as data. docs/bounds.md defines the format."""

from typing import NamedTuple

# Nodes in preorder. A branch is a process: first the subtree with it follows, then the one without. A leaf is a price
# for each row. A filter is such prices and then a margin; one subtree follows it.
Tree = list[int | list[int]]


class Certificate(NamedTuple):
    instance: str  # Instance.digest
    lower_bound: int  # the claim
    scale: int  # every price below is a multiple of 1 / scale
    process_prices: list[int]
    trees: list[Tree]  # one for each machine; with none, the claim rests on the aggregate bound
