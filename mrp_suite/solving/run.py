"""One run. Its parts work on threads of their own, while the caller's thread minds the stop and the files."""

import logging
import math
import os
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction

from checker import Cluster, InputError, Instance, UnsupportedError, check
from checker.instance import Array
from checker.proof.claim import Scope
from mrp_suite.solving.loading import Loader, NeverLoadedError
from mrp_suite.solving.options import Options, validate
from mrp_suite.solving.result import Progress, Result
from mrp_suite.solving.solution_file import SolutionFile
from mrp_suite.solving.verification import BoundVerifier, ProofSaver
from reference_mip.cores import cores
from reference_mip.results import status_of
from reference_mip.search_state import LowerBound, SearchState
from reference_mip.stopping import Budget, Stop

POLL = 0.05  # seconds between two looks at the stopping criterion
_PATIENCE = 1.0  # seconds that the parts get to wind down, before they are left behind
# Kept free to wind the search down, and to check and write the result:
_RESERVE = 0.2  # seconds
_RESERVE_PER_PROCESS = 2e-6
_RESERVE_PER_ROW = 1e-5  # in place of that for a cluster, whose moves are also ordered and explained
_RESERVED_SAVES = 4
NEVER_SEARCHED = "the run ended before its compiled search began"
_STRICT = "MRP_STRICT"  # with this variable set, a part's failure is raised once the results are saved
_log = logging.getLogger(__name__)


