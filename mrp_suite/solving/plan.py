"""What a run does: which parts, on how many threads, and for what share of the time. `stages.py` carries it out.

A run that has all the cores lets its parts share them. One with fewer threads never keeps more than that many busy.
"""

import math
from enum import StrEnum
from typing import NamedTuple

from checker import Cluster, Instance
from checker.clusters.goals import GOALS
from heuristic.algorithms import DEFAULT
from mrp_suite.solving.dive_policy import may_dive
from mrp_suite.solving.request import Request
from reference_mip.certified.branch_and_bound.rows import is_small
from reference_mip.certified.branch_and_price.repetition import has_few_types
from reference_mip.certified.engines import BRANCH_AND_PRICE, LAGRANGIAN
from reference_mip.certified.portfolio import Turn, targets_for, turns_for

# Pairs of a process and a machine, up to which:
_CHEAP_PAIRS = 100_000  # a bound is worked out unasked, once the cost is near the aggregate bound
_TINY_PAIRS = 300  # likewise, however far the cost is from that
_MIP_PAIRS = 20_000  # HiGHS joins in

_FIRST_WORK_PER_PAIR = 10_000  # iterations of the heuristic, before any branching
_SHORT_SEARCHES = (2.0, 6.0)  # seconds. A search plans for its whole limit, so a short one closes an easy gap sooner
# The whole searches that come before a long one, so that a run that is stopped has a good solution:
_EARLY_SECONDS = 2.0  # of the first
_EARLY_SECONDS_PER_PROCESS = 2e-4  # if that is more
_EARLY_GROWTH = 10  # each is so many times shorter than the next, at least

# Shares of a call's time, for what comes before and after its main run:
TIGHTENED_SHARE = 0.5  # of rounded tables, for solutions, where a bound is wanted too
RELIEVING_SHARE = 0.3  # at most, for the fullest machines, under the goal `even` with a budget
TIES_SHARE = 0.05  # for the most even of equal plans
_STEPS_SHARE = 0.25
# Shares of the time for the bound of `solve`:
_ASKED_SHARE = 0.6
_UNASKED_SHARE = 0.2
_BRANCH_AND_PRICE_SHARE = 0.85  # where processes repeat, as it then gives the solution too
_PROBING_SHARE = 0.13  # at most, for the heuristic, before its cost tells whether to dive
_DIVING_SHARE = 0.985
# For the heuristic of `exact`:
_FIRST_SHARE = 0.03
_SECOND_SHARE = 0.08
_SHORT_SHARE = 0.25
_MIP_AFTER = 2 / 3  # unless the proofs are stuck before
_TURN = 0.5  # of the time that two parts would have side by side, that each gets in turn


class Part(StrEnum):
    HEURISTIC = "the heuristic"
    RESTARTS = "the heuristic's restarts"  # anew from each better solution of the proofs, until those are stuck
    DIVES = "the dives"
    PROOFS = "the proof search"
    BRANCH_AND_PRICE = "branch and price"
    LAGRANGIAN = "the Lagrangian bound"
    HIGHS = "HiGHS"


class Moment(StrEnum):
    FIRST_SOLUTION = "the heuristic has a solution"
    NEAR_BOUND = "its cost is near the aggregate bound"
    PROOFS_STUCK = "the proof search has ended"
    SMALL_GAP = "the proof search has ended, and the gap is that of a few moves"
    LOCKED = "its cost stays far above the aggregate bound, and there is time to dive"


class Wait(NamedTuple):
    moment: Moment
    share: float | None = None  # of the time


class Stage(NamedTuple):
    part: Part
    threads: int
    share: float | None = None  # of the time that is left when it begins; None is all of it, even without a limit
    seconds: float = math.inf  # at most
    iterations: int | None = None
    only_if: Moment | None = None  # has come; otherwise the stage is skipped
    after: Wait | None = None  # it begins at that moment, or once that share is over
    until: Moment | None = None  # it ends then
    keeps_start: bool = False  # whether the next search begins where this one does, and not at the incumbent
    is_optional: bool = False  # whether the run begins without its code, which is compiled once it is wanted
    turns: "tuple[Turn | Stage, ...]" = ()  # of the proof engines, and of any stage between them


class RunPlan(NamedTuple):
    code: list[str]  # the targets of `mrp compile` that it needs
    in_turn: list[Stage]  # one after the other
    beside: list[Stage]  # each on a thread of its own, from the start
    waits: bool = True  # for those beside, once the others have ended

    @property
    def dives(self) -> bool:
        return any(stage.part == Part.DIVES for stage in self.in_turn)


