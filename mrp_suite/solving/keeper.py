"""What a run has found. Its solution has passed the checker, its bound the verifier, and both are saved as it goes."""

import time
from collections.abc import Sequence
from typing import Any

from checker import Cluster, Cost, Instance
from checker.instance import Array
from checker.proof.claim import Scope
from mrp_jit.stopping import Clock
from mrp_suite.solving.failures import Failures
from mrp_suite.solving.loading import Loader
from mrp_suite.solving.request import Request
from mrp_suite.solving.result import Result
from mrp_suite.solving.solution_file import SolutionFile
from mrp_suite.solving.verification import BoundVerifier, ProofSaver
from reference_mip.results import status_of
from reference_mip.search_state import SearchState

# Kept free to wind the search down, and to check and write the result:
_RESERVE = 0.2  # seconds
_RESERVE_PER_PROCESS = 2e-6
_RESERVE_PER_ROW = 1e-5  # in place of that for a cluster, whose moves are also ordered and explained
_RESERVED_SAVES = 4


class Keeper:
    def __init__(self, instance: Instance, narrowed: Instance, request: Request, clock: Clock, loader: Loader) -> None:
        self.unsaved: dict[str, str] = {}  # for each file that could not be written, why not
        self.last_resort: Array | None = None  # an assignment that is offered if the run ends without a solution
        self._clock = clock
        self._output = SolutionFile(request.output, instance, request.verbatim)
        self.state = SearchState(
            instance,
            certified_only=request.certified,
            max_moves=request.max_moves,
            evaluate=Scope(narrowed, request.max_moves).cost_of,
            on_solution=self._output.offer,
            load_code=loader.load,
        )
        self.failures = Failures(self.state.add_caveat)
        self.verifier = BoundVerifier(self.state, clock, self.failures.note, is_alone=request.method is not None)
        self._proofs = ProofSaver(self.state, clock, self.verifier, request.certificate, request.method is None)

        began = time.monotonic()
        self.state.start_from()
        saving = time.monotonic() - began
        per_process = _RESERVE_PER_ROW if isinstance(instance, Cluster) else _RESERVE_PER_PROCESS
        reserve = _RESERVE + _RESERVED_SAVES * saving + per_process * instance.num_processes
        clock.seconds -= min(reserve, clock.seconds / 2)

    def save_proof_when_due(self) -> None:
        self._proofs.save_when_due(self.unsaved)

    def finish(self, preferred: str) -> Result:
        """But for `stopped_by`. The solution is saved first, as verifying may take long."""
        state = self.state
        if not state.incumbent and self.last_resort is not None:
            state.offer(self.last_resort)
        state.seal()
        if state.incumbent:
            self._output.finish(*state.incumbent, self.unsaved)
        bound, certificate = self._proofs.finish(preferred, self.unsaved)
        assignment, cost = state.incumbent or (None, None)
        return Result(
            status=status_of(cost, bound.finite_value),
            assignment=assignment,
            cost=cost,
            lower_bound=bound.finite_value,
            certificate=certificate,
            certified=bound.is_exact,
            method=bound.method,
            stopped_by="",
            seconds=self._clock.elapsed(),
            caveats=list(state.caveats),
            failures=list(self.failures.lines),
            kept=self._output.kept,
            unsaved=self.unsaved,
            max_moves=state.max_moves,
            kept_proof=self._proofs.file.kept if self._proofs.file else None,
        )


def with_solution(
    instance: Instance, request: Request, result: Result, solution: Array, cost: Cost, own: Sequence[Any] = ()
) -> Result:
    """A finished run's result, and its file, with another solution that has passed the checker.

    The file may hold the result's solution, or one of the run's `own` others.
    """
    if (solution != result.assignment).any():
        output = SolutionFile(request.output, instance, request.verbatim, [result.assignment, *own])
        output.finish(solution, cost, result.unsaved)
        result = result._replace(kept=output.kept or result.kept)
    return result._replace(status=status_of(cost, result.lower_bound), assignment=solution, cost=cost)
