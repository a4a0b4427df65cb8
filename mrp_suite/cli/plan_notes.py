"""What a cluster's user should know of a plan, beside its verdict. It goes to standard error."""

import argparse
from collections.abc import Iterable
from contextlib import suppress

from checker import Cluster, InputError, Instance, Move, check, read_instance
from checker.clusters.goals import GOALS
from checker.clusters.read.spreadsheets import as_text
from checker.instance import Array
from mrp_suite.cli.text import note, warn
from mrp_suite.ordering.reasons import NEEDLESS, RAISES_LOAD, reasons
from mrp_suite.wording.overcommit import too_large
from mrp_suite.wording.steps import unordered
from mrp_suite.wording.text import count, one_line

_MAX_ROWS = 50_000  # of tables that are read again under the other goals


def warn_of_plan(
    args: argparse.Namespace, cluster: Cluster, name: str, solution: Array, moves: list[Move] | None
) -> None:
    """Of one that the user has handed in."""
    for warning in too_large(cluster, moves or unordered(cluster, solution)) + _other_goal(args, cluster, solution):
        warn(f"{name}: {warning}")


def _other_goal(args: argparse.Namespace, cluster: Cluster, solution: Array) -> list[str]:
    """A warning, if most of the moves that gain nothing under this goal do gain under another."""
    if cluster.listed.num_processes > _MAX_ROWS or not (idle := _moves_without_gain(cluster, solution)):
        return []
    for goal in [name for name, one in GOALS.items() if name != cluster.goal and not one.counts_moves]:
        with suppress(InputError):
            if 2 * _moves_without_gain(read_instance(args.model, goal=goal), solution) < idle:
                moves = f"{idle:,} of {count(check(cluster, solution).moved, 'move')}"
                finding = f"under the goal {cluster.goal} nothing is gained by {moves}, but the plan suits {goal}"
                return [f"{finding}. If it was made for that goal, add --goal {goal}"]
    return []


def _moves_without_gain(instance: Instance, solution: Array) -> int:
    if not check(instance, solution).feasible:
        return 0
    return sum(reason in (NEEDLESS, RAISES_LOAD) for reason in reasons(instance, solution).values())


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
