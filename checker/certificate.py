"""A proof of a lower bound, as data. docs/bounds.md defines the format."""

from typing import NamedTuple

# In preorder: a process to branch on (first the subtree with it, then the one without), or a leaf's row prices.
Tree = list[int | list[int]]


class Certificate(NamedTuple):
    instance: str  # Instance.digest
    lower_bound: int  # the claim
    scale: int  # every price below is a multiple of 1 / scale
    process_prices: list[int]
    trees: list[Tree]  # one for each machine; with none, the claim rests on the aggregate bound
