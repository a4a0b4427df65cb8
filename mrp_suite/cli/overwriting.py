"""`convert` and `generate` choose their files' names themselves, so they must not replace other content."""

import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import numpy as np

from checker import InputError, Instance
from checker.files.assignment import read_assignment
from checker.files.model import read_model
from checker.instance import Array


def require_free(path: Path, holds_the_same: Callable[[], bool], noun: str, advice: str) -> None:
    with suppress(ValueError):  # then it is no such file at all
        if not os.path.lexists(path) or holds_the_same():
            return
    raise InputError(f"{path}: holds another {noun}; remove it, or {advice}")


def require_free_for_instance(model: Path, original: Path, instance: Instance, advice: str) -> None:
    """Each file is judged alone, so a command that was interrupted between the two can be run again."""

    def holds_the_same() -> bool:
        return Instance(**read_model(model), original=instance.original).digest == instance.digest

    require_free(model, holds_the_same, "instance", advice)
    require_free_for_assignment(original, instance, instance.original, "assignment", advice)


def require_free_for_assignment(path: Path, instance: Instance, machines: Array, noun: str, advice: str) -> None:
    sizes = instance.num_processes, instance.num_machines
    require_free(path, lambda: np.array_equal(read_assignment(path, *sizes), machines), noun, advice)