class Timetable(NamedTuple):
    """By which shares of a call's time its first steps end. The rest is for putting the moves in order."""

    search: float
    ties: float


def timetable(instance: Instance, request: Request) -> Timetable:
    end = 1 - _STEPS_SHARE if request.steps else 1
    has_ties = isinstance(instance, Cluster) and GOALS[instance.goal].evens_out and not request.is_heuristic_alone
    return Timetable(end - TIES_SHARE if has_ties else end, end)


def plan_solve(instance: Instance, request: Request, cores: int, needs_repair: bool = False) -> RunPlan:
    """The heuristic, and dives where it stalls; and a bound where that is asked for, or may end the search early."""
    plan = _search_and_bound(instance, request, cores, needs_repair)
    if request.is_heuristic_alone:
        return plan
    *earlier, search = plan.in_turn
    # smart-plus chooses its rounds by what is hard to remove, which a start at a good solution would hide.
    first, *later = _early_searches(instance, request, search._replace(keeps_start=not needs_repair))
    if not may_dive(instance, request):
        is_worth_it = not earlier and _EARLY_GROWTH * first.seconds <= (request.time_limit or 0)
        return plan._replace(in_turn=[first, *later, search]) if is_worth_it else plan
    has_busy_core = search.threads >= cores and request.asks_for_bound
    dives = _dives(max(1, search.threads - has_busy_core))._replace(only_if=Moment.LOCKED)
    waiting = [stage._replace(until=Moment.LOCKED) for stage in (*later, search)]
    return plan._replace(in_turn=[*earlier, first, *waiting, dives, *later, search])


def _early_searches(instance: Instance, request: Request, search: Stage) -> list[Stage]:
    """Ever longer ones, as far as the limit has room; and at least one."""
    seconds = max(_EARLY_SECONDS, _EARLY_SECONDS_PER_PROCESS * instance.num_processes)
    searches = [search._replace(share=_PROBING_SHARE, seconds=seconds)]
    while _EARLY_GROWTH * (seconds := _EARLY_GROWTH * seconds) < (request.time_limit or 0):
        searches.append(search._replace(share=_PROBING_SHARE, seconds=seconds))
    return searches


def _proofs(instance: Instance, threads: int, share: float | None = None) -> Stage:
    return Stage(Part.PROOFS, threads, share, turns=tuple(turns_for(instance)))


def _dives(threads: int) -> Stage:
    return Stage(Part.DIVES, threads, _DIVING_SHARE)


def _search_and_bound(instance: Instance, request: Request, cores: int, needs_repair: bool) -> RunPlan:
    threads = request.threads or cores
    search = Stage(Part.HEURISTIC, threads, iterations=request.iterations)
    code = [request.algorithm or DEFAULT, *([DEFAULT] if needs_repair else [])]
    uses_branch_and_price = not request.is_heuristic_alone and has_few_types(instance)
    bound = _bound_of_solve(instance, request, uses_branch_and_price, needs_repair)
    if bound is None:
        return RunPlan(code, [search], [])
    if not bound.is_optional:
        code += [BRANCH_AND_PRICE] if bound.part == Part.BRANCH_AND_PRICE else targets_for(instance)
    plan = RunPlan(code, [search], [bound], request.asks_for_bound)

    has_spare_thread = threads > 1 and request.iterations is None and not bound.is_optional
    if threads >= cores or has_spare_thread:
        if uses_branch_and_price:
            return plan._replace(in_turn=[Stage(Part.RESTARTS, max(1, threads - 1)), search])
        return plan if threads >= cores else plan._replace(in_turn=[search._replace(threads=threads - 1)])

    bound = bound._replace(threads=threads, after=None)
    turn = bound._replace(share=bound.share and _TURN * bound.share, seconds=_TURN * bound.seconds)
    if bound.part == Part.LAGRANGIAN:  # it would wait for a cost that may never come
        return RunPlan(code, [search], [])
    if request.iterations is not None:
        return plan._replace(in_turn=[search, bound], beside=[])
    if request.is_heuristic_alone:  # whose search is not to be cut in two
        return plan._replace(in_turn=[turn, search], beside=[])
    first = _first_search(instance, threads)._replace(seconds=_SHORT_SEARCHES[0])
    return plan._replace(in_turn=[first, turn, search], beside=[])