class Run:
    """The parts offer their results to `state`, and end by `stop`."""

    def __init__(
        self,
        instance: Instance,
        time_limit: float | None,
        options: Options,
        *,
        gap: Fraction | None = Fraction(0),
        iterations: int | None = None,
        max_moves: int | None = None,
        narrowed: Instance | None = None,
        certified: bool = False,
        proof_has_solution: bool = True,
    ) -> None:
        """The run ends once its cost is proven within `gap` score points; for None, never.

        `narrowed` is the instance with more constraints, which the solutions must keep, but the bounds need not.
        """
        validate(time_limit, options)
        self.instance, self.threads = instance, options.get("threads") or cores()
        self.narrowed = narrowed or instance
        self.phase = "searching"
        self.stopped_by = ""  # if a part knows better than the stopping criterion
        self.last_resort: Array | None = None  # an assignment that is offered if the run ends without a solution
        self.unsaved: dict[str, str] = {}
        self._options = options
        self._allowed_gap = None if gap is None else gap * check(instance, instance.original).cost.total / 100
        self._failures: list[str] = []
        self._at_outset = math.inf, 0.0  # the cost and the bound before any stage
        self._error: BaseException | None = None  # to be raised at the end

        self.budget = Budget(time_limit, iterations, options.get("began"))
        self._request, self._finished = options.get("stop") or threading.Event(), threading.Event()
        called_off = Stop(self.budget).or_when(self._request.is_set).or_when(self._finished.is_set)
        self.stop = called_off.or_when(self.is_closed)
        self.loader = Loader(called_off, options.get("counts_from", "loaded"))

        self._output = SolutionFile(options.get("output"), instance)
        self.state = SearchState(
            instance,
            certified_only=certified,
            max_moves=max_moves,
            evaluate=Scope(self.narrowed, max_moves).cost_of,
            on_solution=self._output.offer,
            load_code=self.loader.load,
        )
        self._verifier = BoundVerifier(self.state, self.budget, self._fail)
        self._proofs = ProofSaver(
            self.state, self.budget, self._verifier, options.get("certificate"), proof_has_solution
        )
        before_saving = time.monotonic()
        self.state.start_from()
        saving = time.monotonic() - before_saving
        per_process = _RESERVE_PER_ROW if isinstance(instance, Cluster) else _RESERVE_PER_PROCESS
        reserve = _RESERVE + _RESERVED_SAVES * saving + per_process * instance.num_processes
        self.budget.seconds -= min(reserve, self.budget.seconds / 2)

    def closes_gap(self, cost: float, bound: LowerBound) -> bool:
        if self._allowed_gap is None:
            return False
        return bound.value >= cost or (cost < math.inf and cost - bound.value <= self._allowed_gap)

    def is_closed(self) -> bool:
        """Whether the gap is closed, by a bound that has passed the verifier."""
        cost = self.state.upper_bound
        return self.closes_gap(cost, self.state.best_bound()) and self.closes_gap(cost, self._verifier.best_bound()[0])

    def attempt(self, name: str, part: Callable[[], object]) -> None:
        """Run a part that the others can do without."""
        try:
            with suppress(UnsupportedError):
                part()
        except Exception as error:
            self._fail(name, error)

    def start_thread(self, name: str, part: Callable[[], object]) -> threading.Thread:
        thread = threading.Thread(target=self.attempt, args=(name, part), daemon=True)
        thread.start()
        return thread

    def carry_out(self, stages: Callable[[], object], preferred: str = "") -> Result:
        """Call `stages` until it returns or the run is over. Of equal bounds, the preferred method's is reported."""
        thread = threading.Thread(target=self._call, args=(stages,), daemon=True)
        self._at_outset = self._standing()
        try:
            # Any proof names the instance by its digest, which takes seconds where the machines are very many.
            threading.Thread(target=lambda: self.instance.digest, daemon=True).start()
            thread.start()
            while thread.is_alive() and not self.stop():
                self._report_progress()
                if not self.loader.awaited:
                    self._proofs.save_when_due(self.unsaved)
                thread.join(min(POLL, self.budget.seconds_left()))
        except KeyboardInterrupt:
            self.stopped_by = "interrupt"
        except Exception as error:  # of the caller's own `on_progress`
            self._error = error
        has_timed_out = self.budget.has_timed_out or self.budget.is_time_up()
        self._finished.set()
        thread.join(POLL if self.loader.awaited else _PATIENCE)
        if not self.is_closed():
            self.loader.give_up()
            if self.loader.awaited:
                self.state.add_caveat(NEVER_SEARCHED)
        result = self._conclude(preferred, has_timed_out)
        if self._error:
            raise self._error
        return result

    def _standing(self) -> tuple[float, float]:
        return self.state.upper_bound, self.state.best_bound().value

    def _call(self, stages: Callable[[], object]) -> None:
        try:
            with suppress(NeverLoadedError):
                stages()
        except InputError as error:  # what was asked for cannot be done
            self._error = error
        except Exception as error:
            self._fail("the search", error)

    def _fail(self, part: str, error: Exception) -> None:
        cause = str(error).partition("\n")[0]
        failure = f"{part} failed, which is a bug; the run keeps what it has ({type(error).__name__}: {cause})"
        self._failures.append(failure)
        self.state.add_caveat(failure)
        _log.debug("%s failed", part, exc_info=error)
        if os.environ.get(_STRICT):
            self._error = self._error or error

    def _report_progress(self) -> None:
        self.loader.announce()
        if on_progress := self._options.get("on_progress"):
            waiting = "compiling" if self.loader.is_compiling else "loading"
            phase = waiting if self.loader.awaited else self.phase
            cost = self.state.incumbent.cost.total if self.state.incumbent else None
            on_progress(Progress(self.budget.elapsed(), phase, cost, self.state.best_bound().finite_value))

    def _conclude(self, preferred: str, has_timed_out: bool) -> Result:
        """The solution is saved first, as verifying may take long."""
        if not self.state.incumbent and self.last_resort is not None:
            self.state.offer(self.last_resort)
        self.state.seal()
        if self.state.incumbent:
            self._output.finish(*self.state.incumbent, self.unsaved)
        bound, certificate = self._proofs.finish(preferred, self.unsaved)
        assignment, cost = self.state.incumbent or (None, None)
        status = status_of(cost, bound.finite_value)
        return Result(
            status=status,
            assignment=assignment,
            cost=cost,
            lower_bound=bound.finite_value,
            certificate=certificate,
            certified=bound.is_exact,
            method=bound.method,
            stopped_by=self._why_stopped(status, has_timed_out),
            seconds=self.budget.elapsed(),
            caveats=list(self.state.caveats),
            failures=list(self._failures),
            kept=self._output.kept,
            unsaved=self.unsaved,
            max_moves=self.state.max_moves,
            kept_proof=self._proofs.file.kept if self._proofs.file else None,
        )

    def _why_stopped(self, status: str, has_timed_out: bool) -> str:
        if self.is_closed():
            return "gap" if status == "feasible" else "bound"
        if self._request.is_set():
            return "interrupt"
        if self._failures and not has_timed_out and self._standing() == self._at_outset:
            return "failure"
        if self.stopped_by or has_timed_out:
            return self.stopped_by or "time"
        is_used_up = self.budget.iterations is not None and self.budget.iterations_done >= self.budget.iterations
        return "iterations" if is_used_up else "stuck"
