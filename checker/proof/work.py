"""The limit on the verifier's work, so that a small file cannot hold it for long.

A *step* is about one multiplication of 64-bit integers in numpy. The count does not depend on the machine's speed.
"""

import pickle
import zlib
from collections.abc import Callable

from checker.errors import CertificateError
from checker.instance import Instance
from checker.proof.certificate import Certificate

NODE = 2**14  # steps that any node, row or term takes, for the interpreter's own work
LONG = 2**6  # steps of one multiplication past 64 bits
_FREE_STEPS = 2**35
_STEPS_PER_BYTE = 2**16  # of the certificate, compressed
_FREE_PASSES = 2**5  # over all processes and resources, for each machine


class Meter:
    def __init__(self, instance: Instance, certificate: Certificate, is_late: Callable[[], bool] | None = None) -> None:
        self._is_late = is_late
        one_pass = NODE + instance.num_processes * (instance.num_resources + 1)
        self._allowed = _FREE_STEPS + _FREE_PASSES * instance.num_machines * one_pass
        self._unmeasured: Certificate | None = certificate  # until its size matters
        self._spent = 0

    def spend(self, steps: int) -> None:
        """Call this before the work is done."""
        if self._is_late and self._is_late():
            raise TimeoutError
        self._spent += steps
        if self._spent > self._allowed and self._unmeasured:
            self._allowed += _STEPS_PER_BYTE * len(zlib.compress(pickle.dumps(self._unmeasured)))
            self._unmeasured = None
        if self._spent > self._allowed:
            raise CertificateError(f"it takes over {self._allowed:,} steps to verify, which is the limit for its size")
