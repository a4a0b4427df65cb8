"""What a cluster's user should know of a plan, beside its verdict. It goes to standard error."""

import argparse
from collections.abc import Iterable

from checker import Cluster, Instance, Move
from checker.clusters.read.spreadsheets import as_text
from checker.instance import Array
from mrp_suite.cli.text import note, warn
from mrp_suite.wording.overcommit import too_large
from mrp_suite.wording.steps import unordered
from mrp_suite.wording.text import count, one_line


def warn_of_plan(cluster: Cluster, name: str, solution: Array, moves: list[Move] | None) -> None:
    """Of one that the user has handed in."""
    for warning in too_large(cluster, moves or unordered(cluster, solution)):
        warn(f"{name}: {warning}")


def note_quotes_in_plan(args: argparse.Namespace, path: str | None, instance: Instance, solution: Array) -> None:
    if path and not args.verbatim and isinstance(instance, Cluster):
        _note_quotes(path, (name for record in instance.plan(solution) for name in record.values()))


def note_quotes_in_steps(args: argparse.Namespace, path: str | None, instance: Instance, moves: list[Move]) -> None:
    if path and not args.verbatim and isinstance(instance, Cluster):
        names = instance.listed.names
        machines = (m for move in moves for m in (move.source, move.target) if m is not None and m < instance.num_hosts)
        _note_quotes(path, [*(names.processes[move.process] for move in moves), *(names.machines[m] for m in machines)])


def _note_quotes(path: str, names: Iterable[str]) -> None:
    if quoted := [name for name in dict.fromkeys(names) if as_text(name) != name]:
        how = f"{count(len(quoted), 'name')} with a leading quote, as in {one_line(as_text(quoted[0]))}"
        note(f"{path} has {how}, for spreadsheets. For a script, --verbatim writes names as they are")
