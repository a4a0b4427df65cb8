"""One run. Its parts work on threads of their own, while the caller's thread minds the stop and the files."""

import math
import threading
from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction

from checker import InputError, Instance, check
from mrp_jit.stopping import Clock, Stop
from mrp_suite.solving.keeper import Keeper
from mrp_suite.solving.loading import Loader, NeverLoadedError
from mrp_suite.solving.request import Request
from mrp_suite.solving.result import Progress, Result
from reference_mip.search_state import LowerBound

POLL = 0.05  # seconds between two looks at the stopping criterion
_PATIENCE = 1.0  # seconds that the parts get to wind down, before they are left behind
_PATIENCE_IF_INTERRUPTED = 2.0  # as a dive is then completed
NEVER_SEARCHED = "the run ended before its compiled search began"


class Run:
    """The parts offer their results to `state`, and end by `stop`."""

    def __init__(self, instance: Instance, request: Request, narrowed: Instance | None = None) -> None:
        """`narrowed` is the instance with more constraints, which the solutions must keep, but the bounds need not."""
        self.instance = instance
        self.narrowed = narrowed or instance
        self.request = request
        self.phase = "searching"
        self.stopped_by = ""  # if a part knows better than the stopping criterion
        self.narrowed_bound: int | None = None  # verified, on the solutions of `narrowed`
        self._finished = threading.Event()
        self._has_had_ctrl_c = False

        clock = Clock(request.time_limit, request.nodes, request.began)
        called_off = Stop(clock).or_when(self.is_interrupted).or_when(self._finished.is_set)
        self._allowed_gap = allowed_gap(instance, request)
        self.stop = called_off.or_when(self.is_closed)
        self.loader = Loader(called_off, request.counts_from, request.threads)
        self.keeper = Keeper(instance, self.narrowed, request, clock, self.loader)
        self.state = self.keeper.state

    def closes_gap(self, cost: float, bound: LowerBound) -> bool:
        if self._allowed_gap is None:
            return False
        return bound.value >= cost or (cost < math.inf and cost - bound.value <= self._allowed_gap)

    def is_closed(self) -> bool:
        """Whether the gap is closed, by a bound that has passed the verifier."""
        cost = self.state.upper_bound
        if not self.closes_gap(cost, self.state.best_bound()):
            return False
        return self.closes_gap(cost, self.keeper.verifier.best_bound()[0])

    def is_interrupted(self) -> bool:
        return self._has_had_ctrl_c or (self.request.stop is not None and self.request.stop.is_set())

    def close_narrowed(self, bound: int) -> None:
        """End the run, as no solution of `narrowed` is cheaper than the incumbent."""
        self.narrowed_bound = bound
        self.stopped_by = "bound"
        self._finished.set()

    def carry_out(self, stages: Callable[[], object], preferred: str = "") -> Result:
        """Call `stages` until it returns or the run is over. Of equal bounds, the preferred method's is reported."""
        clock, failures = self.stop.clock, self.keeper.failures
        at_outset = self._standing()
        thread = threading.Thread(target=self._call, args=(stages,), daemon=True)
        try:
            self._watch(thread)
        except KeyboardInterrupt:
            self._has_had_ctrl_c = True
        except Exception as error:  # of the caller's own `on_progress`
            failures.error = error
        has_timed_out = clock.has_timed_out or clock.is_time_up()
        self._wind_down(thread)
        result = self.keeper.finish(preferred)
        if failures.error:
            raise failures.error

        if self.is_closed():
            return result._replace(stopped_by="gap" if result.status == "feasible" else "bound")
        if self.is_interrupted():
            return result._replace(stopped_by="interrupt")
        if failures.lines and not has_timed_out and self._standing() == at_outset:
            return result._replace(stopped_by="failure")
        is_used_up = clock.iterations is not None and clock.iterations_done >= clock.iterations
        otherwise = "time" if has_timed_out else "iterations" if is_used_up else "stuck"
        return result._replace(stopped_by=self.stopped_by or otherwise)

    def _watch(self, thread: threading.Thread) -> None:
        # Any proof names the instance by its digest, which takes seconds where the machines are very many.
        threading.Thread(target=lambda: self.instance.digest, daemon=True).start()
        thread.start()
        while thread.is_alive() and not self.stop():
            self._report_progress()
            if not self.loader.awaited:
                self.keeper.save_proof_when_due()
            thread.join(min(POLL, self.stop.clock.seconds_left()))

    def _wind_down(self, thread: threading.Thread) -> None:
        self._finished.set()
        patience = _PATIENCE_IF_INTERRUPTED if self.is_interrupted() else _PATIENCE
        thread.join(POLL if self.loader.awaited else patience)
        if not self.is_closed():
            self.loader.give_up()
            if self.loader.awaited:
                self.state.add_caveat(NEVER_SEARCHED)

    def _standing(self) -> tuple[float, float]:
        return self.state.upper_bound, self.state.best_bound().value

    def _call(self, stages: Callable[[], object]) -> None:
        try:
            with suppress(NeverLoadedError):
                stages()
        except InputError as error:  # what was asked for cannot be done
            self.keeper.failures.error = error
        except Exception as error:
            self.keeper.failures.note("the search", error)

    def _report_progress(self) -> None:
        self.loader.announce()
        if self.request.on_progress:
            waiting = "compiling" if self.loader.is_compiling else "loading"
            phase = waiting if self.loader.awaited else self.phase
            cost = self.state.incumbent.cost.total if self.state.incumbent else None
            bound = self.state.best_bound().finite_value
            self.request.on_progress(Progress(self.stop.clock.elapsed(), phase, cost, bound))


def allowed_gap(instance: Instance, request: Request) -> Fraction | None:
    """In cost. None if no bound ends the run: a number of iterations repeats only if no other thread cuts it short."""
    if request.gap is None and request.iterations is not None:
        return None
    return Fraction(str(request.gap or 0)) * check(instance, instance.original).cost.total / 100
