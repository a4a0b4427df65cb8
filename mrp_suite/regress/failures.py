"""Keeping the instances that show failures, what the program made of them, and the command that repeats that."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from checker import Instance, write_instance
from checker.files.writing import assignment_text, model_text
from checker.instance import fields_of
from mrp_suite.keeping.folder import OwnFolder


def shrunk_name(name: str) -> str:
    return name.removesuffix("_shrunk") + "_shrunk"


def save_instance(folder: str | Path, name: str, instance: Instance) -> Path:
    """Write `model_NAME.txt` and `assignment_NAME.txt`, and return the first."""
    Path(folder).mkdir(parents=True, exist_ok=True)
    write_instance(instance, model := Path(folder, f"model_{name}.txt"), Path(folder, f"assignment_{name}.txt"))
    return model


def save_case(folder: OwnFolder, name: str, instance: Instance) -> Path:
    """The same, for a failure."""
    folder.write(f"assignment_{name}.txt", assignment_text(instance.original))
    return folder.write(f"model_{name}.txt", b"".join(model_text(instance)))


class Saved(NamedTuple):
    model: Path
    output: Path | None  # what the solver or the evaluator gave
    command: str  # that repeats it


def save_evidence(
    folder: OwnFolder, model: Path, command: str, output: bytes | None = None, printed: str = ""
) -> Saved:
    """Beside a saved model: `command_NAME.txt`, and any `output_NAME.txt` and `printed_NAME.txt`."""
    contents = {"output": output, "printed": printed.encode() or None, "command": f"{command}\n".encode()}
    for kind, content in contents.items():
        if content is not None:
            folder.write(beside(model, kind).name, content)
    kept = next((beside(model, kind) for kind in ("output", "printed") if contents[kind] is not None), None)
    return Saved(model, kept, command)


def beside(model: Path, kind: str) -> Path:
    return model.with_name(kind + model.name.removeprefix("model"))


def as_code(instance: Instance) -> str:
    """Python that builds it again, with `Instance` as its only name."""
    values = {name: np.asarray(value, np.int64).tolist() for name, value in fields_of(instance).items()}
    return f"Instance({', '.join(f'{name}={value}' for name, value in values.items())})"
