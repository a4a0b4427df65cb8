"""Keeping the instances that show failures."""

import re
from pathlib import Path

import numpy as np

from checker import Instance, write_instance
from checker.instance import fields_of

_OUR_FILES = re.compile(r"(model|assignment|solution)_.+\.txt")


def shrunk_name(name: str) -> str:
    return name.removesuffix("_shrunk") + "_shrunk"


def save_instance(folder: str | Path, name: str, instance: Instance) -> Path:
    """Write `model_NAME.txt` and `assignment_NAME.txt`, and return the first."""
    Path(folder).mkdir(parents=True, exist_ok=True)
    write_instance(instance, model := Path(folder, f"model_{name}.txt"), Path(folder, f"assignment_{name}.txt"))
    return model


def clear_failures(folder: Path) -> None:
    """Remove the instances that an earlier run saved there."""
    if not folder.is_dir():
        return
    for path in folder.iterdir():
        if _OUR_FILES.fullmatch(path.name):
            path.unlink()
    if not folder.is_symlink() and not any(folder.iterdir()):
        folder.rmdir()


def as_code(instance: Instance) -> str:
    """Python that builds it again, with `Instance` as its only name."""
    values = {name: np.asarray(value, np.int64).tolist() for name, value in fields_of(instance).items()}
    return f"Instance({', '.join(f'{name}={value}' for name, value in values.items())})"
