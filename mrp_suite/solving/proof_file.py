"""The file that keeps a run's certificate. A stronger proof or a cheaper solution that it held is never lost."""

import logging
import math
import os
from contextlib import suppress

from checker import Certificate, CertificateError, InputError, Instance, check, read_certificate, verify
from checker import write_certificate as write
from checker.files.atomic import taking_turns
from checker.proof.certificate import keeps_to

_log = logging.getLogger(__name__)


def save_proof(path: str, instance: Instance, verified: Certificate) -> None:
    """Write the stronger of this proof and the file's own, with the cheaper of their solutions."""
    with taking_turns(path):
        stored = _read(path, instance) or verified
        solutions = verified.solution, stored.solution
        covers_as_much = _max_moves(stored) >= _max_moves(verified)
        if covers_as_much and _claim(stored) > _claim(verified) and _holds(instance, stored):
            _log.info("%s held a stronger proof, which it keeps", path)
            verified = stored
        cheapest = min([(), *solutions], key=lambda one: _cost(instance, one, verified.max_moves))
        write(path, verified._replace(solution=cheapest))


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


def _max_moves(certificate: Certificate) -> float:
    return certificate.max_moves if isinstance(certificate.max_moves, int) else math.inf


def _cost(instance: Instance, solution: object, max_moves: int | None) -> float:
    with suppress(InputError):
        if solution and (report := check(instance, solution)).feasible and keeps_to(max_moves, instance, solution):
            return report.cost.total
    return math.inf


def _holds(instance: Instance, certificate: Certificate) -> bool:
    try:
        verify(instance, certificate._replace(solution=()))
    except CertificateError:
        return False
    return True
