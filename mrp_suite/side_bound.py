"""A certified lower bound, worked out on a thread beside a heuristic's search."""

import math
import threading
import time
from contextlib import suppress
from fractions import Fraction

from checker import Certificate, InputError, Instance, check, verify
from checker.proof.verifier import proven_bound
from reference_mip.bounds import BoundSearch

_SEARCH_SHARE = 0.6  # of its time. The rest is for the verifier


class SideBound:
    """`certificate` has passed the verifier. At first it rests on the aggregate bound."""

    def __init__(self, instance: Instance, gap: Fraction = Fraction(0)) -> None:
        self._instance = instance
        self._allowed = gap * check(instance, instance.original).cost.total / 100  # from score points to cost
        plain = Certificate(instance.digest, 0, 1, [], [])
        self.certificate = plain._replace(lower_bound=proven_bound(instance, plain))
        self.best_cost = math.inf  # the caller keeps it up to date
        self.error: Exception | None = None
        self._stop = threading.Event()
        self._thread: threading.Thread | None = None

    @property
    def value(self) -> int:
        return self.certificate.lower_bound or 0

    @property
    def is_close_enough(self) -> bool:
        return self._suffices(self.value)

    def start(self, seconds: float, may_branch: bool) -> None:
        """Only the first call counts."""
        if self._thread is None:
            self._thread = threading.Thread(target=self._run, args=(seconds, may_branch), daemon=True)
            self._thread.start()

    def finish(self, deadline: float) -> None:
        """Wait for the bound until the deadline at most."""
        if self._thread and not self.is_close_enough:
            self._thread.join(None if deadline == math.inf else max(0.0, deadline - time.monotonic()))
        self._stop.set()
        if self.error:
            raise self.error

    def _suffices(self, value: int) -> bool:
        return self.best_cost - value <= self._allowed

    def _run(self, seconds: float, may_branch: bool) -> None:
        search = BoundSearch(self._instance, "auto", _SEARCH_SHARE * seconds, True, 1, None, self._stop)
        search.suffices = self._suffices
        try:
            with suppress(InputError):  # the instance is beyond these methods, or infeasible
                (search.run if may_branch else search.lagrangian)()
            certificate = search.best().certificate
            if certificate and search.value > self.value:
                verify(self._instance, certificate)
                self.certificate = certificate
        except Exception as error:
            self.error = error
