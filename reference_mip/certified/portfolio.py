"""Which proof engine runs when. Each wins somewhere, so they take turns.

Branch and bound closes small instances, branch and price those whose processes repeat, and only the Lagrangian bounds
reach large ones. The engines are imported at their first use, so that importing the package loads no compiler.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from typing import TYPE_CHECKING, NamedTuple, Protocol

from checker.errors import UnsupportedError
from checker.instance import Instance
from mrp_jit.stopping import Stop
from reference_mip.certified.branch_and_bound.rows import is_small
from reference_mip.certified.branch_and_price.repetition import has_few_types
from reference_mip.certified.engines import BRANCH_AND_BOUND, BRANCH_AND_PRICE, LAGRANGIAN, DivePolicy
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


class Turn(NamedTuple):
    engine: str
    share: float | None = None  # of what is left; None is all of it, even without a limit


def turns_for(instance: Instance) -> list[Turn]:
    """An engine goes on from where its last turn ended."""
    if is_small(instance):
        return [
            Turn(BRANCH_AND_PRICE if has_few_types(instance) else BRANCH_AND_BOUND, _FIRST_SHARE),
            Turn(BRANCH_AND_PRICE, _BRANCH_AND_PRICE_SHARE),
            Turn(LAGRANGIAN, _LAGRANGIAN_SHARE),
            Turn(BRANCH_AND_BOUND),
            Turn(BRANCH_AND_PRICE),
        ]
    if has_few_types(instance):
        return [Turn(BRANCH_AND_PRICE, _BRANCH_AND_PRICE_SHARE), Turn(LAGRANGIAN, 1), Turn(BRANCH_AND_PRICE)]
    return [Turn(LAGRANGIAN, 1)]


def targets_for(instance: Instance) -> list[str]:
    """The compiled code that its turns need."""
    return list(dict.fromkeys(turn.engine for turn in turns_for(instance)))


class Engines:
    def __init__(self, state: SearchState, threads: int) -> None:
        set_ups = {BRANCH_AND_BOUND: branch_and_bound, BRANCH_AND_PRICE: branch_and_price, LAGRANGIAN: lagrangian}
        self._searches = {name: resumable(set_up, state, threads) for name, set_up in set_ups.items()}

    def take(self, turn: Turn, stop: Stop) -> None:
        self._searches[turn.engine](stop if turn.share is None else stop.share(turn.share))


def run_portfolio(state: SearchState, stop: Stop, threads: int) -> None:
    engines = Engines(state, threads)
    for turn in turns_for(state.instance):
        engines.take(turn, stop)


def resumable(set_up: Callable[[SearchState, int], Engine], state: SearchState, threads: int) -> Callable[[Stop], None]:
    """An engine's search, which is set up at its first call, and skipped if the instance is beyond it."""
    engine = cache(partial(set_up, state, threads))

    def search(stop: Stop) -> None:
        if not stop():
            with suppress(UnsupportedError):
                engine().search(stop)

    return search


def branch_and_bound(state: SearchState, threads: int) -> Engine:
    from reference_mip.certified.branch_and_bound.search import BranchAndBound

    return BranchAndBound(state, threads)


def branch_and_price(state: SearchState, threads: int) -> Engine:
    from reference_mip.certified.branch_and_price.search import BranchAndPrice

    return BranchAndPrice(state, threads)


def lagrangian(state: SearchState, threads: int, method: str = LAGRANGIAN) -> Engine:
    from reference_mip.certified.lagrangian.search import LagrangianBounds

    return LagrangianBounds(state, threads, method)


def dives(state: SearchState, threads: int, complete: "Complete", seed: int, policy: DivePolicy) -> Engine:
    from reference_mip.certified.lagrangian.search import LagrangianDives

    return LagrangianDives(state, threads, complete, seed, policy)
