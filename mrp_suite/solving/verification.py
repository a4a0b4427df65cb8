"""A run's best bound passes the verifier, and its proof is saved, within the time limit.

Verifying takes long. So it is done when a bound would end the run, now and then, and at the last moment that allows it.
"""

import logging
import threading
import time
from collections.abc import Callable

from checker import Certificate, CertificateError
from checker.proof.claim import Scope
from checker.proof.verifier import verified_claim
from mrp_jit.stopping import Clock
from mrp_suite.solving.proof_file import Proof, proof_file, save_proof
from mrp_suite.solving.request import FileName
from mrp_suite.solving.solution_file import noting_failure
from reference_mip.search_state import LowerBound, SearchState

_SHARE = 1 / 20  # of the time, at most, for verifying now and then
_OVERHEAD = 0.05  # seconds, of saving any proof
_LONG = 0.5  # seconds to verify, from which a proof is verified now and then even without a file
_TELLING_SHARE = 1 / 50  # of the time limit. The first proof that takes so long is verified, to learn the pace
_MARGIN = 1.5  # on the time to verify, as the other threads may take more of the cores than they did so far
_MARGIN_IF_ALONE = 1.1
_HINDRANCE = 3  # how many times longer verifying may take while the search goes on
_WRITING_SHARE = 0.15  # of the time to verify a proof, that writing it takes
_GRACE = 0.1  # seconds that verifying may go on past the limit
_log = logging.getLogger(__name__)


class BoundVerifier:
    def __init__(
        self, state: SearchState, clock: Clock, on_failure: Callable[[str, Exception], None], is_alone: bool = False
    ) -> None:
        """`is_alone` if the search ends before the last proof is verified, and so leaves it the cores."""
        self._is_alone = is_alone
        self._knows_pace = False
        self._state = state
        self._clock = clock
        self._on_failure = on_failure
        self._scope = Scope(state.instance, state.max_moves)
        self._proof: Proof | None = None  # of `state.verified`
        self._lock = threading.Lock()
        clock.verifying_pace = _MARGIN

    def best_bound(self, preferred: str = "") -> tuple[LowerBound, Proof | None]:
        """The best bound that stands once the verifier has judged its certificate, if it has one."""
        state = self._state
        with self._lock:
            while (bound := state.best_bound(preferred)).certificate and bound is not state.verified:
                try:
                    self._proof = self._verify(bound, bound.certificate)
                    state.verified = bound
                    break
                except TimeoutError:
                    assert state.verified
                    return state.verified, self._proof
                except Exception as error:
                    if bound.method == "aggregate":  # there is nothing to fall back on
                        raise
                    state.rejected_methods.add(bound.method)
                    self._on_failure(f"the proof by {bound.method}", error)
            return bound, self._proof if bound is state.verified else None

    def would_learn_from(self, bound: LowerBound) -> bool:
        """Whether verifying it would tell this computer's pace. Beside a search, the estimate is trusted."""
        return self._is_telling(bound) and not self._knows_pace

    def _is_telling(self, bound: LowerBound) -> bool:
        return self._is_alone and bound.seconds_to_verify >= max(_OVERHEAD, _TELLING_SHARE * self._clock.seconds)

    def is_late(self) -> bool:
        return self._clock.seconds_left() < -_GRACE

    def _verify(self, bound: LowerBound, write_out: Callable[[], Certificate]) -> Proof:
        """At the limit a long proof is given up, if an earlier long one of its method can take its place."""
        began = time.monotonic()
        worked = time.thread_time()
        earlier = self._state.verified
        is_long = bound.seconds_to_verify >= _LONG
        has_stand_in = earlier and earlier.method == bound.method and earlier.seconds_to_verify >= _LONG
        is_late = self.is_late if is_long and has_stand_in else None
        if is_late and is_late():
            raise TimeoutError
        certificate = write_out()._replace(max_moves=self._scope.max_moves)
        claim = verified_claim(self._scope.instance, certificate, is_late)
        if claim.bound_for(self._scope) != bound.finite_value:
            raise CertificateError("it is for another bound than was claimed")
        took = time.monotonic() - began
        if self._is_telling(bound):
            unhindered = max(time.thread_time() - worked, took / _HINDRANCE)
            self._clock.verifying_pace = _MARGIN_IF_ALONE * unhindered / bound.seconds_to_verify
            self._knows_pace = True
        elif is_long:
            self._clock.verifying_pace = _MARGIN * max(1, took / bound.seconds_to_verify)
        return Proof(certificate, claim)


class ProofSaver:
    """Without a path it only has the proofs verified in time."""

    def __init__(
        self, state: SearchState, clock: Clock, verifier: BoundVerifier, path: FileName | None, has_solution: bool
    ) -> None:
        self._state = state
        self._clock = clock
        self._verifier = verifier
        self._has_solution = has_solution  # whether the certificate is to hold the incumbent
        self.file = proof_file(path, state.instance, verifier.is_late) if path else None
        self._saved: LowerBound | None = None
        self._saved_at = time.monotonic()
        self._reserved = 0.0  # seconds, for the last write

    def save_when_due(self, unsaved: dict[str, str]) -> None:
        bound = self._state.best_bound()
        self._reserve(_WRITING_SHARE * bound.seconds_to_verify)
        is_wanted = self.file or bound.seconds_to_verify >= _LONG
        is_cheap = _OVERHEAD + bound.seconds_to_verify < _SHARE * (time.monotonic() - self._saved_at)
        is_last_chance = self._clock.verifying_pace * bound.seconds_to_verify >= self._clock.seconds_left()
        is_telling = self._verifier.would_learn_from(bound)
        if bound is not self._saved and ((is_wanted and is_cheap) or is_last_chance or is_telling):
            self._saved, proof = self._verified()
            if proof and self._clock.seconds_left() > self._reserved:
                self._write(proof, unsaved)
            self._saved_at = time.monotonic()

    def finish(self, preferred: str, unsaved: dict[str, str]) -> tuple[LowerBound, Certificate | None]:
        bound, proof = self._verified(preferred)
        if self.file and proof and not self._write(proof, unsaved):
            _log.info("%s held a stronger proof, which it keeps", self.file.path)
        return bound, proof.certificate if proof else None

    def _verified(self, preferred: str = "") -> tuple[LowerBound, Proof | None]:
        bound, proof = self._verifier.best_bound(preferred)
        if proof and self._has_solution and (incumbent := self._state.incumbent):
            proof = proof.with_solution(incumbent.assignment.tolist())
        return bound, proof

    def _write(self, proof: Proof, unsaved: dict[str, str]) -> bool:
        """False if the file keeps a stronger proof."""
        if self.file:
            with noting_failure(self.file.path, unsaved):
                return save_proof(self.file, proof)
        return True

    def _reserve(self, seconds: float) -> None:
        if self.file and seconds > self._reserved:
            self._clock.seconds -= seconds - self._reserved
            self._reserved = seconds
