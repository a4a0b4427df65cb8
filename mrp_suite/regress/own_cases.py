"""A user's instances as cases: each with its proven optimum, or else a certified bound."""

from pathlib import Path

from checker import Certificate, CertificateError, InputError, Instance, check, read_certificate, read_instance, verify
from checker.files.sources import exists
from mrp_suite.campaign.plan import find_models
from mrp_suite.regress.corpus import Case, prove
from mrp_suite.solving.exact import exact
from mrp_suite.wording.violations import require_feasible
from reference_mip.exhaustive import is_enumerable

PROOF_SECONDS = 10.0
_ENUMERATED = 10**5  # assignments, up to which exhaustive search is quick


def own_cases(folder: str | Path, seconds: float = PROOF_SECONDS) -> list[Case]:
    """A `certificate_X.json` or `.json.gz` beside `model_X.txt` is verified and used; otherwise a proof is sought."""
    cases = []
    for name, path in find_models(str(folder), None).items():
        instance = read_instance(path)
        require_feasible(instance, instance.original, f"{path}: the original assignment")
        stored = next(filter(exists, (path.with_name(f"certificate_{name}.json{end}") for end in ("", ".gz"))), None)
        try:
            cases.append(_case(name, instance, read_certificate(stored)) if stored else settle(name, instance, seconds))
        except CertificateError as error:
            raise InputError(f"{stored}: is rejected: {error}") from None
    return cases


def settle(name: str, instance: Instance, seconds: float) -> Case:
    if is_enumerable(instance, _ENUMERATED):
        return prove(name, instance)
    result = exact(instance, time_limit=seconds, certified=True)
    if result.stopped_by == "interrupt":
        raise KeyboardInterrupt
    solution = result.assignment.tolist() if result.assignment is not None and result.status == "optimal" else []
    return Case(name, instance, result.lower_bound or 0, solution, True)


def _case(name: str, instance: Instance, certificate: Certificate) -> Case:
    bound = verify(instance, certificate) or 0
    is_optimal = bool(certificate.solution) and check(instance, certificate.solution).cost.total == bound
    return Case(name, instance, bound, list(certificate.solution) if is_optimal else [], True)
