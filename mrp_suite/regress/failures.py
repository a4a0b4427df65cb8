"""Keeping the instances that show failures."""

import re
from pathlib import Path

from checker import Instance, write_instance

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
