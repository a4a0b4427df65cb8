"""Say whether a certificate proves its bound, in integer arithmetic and with no solver. Exit status 1: it does not."""

import argparse
from typing import Any

from checker import Certificate, CertificateError, Instance, check, read_certificate
from checker.proof.claim import Claim
from checker.proof.verifier import verified_claim
from mrp_suite.cli import arguments, display
from mrp_suite.cli.text import warn
from mrp_suite.wording.naming import Naming


def configure(parser: argparse.ArgumentParser) -> None:
    arguments.add_instance(parser)
    parser.add_argument("certificate", metavar="CERTIFICATE", help="a file from --certificate of exact, bound or solve")


def claim_on(instance: Instance, certificate: Certificate) -> Claim:
    claim = verified_claim(instance, certificate)
    if claim.caveat:
        warn(f"{claim.caveat}. The costs shown are the old ones")
    return claim


def execute(args: argparse.Namespace) -> int:
    instance = arguments.load(args, inputs=[args.certificate])
    try:
        certificate = read_certificate(args.certificate)
        claim = claim_on(instance, certificate)
    except CertificateError as error:
        display.conclude(
            args.json, {"lower_bound": None, "error": str(error)}, f"REJECTED  {args.certificate}: {error}", display.BAD
        )
        return 1

    scope = claim.scope
    bound = claim.bound_for(scope)
    fields: dict[str, Any] = claim.fields("lower_bound")
    if bound is None:
        fields["infeasible"] = True
        finding = f"the instance has no feasible solution{scope.budget}"
    else:
        in_words = Naming(scope.instance).cost
        finding = f"no feasible solution{scope.budget} costs less than {in_words(bound)}"
        if certificate.solution and scope.admits(report := check(scope.instance, certificate.solution)):
            fields |= {"cost": report.cost.total, "optimal": claim.gap_of(report) == 0}
            is_optimal = f", and the one in the proof is optimal{' among those' if scope.budget else ''}"
            finding += is_optimal if fields["optimal"] else f"; the proof holds one of {in_words(report.cost.total)}"
    display.conclude(args.json, fields, f"VERIFIED  {finding}", display.GOOD)
    return 0
