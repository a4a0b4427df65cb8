"""The parts of a run that do not come from `reference_mip`: the heuristic, and the bounds that need no search."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any

import heuristic
from checker import Certificate
from checker.instance import Array
from checker.proof.verifier import proven_bound
from mrp_suite.solving.run import Run
from mrp_suite.wording.obstacles import obstacles
from reference_mip.search_state import Claim, plain_claim

_OFFER_EVERY = 1.0  # seconds, at least
_OFFERING_SHARE = 1 / 50  # of the time, at most


class When(threading.Event):
    """An event that counts as set while a condition holds."""

    def __init__(self, condition: Callable[[], bool]) -> None:
        super().__init__()
        self._condition = condition

    def is_set(self) -> bool:
        return self._condition()


def offer_least_move(run: Run) -> None:
    """The aggregate bound, and the service move that every assignment but the original pays for."""
    without_trees = Certificate("", 0, 1, [], [])
    run.offer_bound(plain_claim(run.instance, int(proven_bound(run.instance, without_trees))))


def offer_obstacles(run: Run) -> bool:
    """True if counting shows that nothing is feasible."""
    is_impossible = not run.incumbent and bool(obstacles(run.instance))
    if is_impossible:
        run.offer_bound(Claim(math.inf, "counting"))
    return is_impossible


def search(
    run: Run, seconds: float, on_progress: Callable[[heuristic.Progress], object] = lambda at: None, **settings: Any
) -> heuristic.Result:
    """Run the heuristic, and offer its best now and then. `settings` are those of `heuristic.solve`."""
    due = 0.0

    def offer(assignment: Array, total: int) -> None:
        cost = run.offer(assignment)
        if cost is None or cost.total != total:
            raise AssertionError(f"the checker does not confirm a solution of cost {total:,}")

    def observe(at: heuristic.Progress) -> None:
        nonlocal due
        run.phase = at.phase
        on_progress(at)
        if at.best_cost < run.total and (time.monotonic() >= due or run.would_close(at.best_cost)):
            began = time.monotonic()
            offer(at.best, at.best_cost)
            due = time.monotonic() + max(_OFFER_EVERY, (time.monotonic() - began) / _OFFERING_SHARE)

    limit = None if seconds == math.inf else max(0.0, seconds)
    defaults: dict[str, Any] = {"threads": run.threads, "stop": When(run.is_over), "repair": True}
    result = heuristic.solve(run.instance, time_limit=limit, on_progress=observe, **defaults | settings)
    offer(result.assignment, result.cost.total)
    return result


def search_beside(run: Run, helper: threading.Thread, **settings: Any) -> Iterator[heuristic.Result]:
    """Search on one core fewer while the helper works, and anew from each of its solutions that is better."""
    own_best, on_progress = math.inf, settings.pop("on_progress", lambda at: None)

    def observe(at: heuristic.Progress) -> None:
        nonlocal own_best
        own_best = at.best_cost
        on_progress(at)

    def is_outdated() -> bool:
        return run.is_over() or run.total < own_best or not helper.is_alive()

    settings |= {"threads": max(1, run.threads - 1), "stop": When(is_outdated)}
    while helper.is_alive() and not run.is_over():
        if incumbent := run.incumbent:
            own_best, settings["start"] = incumbent.cost.total, incumbent.assignment
        with suppress(heuristic.NoSolutionError):
            yield (result := search(run, run.rest().share(1).seconds, observe, **settings))
            if result.stopped_by not in ("interrupt", "time"):
                return
