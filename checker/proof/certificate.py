"""A proof of a lower bound, as data. docs/certificates.md defines the format."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from checker.briefness import brief
from checker.errors import CertificateError
from checker.instance import Instance

Tree = list[int | list[int]]  # nodes in preorder: a number is a branch, a list has prices
LEAF, FIXING, EVALUATE = range(3)  # what a list in an assignment tree begins with

LARGEST_PRICE = 2**256
MAX_VALUES = 2**25  # numbers in one certificate
MAX_LISTS = 2**21
MAX_TABLE_ENTRIES = 2**24  # rows x processes x machines, under an assignment tree; kinds x machines


@brief
class Certificate(NamedTuple):
    """The proof of a lower bound, for `verify`. docs/certificates.md defines the fields."""

    instance: str  # Instance.digest
    lower_bound: int | None  # the claim; None claims that no assignment is feasible
    scale: int  # the prices of the next two fields and of `row_prices` are multiples of 1 / scale
    process_prices: list[int]
    trees: list[Tree]  # one for each machine; with no tree of either kind, the claim rests on the aggregate bound
    # New in version 2:
    rows: Sequence[list[Any]] = ()  # the inequalities that are priced, each as its kind and indices
    row_prices: Sequence[int] = ()  # one for each row, beside the machines' trees
    assignment_tree: Sequence[int | list[int]] = ()  # branches on where a process goes, in place of the machines' trees
    solution: Sequence[int] = ()  # a feasible assignment. If its cost meets the claim, it is optimal
    # New in version 3, in place of both kinds of tree above:
    kinds: Sequence[int] = ()  # each process's
    sizes: Sequence[int] = ()  # each kind's
    kind_tree: Sequence[dict[str, Any]] = ()  # branches on counts, and leaves with a tree for each class of machines
    # New in version 4:
    forced_from: Sequence[int] = ()  # machines that some processes must leave, whose moves add to the aggregate bound
    max_moves: int | None = None  # the claim is only for the assignments that move at most so many processes


def keeps_to(max_moves: int | None, instance: Instance, assignment: Any) -> bool:
    return max_moves is None or int((instance.original != assignment).sum()) <= max_moves


def require_integers(values: Any, count: int, least: int, what: str) -> None:
    if type(values) is not list or len(values) != count or not set(map(type, values)) <= {int}:
        raise CertificateError(f"{what}: expected {count} whole {'number' if count == 1 else 'numbers'}")
    if values and (min(values) < least or max(values) > LARGEST_PRICE):
        raise CertificateError(f"{what}: a number is out of range")
