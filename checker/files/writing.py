"""Instances and solutions, laid out byte for byte as the official files are: many readers go line by line."""

from collections.abc import Iterable, Iterator
from typing import Any

from checker.arguments import validated
from checker.files.atomic import require_distinct, write_bytes
from checker.files.sources import Source
from checker.instance import Instance, fields_of, solution_in
from checker.schema.layout import model_lines


@validated
def write_instance(instance: Instance, model: Source, original: Source) -> None:
    """Write an instance in the challenge's format.

    Parameters
    ----------
    instance
        The problem.
    model, original
        The two files.
    """
    require_distinct({"model": model, "original": original})
    write_bytes(model, model_text(instance))
    write_solution(original, instance.original)


@validated
def write_solution(path: Source, machines: Any) -> None:
    """Write an assignment in the challenge's format.

    Parameters
    ----------
    path
        The file.
    machines
        One for each process, or a result that holds them. They are not checked here.
    """
    write_bytes(path, [assignment_text(solution_in(machines))])


def model_text(instance: Instance) -> Iterator[bytes]:
    for rows, ends_with_space in model_lines(fields_of(instance)):
        line = b" ".join([b"%d"] * rows.shape[1]) + (b" \n" if ends_with_space else b"\n")
        yield (line * len(rows)) % tuple(rows.ravel().tolist())


def assignment_text(machines: Iterable[Any]) -> bytes:
    return " ".join(map(str, machines.tolist() if hasattr(machines, "tolist") else machines)).encode() + b" "
