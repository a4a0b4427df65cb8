"""Check the proof of a lower bound in exact integer arithmetic, with no solver. Exit status 1: it is rejected."""

import argparse

from checker import CertificateError, read_certificate, verify
from mrp_suite.cli import arguments, display
from mrp_suite.cli.text import emit


def configure(parser: argparse.ArgumentParser) -> None:
    arguments.add_instance(parser)
    parser.add_argument("certificate", metavar="CERTIFICATE", help="a file from mrp bound --certificate")


def execute(args: argparse.Namespace) -> int:
    instance = arguments.load(args, inputs=[args.certificate])
    try:
        bound = verify(instance, read_certificate(args.certificate))
    except CertificateError as error:
        if args.json:
            emit({"lower_bound": None, "error": str(error)})
        else:
            display.say(f"REJECTED  {args.certificate}: {error}", display.BAD)
        return 1
    if args.json:
        emit({"lower_bound": bound})
    else:
        display.say(f"VERIFIED  no feasible solution costs less than {bound:,}", display.GOOD)
    return 0
