"""Telling of a failure, and keeping the instance that shows it."""

import re
import traceback
from pathlib import Path

from checker import Instance, write_instance

_OUR_FILES = re.compile(r"(model|assignment|solution)_.+\.txt")


def describe_error(error: Exception) -> str:
    """With the innermost place in the user's own code."""
    frames = traceback.extract_tb(error.__traceback__)[1:]  # the first is our call
    own = [frame for frame in frames if "site-packages" not in frame.filename and "/lib/python" not in frame.filename]
    own = [frame for frame in own if Path(frame.filename).parent != Path(__file__).parent] or frames
    place = f" ({own[-1].filename}, line {own[-1].lineno})" if own else ""
    return f"{type(error).__name__}: {error}{place}"


def save_instance(folder: str | Path, name: str, instance: Instance) -> Path:
    """Write `model_NAME.txt` and `assignment_NAME.txt`, and return the first."""
    Path(folder).mkdir(parents=True, exist_ok=True)
    write_instance(instance, model := Path(folder, f"model_{name}.txt"), Path(folder, f"assignment_{name}.txt"))
    return model


def clear_failures(folder: Path) -> None:
    """Remove the instances that an earlier run saved there."""
    for path in folder.iterdir() if folder.is_dir() else ():
        if _OUR_FILES.fullmatch(path.name):
            path.unlink()
    if folder.is_dir() and not folder.is_symlink() and not any(folder.iterdir()):
        folder.rmdir()
