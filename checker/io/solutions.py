"""What a solver hands in: an assignment, a cluster's plan, or steps. The content tells which."""

import re
from typing import TYPE_CHECKING

from checker.arguments import validated
from checker.clusters.cluster import Cluster, as_tables
from checker.errors import InputError
from checker.files.assignment import assignment_bytes, parse_assignment
from checker.files.solver_layouts import layout_of, most_bytes
from checker.files.sources import Origin, Source, name_of, numbers_text, read_all
from checker.instance import Array, Instance
from checker.schema import limits

if TYPE_CHECKING:
    from checker.steps import Move

_ROW_BYTES = 1_000  # of a plan
_HEAD_BYTES = 2**14
_INDICES = re.compile(r"\s*[0-9][0-9\s]*")  # as for the converted model
_STEPS_HEADER = re.compile(r"(?im)^(?=.*\bstep\b)(?=.*\bprocess\b)(?=.*\bto\b)")


@validated
def read_solution(source: Source, instance: Instance, *, one_based: bool = False) -> Array:
    """Read a machine index for each process, counted from 0. Of a plan or of steps, it is the end state.

    Parameters
    ----------
    source
        A file, or "-" for standard input.
    instance
        The problem.
    one_based
        Whether the file numbers the machines from 1.
    """
    return read_end_state(source, instance, Origin(name_of(source), int(one_based)))


def read_end_state(source: Source, instance: Instance, origin: Origin) -> Array:
    answer = read_answer(source, instance, origin)
    if not isinstance(answer, list):
        return answer
    from checker.steps import end_state

    _require_present_state(instance, answer, origin.name)
    return end_state(instance, answer)


def _require_present_state(instance: Instance, moves: "list[Move]", name: str) -> None:
    """Some of the steps may have been carried out, so a process may be anywhere on its way."""
    listed = as_tables(instance).listed
    if isinstance(listed, Cluster):
        from checker.clusters.plan import another_state

        home = listed.original
        on_the_way = {p for _, p, source, target in moves if source is None or home[p] in (source, target)}
        for move in moves:
            if move.process not in on_the_way:
                raise InputError(f"{name}: step {move.step}: {another_state(listed, move.process)}")


@validated
def read_steps(source: Source, instance: Instance) -> "list[Move]":
    """Read a list of `Move`, for `replay`.

    Parameters
    ----------
    source
        A CSV file with the columns `step`, `process`, `from` and `to`.
    instance
        The problem.
    """
    answer = read_answer(source, instance, Origin(name_of(source)))
    if not isinstance(answer, list):
        raise InputError(f"{name_of(source)}: row 1: no header with the columns step, process and to was found")
    return answer


def read_answer(source: Source, instance: Instance, origin: Origin) -> "Array | list[Move]":
    return answer_in(read_bytes(source, instance), instance, origin)


def read_bytes(source: Source, instance: Instance) -> bytes:
    processes = as_tables(instance).listed.num_processes
    if isinstance(instance, Cluster):
        return read_all(source, limits.text_bytes(0) + _ROW_BYTES * processes, "a plan of this cluster", most_bytes)
    return assignment_bytes(source, processes)


def answer_in(raw: bytes, instance: Instance, origin: Origin) -> "Array | list[Move]":
    if not origin.is_printed and _may_be_plan_or_steps(raw, instance):
        from checker.clusters import plan
        from checker.clusters.read import delimited
        from checker.io import steps

        sheet = delimited.parse_plan(raw, origin.name, plan.LAYOUT, getattr(instance, "encoding", None))
        if steps.has_steps(sheet):
            return steps.moves_of(sheet, instance, origin.first)
        if isinstance(instance, Cluster):
            return plan.assignment_of(sheet, instance)
    return parse_assignment(raw, origin, instance.num_processes, instance.num_machines)


def _may_be_plan_or_steps(raw: bytes, instance: Instance) -> bool:
    if layout_of(raw):
        return False
    if isinstance(instance, Cluster):
        return not _INDICES.fullmatch(numbers_text(raw))
    head = numbers_text(raw[:_HEAD_BYTES])
    return "step" in head.lower() and bool(_STEPS_HEADER.search(head))
