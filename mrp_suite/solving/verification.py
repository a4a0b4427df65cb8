"""What a run knows for sure: its best solution has passed the checker, and its best proof the verifier."""

import threading
from collections.abc import Callable

from checker import Certificate, CertificateError
from checker.proof.claim import Scope
from checker.proof.verifier import verified_claim
from reference_mip.search_state import LowerBound, SearchState


class BoundVerifier:
    """Verifying takes long, so it is done only when a bound would end the run, or is to be saved."""

    def __init__(self, state: SearchState, on_failure: Callable[[str, Exception], None]) -> None:
        self._state = state
        self._scope = Scope(state.instance, state.max_moves)
        self._on_failure = on_failure
        self._certificate: Certificate | None = None  # of `state.verified`
        self._lock = threading.Lock()

    def best_bound(self, preferred: str = "") -> tuple[LowerBound, Certificate | None]:
        """The best bound that stands once the verifier has judged its certificate, if it has one."""
        state = self._state
        with self._lock:
            while (bound := state.best_bound(preferred)).certificate and bound is not state.verified:
                try:
                    certificate = bound.certificate()
                    if verified_claim(state.instance, certificate).bound_for(self._scope) != bound.finite_value:
                        raise CertificateError("it is for another bound than was claimed")
                    state.verified, self._certificate = bound, certificate
                    break
                except Exception as error:
                    if bound.method == "aggregate":  # there is nothing to fall back on
                        raise
                    state.rejected_methods.add(bound.method)
                    self._on_failure(f"the proof by {bound.method}", error)
            return bound, self._certificate if bound is state.verified else None
