"""Say whether a certificate proves its bound, in integer arithmetic and with no solver. Exit status 1: it does not."""

import argparse
from typing import Any

from checker import Certificate, CertificateError, Instance, check, read_certificate, verify
from checker.proof.verifier import LINEAR_EVEN, subject_of
from mrp_suite.cli import arguments, display
from mrp_suite.cli.text import warn
from mrp_suite.wording.naming import Naming
from mrp_suite.wording.text import within_moves


def configure(parser: argparse.ArgumentParser) -> None:
    arguments.add_instance(parser)
    parser.add_argument("certificate", metavar="CERTIFICATE", help="a file from --certificate of exact, bound or solve")


def certified_instance(instance: Instance, certificate: Certificate) -> Instance:
    subject = subject_of(instance, certificate)
    if subject is not instance:
        warn(f"{LINEAR_EVEN}. The costs shown are the old ones")
    return subject


def execute(args: argparse.Namespace) -> int:
    instance = arguments.load(args, inputs=[args.certificate])
    try:
        certificate = read_certificate(args.certificate)
        instance = certified_instance(instance, certificate)
        bound = verify(instance, certificate)
    except CertificateError as error:
        display.conclude(
            args.json, {"lower_bound": None, "error": str(error)}, f"REJECTED  {args.certificate}: {error}", display.BAD
        )
        return 1

    fields: dict[str, Any] = {"lower_bound": bound}
    budget = within_moves(certificate.max_moves)
    if budget:
        fields["max_moves"] = certificate.max_moves
    if bound is None:
        fields["infeasible"], finding = True, f"the instance has no feasible solution{budget}"
    else:
        in_words = Naming(instance).cost
        finding = f"no feasible solution{budget} costs less than {in_words(bound)}"
        if certificate.solution:
            cost = check(instance, certificate.solution).cost.total
            fields |= {"cost": cost, "optimal": cost == bound}
            is_optimal = f", and the one in the proof is optimal{' among those' if budget else ''}"
            finding += is_optimal if cost == bound else f"; the proof holds one of {in_words(cost)}"
    display.conclude(args.json, fields, f"VERIFIED  {finding}", display.GOOD)
    return 0
