"""The verifier's entry point: `verify(instance, certificate)`."""

import math
import warnings
from collections.abc import Callable

from checker.arguments import validated
from checker.clusters.checking import check
from checker.clusters.cluster import Cluster
from checker.errors import CertificateError, InputError
from checker.instance import Instance
from checker.proof.assignment_tree import require_proof
from checker.proof.certificate import Certificate, require_integers
from checker.proof.claim import Claim, Scope
from checker.proof.forced_moves import forced_move_costs
from checker.proof.machine_trees import scaled_bound
from checker.proof.rows import read_rows
from checker.proof.work import Meter


@validated
def verify(instance: Instance, certificate: Certificate) -> int | None:
    """Verify a proof in integer arithmetic. Raises CertificateError if it, or its solution, does not hold.

    Parameters
    ----------
    instance
        The problem.
    certificate
        The proof.

    Returns
    -------
    int or None
        The lower bound; or None, if nothing is feasible. If the certificate has `max_moves`, that holds only among the
        assignments with at most so many moves.
    """
    claim = verified_claim(instance, certificate)
    if claim.caveat:
        warnings.warn(claim.caveat, stacklevel=3)
    return claim.bound_for(claim.scope)


def verified_claim(instance: Instance, certificate: Certificate, is_late: Callable[[], bool] | None = None) -> Claim:
    """What the certificate proves, with its scope. Raises CertificateError if it does not prove it.

    The scope's instance is the one given; or the same tables with other costs, as the claim's caveat says.
    Once `is_late()` holds, it gives up with TimeoutError.
    """
    subject, caveat = _subject_of(instance, certificate)
    _require_proof(_scope_of(subject, certificate), certificate, Meter(subject, certificate, is_late))
    return Claim(_scope_of(subject if caveat else instance, certificate), certificate.lower_bound, caveat)


def _subject_of(instance: Instance, certificate: Certificate) -> tuple[Instance, str]:
    """The instance that the certificate is for; and a caveat, unless what holds there holds for the one given."""
    provable = instance.loosened if isinstance(instance, Cluster) else instance
    if certificate.instance == provable.digest:
        return provable, ""
    cause = "it was made for another instance, or for another original assignment"
    if isinstance(instance, Cluster):
        cause = f"it was made for another instance: other tables, or another goal than {instance.goal}"
        for cost, build in instance.earlier_costs.items():
            if certificate.instance == (earlier := build()).digest:
                advice = "solve again for a plan and a proof under that"
                return earlier, f"the certificate is for {cost}, and says nothing of today's; {advice}"
        if certificate.instance == instance.digest:
            cause = "it is for the rounded amounts that mrp convert writes, and proves nothing of the tables' own"
    raise CertificateError(cause)


def _scope_of(subject: Instance, certificate: Certificate) -> Scope:
    if certificate.max_moves is not None:
        require_integers([certificate.max_moves], 1, 0, "max_moves")
    try:
        return Scope(subject, certificate.max_moves)
    except InputError as error:
        raise CertificateError(str(error)) from None


def _require_proof(scope: Scope, certificate: Certificate, meter: Meter) -> None:
    instance = scope.instance
    claim = certificate.lower_bound
    for key, default in Certificate._field_defaults.items():
        if default == () and not isinstance(getattr(certificate, key), list | tuple):
            raise CertificateError(f"{key}: expected a list")
    if claim is not None or not (certificate.assignment_tree or certificate.kind_tree or scope.max_moves == 0):
        require_integers([claim], 1, 0, "lower_bound")
    if certificate.solution:
        solution = list(certificate.solution)
        require_integers(solution, instance.num_processes, 0, "solution")
        if max(solution) >= instance.num_machines or not check(instance, solution).feasible:
            raise CertificateError("solution: it is not feasible")
        if scope.cost_of(solution) is None:
            raise CertificateError("solution: it has more moves than max_moves")

    if certificate.assignment_tree:
        rows = read_rows(instance, certificate, meter)
        require_proof(instance, rows, certificate, meter)
        return
    proven = proven_bound(instance, certificate, meter)
    if proven < (math.inf if claim is None else claim):
        claimed = "that nothing is feasible" if claim is None else f"{claim:,}"
        raise CertificateError(f"it claims {claimed}, but proves only {proven:,}")


def proven_bound(instance: Instance, certificate: Certificate, meter: Meter | None = None) -> float:
    """The most that a certificate without an assignment tree proves: a whole number, or infinity."""
    require_integers([certificate.scale], 1, 1, "scale")
    original = check(instance, instance.original)
    # All bounds are for the assignments other than the original, each of which pays for a service move.
    meter = meter or Meter(instance, certificate)
    bound: float = original.lower_bound + instance.service_move_weight
    bound += forced_move_costs(instance, list(certificate.forced_from), meter)
    if certificate.max_moves == 0:  # there is no other
        bound = math.inf
    elif certificate.kind_tree:
        from checker.proof.kind_tree.branches import bound_by_counts  # here, so that `mrp check` starts fast

        bound = max(bound, bound_by_counts(instance, certificate, read_rows(instance, certificate, meter), meter))
    elif certificate.trees != []:
        scaled = scaled_bound(instance, certificate, read_rows(instance, certificate, meter), meter)
        bound = max(bound, -(-scaled // certificate.scale))
    return min(bound, original.cost.total) if original.feasible else bound
