"""One run. Its parts work on threads of their own, while the caller's minds the clock, the stop and the files."""

import math
import os
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from fractions import Fraction
from typing import Any

import checker
from checker import Certificate, Cost, InputError, Instance, UnsupportedError
from heuristic.algorithms import cores
from mrp_suite.ordering.order import Order
from mrp_suite.solving.clock import Clock
from mrp_suite.solving.ledger import Ledger
from mrp_suite.solving.options import FileName, Options, validate
from mrp_suite.solving.proof_file import save_proof
from mrp_suite.solving.result import Progress, Result
from mrp_suite.solving.solution_file import SolutionFile
from reference_mip.search_state import Claim, Turn

_POLL = 0.05  # seconds between looks at the clock and the stop
_PATIENCE = 1.0  # seconds that the parts get to wind down, before they are left behind
_PROOF_SAVING_SHARE = 1 / 20  # of the time, at most
# Kept free to wind the search down, and to check and write the result:
_RESERVE = 0.2  # seconds
_RESERVE_PER_PROCESS = 2e-6
_RESERVED_SAVES = 4


class _NeverLoadedError(Exception):
    """Ends the plan of a run that was over before its code was ready."""


class Run(Ledger):
    def __init__(
        self,
        instance: Instance,
        time_limit: float | None,
        options: Options,
        *,
        gap: Fraction | None = Fraction(0),
        max_moves: int | None = None,
        certified: bool = False,
        proof_has_solution: bool = True,
    ) -> None:
        validate(time_limit, options)
        began = time.monotonic()
        self.clock = Clock(time_limit, options.get("began", began), options.get("counts_from", "loaded"))
        self.phase = "searching"
        self.ending = ""  # why the plan ended, if it knows better than the clock
        self._request = options.get("stop") or threading.Event()
        self._on_progress = options.get("on_progress")
        self._output = SolutionFile(os.fspath(path), instance) if (path := options.get("output")) else None
        self._proof_path, self._proof_has_solution = options.get("certificate"), proof_has_solution
        self._secured: tuple[float, Claim | None] = began, None  # when a claim was last verified on the way, and which
        self._unsaved: dict[str, str] = {}
        self._has_run_out = False
        super().__init__(instance, gap, max_moves, threads=options.get("threads") or cores(), certified=certified)
        saving = time.monotonic() - began
        self.clock.reserve(_RESERVE + _RESERVED_SAVES * saving + _RESERVE_PER_PROCESS * instance.num_processes)

    @property
    def deadline(self) -> float:
        return self.clock.deadline

    def offer(self, machines: Any) -> Cost | None:
        cost = super().offer(machines)
        with self._lock:
            if self._output and self.incumbent and not self.is_sealed:
                self._output.offer(self.incumbent.assignment, self.incumbent.cost.total)
        return cost

    def prepare(self, *targets: str, optional: str | None = None) -> None:
        self.clock.wait_for(targets, optional, self._is_called_off)
        if self.clock.is_waiting:
            raise _NeverLoadedError

    def is_over(self) -> bool:
        return self._is_called_off() or self.is_closed()

    def halts(self, turn: Turn, verifying: float = 0.0) -> bool:
        """The time to verify the part's proof is kept free."""
        has_run_out = self.clock.left() <= verifying
        self._has_run_out |= has_run_out
        return has_run_out or super().halts(turn)

    def attempt(self, name: str, part: Callable[[], object]) -> None:
        """Run a part that the others can do without."""
        try:
            with suppress(UnsupportedError):
                part()
        except Exception as error:
            self.fail(name, error)

    def beside(self, name: str, part: Callable[[], object]) -> threading.Thread:
        thread = threading.Thread(target=self.attempt, args=(name, part), daemon=True)
        thread.start()
        return thread

    @contextmanager
    def saving(self, path: FileName) -> Iterator[None]:
        """A file that cannot be written loses nothing else: the result names it."""
        self._unsaved.pop(os.fspath(path), None)
        try:
            yield
        except InputError as error:
            self._unsaved[os.fspath(path)] = str(error)

    def carry_out(self, plan: Callable[[], object], preferred: str = "") -> Result:
        """Follow the plan until it ends or the run is over. Of equal bounds, the preferred method's is reported."""
        thread = threading.Thread(target=self._follow, args=(plan,), daemon=True)
        try:
            thread.start()
            self._watch(thread)
        except KeyboardInterrupt:
            self.ending = "interrupt"
        except Exception as error:  # of the caller's own `on_progress`
            self.error = error
        self._has_run_out |= self.clock.left() <= 0
        self.stop.set()
        thread.join(_POLL if self.clock.is_waiting else _PATIENCE)
        if not self.is_closed():
            self.clock.stop_waiting()
        result = self._conclude(preferred)
        if self.error:
            raise self.error
        return result

    def revise(self, result: Result, order: Order, path: FileName | bool) -> Result:
        """The result with the solution that these steps lead to, which may be a dearer one. Both are saved."""
        if order.found and (cost := self.evaluate(order.reached)):
            if self._output and (order.reached != result.assignment).any():
                with self.saving(self._output.path):
                    self._output.finish(order.reached, cost.total)
            if not isinstance(path, bool):
                with self.saving(path):
                    checker.write_steps(path, self.instance, order.moves)
            status = "optimal" if cost.total == result.lower_bound else "feasible"
            result = result._replace(status=status, assignment=order.reached, cost=cost)
        kept = self._output.kept if self._output else None
        return result._replace(order=order, seconds=self.clock.elapsed(), kept=kept)

    def _is_called_off(self) -> bool:
        return self.stop.is_set() or self._request.is_set() or self.clock.left() <= 0

    def _follow(self, plan: Callable[[], object]) -> None:
        try:
            with suppress(_NeverLoadedError):
                plan()
        except InputError as error:  # what was asked for cannot be done
            self.error = error
        except Exception as error:
            self.fail("the search", error)

    def _watch(self, plan: threading.Thread) -> None:
        while plan.is_alive() and not self.is_over():
            self.clock.announce()
            if self._on_progress:
                self._on_progress(self._progress())
            if not self.clock.is_waiting:
                self._secure_proof()
            plan.join(min(_POLL, self.clock.left()))

    def _progress(self) -> Progress:
        phase = "compiling" if self.clock.is_compiling else "loading" if self.clock.is_waiting else self.phase
        cost = self.incumbent.cost.total if self.incumbent else None
        return Progress(self.clock.elapsed(), phase, cost, self.strongest().lower_bound)

    def _secure_proof(self) -> None:
        """Verify the best proof while there is still time to; and now and then, to have it on disk."""
        claim, (secured_at, secured) = self.strongest(), self._secured
        affordable = _PROOF_SAVING_SHARE * (time.monotonic() - secured_at) - _POLL if self._proof_path else 0
        if claim is not secured and (claim.verifying < affordable or claim.verifying >= self.clock.left()):
            claim = self.confirm()
            self._save_proof(claim)
            self._secured = time.monotonic(), claim

    def _conclude(self, preferred: str) -> Result:
        """The solution is saved first, as verifying may take long."""
        self.seal()
        if self._output and self.incumbent:
            with self.saving(self._output.path):
                self._output.finish(self.incumbent.assignment, self.incumbent.cost.total)
        claim = self.confirm(preferred)
        self._save_proof(claim)
        assignment, cost = self.incumbent or (None, None)
        if cost:
            status = "optimal" if claim.value >= cost.total else "feasible"
        else:
            status = "infeasible" if claim.value == math.inf else "unknown"
        return Result(
            status=status,
            assignment=assignment,
            cost=cost,
            lower_bound=claim.lower_bound,
            certificate=self._certificate(claim),
            certified=claim.is_exact,
            method=claim.method,
            stopped_by=self._stopped_by(status),
            seconds=self.clock.elapsed(),
            caveats=list(self.caveats),
            failures=list(self.failures),
            kept=self._output.kept if self._output else None,
            unsaved=self._unsaved,
        )

    def _certificate(self, claim: Claim) -> Certificate | None:
        certificate = self.certificate_of(claim)
        if certificate and self.incumbent and self._proof_has_solution:
            return certificate._replace(solution=self.incumbent.assignment.tolist())
        return certificate

    def _save_proof(self, claim: Claim) -> None:
        if self._proof_path and (certificate := self._certificate(claim)):
            with self.saving(self._proof_path):
                save_proof(os.fspath(self._proof_path), self.instance, certificate)

    def _stopped_by(self, status: str) -> str:
        if self.is_closed():
            return "gap" if status == "feasible" else "bound"
        if self._request.is_set():
            return "interrupt"
        return self.ending or ("time" if self._has_run_out else "stuck")
