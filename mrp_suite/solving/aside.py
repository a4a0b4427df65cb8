"""What a file held is kept beside it, under a name that says what it is."""

import os
from pathlib import Path

from checker.files.atomic import write_bytes

Stamp = tuple[int, ...]


def stamp_of(path: str) -> Stamp:
    """It changes whenever the file does, and is empty if there is none."""
    try:
        status = os.stat(path)
    except OSError:
        return ()
    return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns


def keep_aside(path: str, label: str) -> str | None:
    """Copy NAME.txt to NAME.LABEL.txt, and never over other content. None if there is nothing to keep."""
    try:
        content = Path(path).read_bytes()
    except FileNotFoundError:  # whoever moved it away this very moment has it
        return None
    packing = ".gz" if path.endswith(".gz") else ""
    stem, suffix = os.path.splitext(path.removesuffix(packing))
    while True:
        aside = Path(f"{stem}.{label}{suffix}{packing}")
        if not os.path.lexists(aside) or (aside.is_file() and aside.read_bytes() == content):
            write_bytes(aside, [content])
            return str(aside)
        label += "_"
