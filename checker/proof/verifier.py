"""The one door to proofs: `verify(instance, certificate)`."""

from checker.errors import CertificateError
from checker.instance import Instance
from checker.proof.assignment_tree import require_proof
from checker.proof.certificate import Certificate, require_integers
from checker.proof.machine_trees import scaled_bound
from checker.proof.rows import read_rows
from checker.proof.work import Meter
from checker.report import check


def verify(instance: Instance, certificate: Certificate) -> int | None:
    """The lower bound that the certificate claims, once it is proven; or None, if it proves the instance infeasible.

    Raises CertificateError otherwise, and also if the certificate holds a solution that is not feasible.
    """
    claim = certificate.lower_bound
    if certificate.instance != instance.digest:
        raise CertificateError("it was made for another instance, or for another original assignment")
    for key in Certificate._field_defaults:
        if not isinstance(getattr(certificate, key), list | tuple):
            raise CertificateError(f"{key}: expected a list")
    if claim is not None or not certificate.assignment_tree:
        require_integers([claim], 1, 0, "lower_bound")
    if certificate.solution:
        solution = list(certificate.solution)
        require_integers(solution, instance.num_processes, 0, "solution")
        if max(solution) >= instance.num_machines or not check(instance, solution).feasible:
            raise CertificateError("solution: it is not feasible")

    if certificate.assignment_tree:
        meter = Meter(instance, certificate)
        rows = read_rows(instance, certificate.rows, meter)
        require_proof(instance, rows, certificate.assignment_tree, claim, meter)
    elif claim is not None and claim > (proven := proven_bound(instance, certificate)):
        raise CertificateError(f"it claims {claim:,}, but proves only {proven:,}")
    return claim


def proven_bound(instance: Instance, certificate: Certificate) -> int:
    """The most that a certificate without an assignment tree proves."""
    require_integers([certificate.scale], 1, 1, "scale")
    original = check(instance, instance.original)
    # Both bounds are for the assignments other than the original, each of which pays for a service move.
    bound = original.lower_bound + instance.service_move_weight
    if certificate.trees != []:
        meter = Meter(instance, certificate)
        scaled = scaled_bound(instance, certificate, read_rows(instance, certificate.rows, meter), meter)
        bound = max(bound, -(-scaled // certificate.scale))
    return min(bound, original.cost.total) if original.feasible else bound