def _bound_of_solve(
    instance: Instance, request: Request, uses_branch_and_price: bool, needs_repair: bool
) -> Stage | None:
    pairs = instance.num_processes * instance.num_machines
    has_budget = request.max_moves is not None and request.iterations is None
    is_cheap = request.iterations is None and pairs <= _CHEAP_PAIRS
    if uses_branch_and_price:
        if request.asks_for_bound or has_budget:
            return _proofs(instance, 1, _BRANCH_AND_PRICE_SHARE)
        return Stage(Part.BRANCH_AND_PRICE, 1, _BRANCH_AND_PRICE_SHARE, turns=(Turn(BRANCH_AND_PRICE),))
    if request.asks_for_bound or (has_budget and is_cheap):
        return _proofs(instance, 1, _ASKED_SHARE)
    if has_budget:
        return _proofs(instance, 1, _UNASKED_SHARE)
    if not is_cheap:
        return None
    seconds = _UNASKED_SHARE * (request.time_limit or 0)
    if pairs > _TINY_PAIRS:
        unasked = Stage(Part.LAGRANGIAN, 1, after=Wait(Moment.NEAR_BOUND), turns=(Turn(LAGRANGIAN),))
    else:
        unasked = _proofs(instance, 1)._replace(after=None if needs_repair else Wait(Moment.FIRST_SOLUTION))
    return unasked._replace(seconds=seconds, is_optional=True)


def plan_exact(instance: Instance, request: Request, cores: int) -> RunPlan:
    """Where branch and bound applies, the proof search gets all threads first. Elsewhere the heuristic does."""
    threads = request.threads or cores
    code = [DEFAULT, *targets_for(instance)]
    uses_highs = instance.num_processes * instance.num_machines <= _MIP_PAIRS
    highs = [Stage(Part.HIGHS, 1, after=Wait(Moment.PROOFS_STUCK, _MIP_AFTER))] if uses_highs else []
    if is_small(instance):
        if threads >= cores:
            return RunPlan(code, [*_branching(instance, threads), *_searches(threads)], highs)
        first, proofs = _branching(instance, threads)
        proofs = proofs._replace(share=_share_if_limited(request, _MIP_AFTER + _TURN * (1 - _MIP_AFTER)))
        return RunPlan(code, [first, proofs, *_in_turn(highs, threads), *_searches(threads)], [])

    beside = [*highs, _proofs(instance, 1)]
    if threads <= len(beside) and threads < cores:
        *short, search = _searches(threads)
        proofs = _proofs(instance, threads, _share_if_limited(request, _TURN))
        return RunPlan(code, [*short, proofs, *_in_turn(highs, threads), search], [])
    own = threads if threads >= cores else threads - len(beside)  # of the heuristic
    fewer = max(1, threads - 1) if threads >= cores else own  # so that the proofs have a core to themselves
    if has_few_types(instance):  # branch and price has dives of its own
        return RunPlan(code, [Stage(Part.RESTARTS, fewer), *_searches(own)], beside)
    if not may_dive(instance, request):
        return RunPlan(code, _searches(own), beside)
    *short, search = _searches(own)
    diving = [
        _dives(fewer)._replace(only_if=Moment.LOCKED),
        search._replace(until=Moment.SMALL_GAP),
        _dives(own)._replace(only_if=Moment.SMALL_GAP),
        search,
    ]
    return RunPlan(code, [*short, *diving], beside)


def _first_search(instance: Instance, threads: int) -> Stage:
    work = _FIRST_WORK_PER_PAIR * instance.num_processes * instance.num_machines
    return Stage(Part.HEURISTIC, threads, _FIRST_SHARE, iterations=work)


def _branching(instance: Instance, threads: int) -> list[Stage]:
    """If a first short proof search does not close the gap, a better solution may be missing."""
    first, *others = turns_for(instance)
    second_search = Stage(Part.HEURISTIC, threads, _SECOND_SHARE)
    return [_first_search(instance, threads), Stage(Part.PROOFS, threads, turns=(first, second_search, *others))]


def _searches(threads: int) -> list[Stage]:
    short = [Stage(Part.HEURISTIC, threads, _SHORT_SHARE, seconds) for seconds in _SHORT_SEARCHES]
    return [*short, Stage(Part.HEURISTIC, threads, 1)]


def _in_turn(highs: list[Stage], threads: int) -> list[Stage]:
    return [Stage(Part.HIGHS, threads, _TURN) for _ in highs]


def _share_if_limited(request: Request, share: float) -> float | None:
    """Without a limit, the proof search goes on to its end."""
    return None if request.time_limit in (None, math.inf) else share
