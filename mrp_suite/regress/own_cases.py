"""A user's instances as cases: each with its proven optimum, or else a certified bound."""

from collections.abc import Callable
from pathlib import Path

from checker import CertificateError, InputError, Instance, check, read_certificate, read_instance
from checker.files.sources import exists
from checker.proof.claim import Scope
from checker.proof.verifier import verified_claim
from mrp_suite.campaign.plan import find_models
from mrp_suite.guards import require_feasible
from mrp_suite.regress.corpus import Case, prove
from mrp_suite.solving.exact import exact
from reference_mip.exhaustive import is_enumerable

PROOF_SECONDS = 10.0
_ENUMERATED = 10**5  # assignments, up to which exhaustive search is quick


def own_cases(folder: str | Path, warn: Callable[[str], object], seconds: float = PROOF_SECONDS) -> list[Case]:
    """A `certificate_X.json` or `.json.gz` beside `model_X.txt` is verified and used; otherwise a proof is sought."""
    cases = []
    for name, path in find_models(str(folder), None).items():
        instance = read_instance(path)
        require_feasible(instance, instance.original, f"{path}: the original assignment")
        stored = next(filter(exists, (path.with_name(f"certificate_{name}.json{end}") for end in ("", ".gz"))), None)
        try:
            case = _certified_case(name, instance, stored, warn) if stored else None
        except CertificateError as error:
            raise InputError(f"{stored}: is rejected: {error}") from None
        is_enough = case and (case.solution or not is_enumerable(instance, _ENUMERATED))
        cases.append(case if case and is_enough else settle(name, instance, seconds))
    return cases


def settle(name: str, instance: Instance, seconds: float) -> Case:
    if is_enumerable(instance, _ENUMERATED):
        return prove(name, instance)
    result = exact(instance, time_limit=seconds, certified=True)
    if result.stopped_by == "interrupt":
        raise KeyboardInterrupt
    solution = result.assignment.tolist() if result.assignment is not None and result.status == "optimal" else []
    return Case(name, instance, result.lower_bound or 0, solution, True)


def _certified_case(name: str, instance: Instance, path: Path, warn: Callable[[str], object]) -> Case | None:
    """None if the certificate leaves out some of the solutions that a solver may return."""
    certificate = read_certificate(path)
    claim = verified_claim(instance, certificate)
    try:
        bound = claim.bound_for(Scope(instance)) or 0
    except CertificateError as error:
        warn(f"{path} is not used: {error}")
        return None
    is_optimal = certificate.solution and claim.gap_of(check(instance, certificate.solution)) == 0
    return Case(name, instance, bound, list(certificate.solution) if is_optimal else [], True)
