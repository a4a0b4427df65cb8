"""The file that keeps a run's certificate. A stronger proof or a cheaper solution that it held is never lost."""

import logging
import math
import os
from contextlib import suppress

from checker import Certificate, CertificateError, InputError, Instance, check, read_certificate, verify
from checker import write_certificate as write
from checker.files.atomic import taking_turns

_log = logging.getLogger(__name__)


def save_proof(path: str, instance: Instance, verified: Certificate) -> None:
    """Write the stronger of this proof and the file's own, with the cheaper of their solutions."""
    with taking_turns(path):
        stored = _read(path, instance) or verified
        solution = min(verified.solution, stored.solution, key=lambda one: _cost(instance, one))
        if _claim(stored) > _claim(verified) and _holds(instance, stored):
            _log.info("%s held a stronger proof, which it keeps", path)
            verified = stored
        write(path, verified._replace(solution=solution))


def _read(path: str, instance: Instance) -> Certificate | None:
    with suppress(CertificateError, InputError):
        if os.path.exists(path) and (stored := read_certificate(path)).instance == instance.digest:
            return stored
    return None


def _claim(certificate: Certificate) -> float:
    claim = certificate.lower_bound
    if claim is None:
        return math.inf
    return claim if isinstance(claim, int) else 0


def _cost(instance: Instance, solution: object) -> float:
    with suppress(InputError):
        if solution and (report := check(instance, solution)).feasible:
            return report.cost.total
    return math.inf


def _holds(instance: Instance, certificate: Certificate) -> bool:
    try:
        verify(instance, certificate._replace(solution=()))
    except CertificateError:
        return False
    return True
