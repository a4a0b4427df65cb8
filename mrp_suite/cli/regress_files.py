"""Where `mrp regress` puts its results, for a solver and for an evaluator alike."""

import argparse
from collections.abc import Iterator
from contextlib import contextmanager

from checker.files.atomic import write_bytes
from mrp_suite.keeping.folder import OwnFolder, own_folder
from mrp_suite.regress.junit import Entry, junit_xml


def save_junit(args: argparse.Namespace, command: str, entries: list[Entry]) -> None:
    if args.junit:
        write_bytes(args.junit, [junit_xml(command, entries)])
    elif args.out:
        with own_folder(args.out) as folder:
            folder.write("junit.xml", junit_xml(command, entries))


@contextmanager
def failures_folder(args: argparse.Namespace) -> Iterator[OwnFolder | None]:
    """Without the failures of earlier runs."""
    if not args.out:
        yield None
        return
    with own_folder(args.out) as folder:
        failures = folder.subfolder("failures")
        failures.clear()
        yield failures
