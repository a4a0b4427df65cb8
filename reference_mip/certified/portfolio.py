"""Which proof engine runs when. Each wins somewhere, so they take turns.

Branch and bound closes small instances, branch and price those whose processes repeat, and only the Lagrangian bounds
reach large ones. The engines are imported at their first use, so that importing the package loads no compiler.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from typing import TYPE_CHECKING, Protocol

from checker.errors import UnsupportedError
from checker.instance import Instance
from mrp_jit.stopping import Stop
from reference_mip.certified.branch_and_bound.rows import is_small
from reference_mip.certified.branch_and_price.repetition import has_few_types
from reference_mip.certified.engines import BRANCH_AND_PRICE, ENGINES, LAGRANGIAN
from reference_mip.search_state import SearchState

if TYPE_CHECKING:
    from reference_mip.certified.lagrangian.diving import Complete

# Shares of what is left:
_FIRST_SHARE = 0.1
_BRANCH_AND_PRICE_SHARE = 0.8
_LAGRANGIAN_SHARE = 0.1  # where branch and bound comes after it


class Engine(Protocol):
    def search(self, stop: Stop) -> None:
        """Offer better bounds, and any solutions, until `stop` or until it can gain no more."""


def run_portfolio(state: SearchState, stop: Stop, threads: int, meanwhile: Callable[[], object] = lambda: None) -> None:
    """`meanwhile` is called if a first short search does not close the gap: a better solution may be missing."""
    branch = resumable(branch_and_bound, state, threads)
    price = resumable(branch_and_price, state, threads)
    relax = resumable(lagrangian, state, threads)
    if is_small(state.instance):
        first = price if has_few_types(state.instance) else branch
        first(stop.share(_FIRST_SHARE))
        meanwhile()
        price(stop.share(_BRANCH_AND_PRICE_SHARE))
        relax(stop.share(_LAGRANGIAN_SHARE))
        branch(stop)
        price(stop)
    elif has_few_types(state.instance):
        price(stop.share(_BRANCH_AND_PRICE_SHARE))
        relax(stop.share(1))
        price(stop)
    else:
        relax(stop.share(1))


def resumable(set_up: Callable[[SearchState, int], Engine], state: SearchState, threads: int) -> Callable[[Stop], None]:
    """An engine's search, which is set up at its first call, and skipped if the instance is beyond it."""
    engine = cache(partial(set_up, state, threads))

    def search(stop: Stop) -> None:
        if not stop():
            with suppress(UnsupportedError):
                engine().search(stop)

    return search


def targets_for(instance: Instance) -> list[str]:
    """The compiled code that the portfolio needs."""
    if is_small(instance):
        return list(ENGINES)
    return [BRANCH_AND_PRICE, LAGRANGIAN] if has_few_types(instance) else [LAGRANGIAN]


def branch_and_bound(state: SearchState, threads: int) -> Engine:
    from reference_mip.certified.branch_and_bound.search import BranchAndBound

    return BranchAndBound(state, threads)


def branch_and_price(state: SearchState, threads: int) -> Engine:
    from reference_mip.certified.branch_and_price.search import BranchAndPrice

    return BranchAndPrice(state, threads)


def lagrangian(state: SearchState, threads: int, method: str = LAGRANGIAN) -> Engine:
    from reference_mip.certified.lagrangian.search import LagrangianBounds

    return LagrangianBounds(state, threads, method)


def dives(state: SearchState, threads: int, complete: "Complete", seed: int) -> Engine:
    from reference_mip.certified.lagrangian.search import LagrangianDives

    return LagrangianDives(state, threads, complete, seed)
