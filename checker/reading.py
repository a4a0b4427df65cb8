"""Instances and solutions from files."""

from pathlib import Path

from checker.assignment_file import read_assignment
from checker.errors import InputError
from checker.instance import Instance
from checker.integers import Array
from checker.model_file import read_model
from checker.sources import Source, name_of


def read_instance(model: Source, original: Source | None = None) -> Instance:
    """Read a model and its original assignment: by default `assignment_X.txt` beside `model_X.txt`."""
    try:
        fields = read_model(model)
    except InputError:
        if original is not None and is_model(original):
            raise InputError(
                f"{name_of(model)} is no model, but {name_of(original)} is: the arguments are in the wrong order"
            ) from None
        raise
    original = original_beside(model) if original is None else original
    if original is None:
        raise InputError(f"{name_of(model)}: no assignment file of the same name is beside it; give ORIGINAL")
    return Instance(**fields, original=read_assignment(original, len(fields["service"]), len(fields["location"])))


def read_solution(source: Source, instance: Instance) -> Array:
    """Read one machine index for each process of `instance`."""
    return read_assignment(source, instance.num_processes, instance.num_machines)


def original_beside(model: Source) -> Path | None:
    path = Path(model)
    if not path.name.startswith("model"):
        return None
    name = "assignment" + path.name.removeprefix("model").removesuffix(".gz")
    return next((found for end in ("", ".gz") if (found := path.with_name(name + end)).exists()), None)


def is_model(source: Source) -> bool:
    """Whether this is a file that reads as a model. Pipes are left alone, as they can be read only once."""
    try:
        return Path(source).is_file() and bool(read_model(source))
    except (InputError, OSError):
        return False
