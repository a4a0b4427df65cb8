"""What a file held is kept beside it, under a name that says what it is."""

import filecmp
import logging
import os
import shutil
from itertools import count
from pathlib import Path

from checker.files.atomic import replacing

OTHER = "other"
_log = logging.getLogger(__name__)


def keep_aside(path: str | Path, label: str, content: str) -> str | None:
    """Copy NAME.txt to NAME.LABEL.txt, with its mode, and never over other content. None if nothing is to be kept."""
    path = os.fspath(path)
    if not os.path.isfile(path) or not os.path.getsize(path):
        return None
    packing = ".gz" if path.endswith(".gz") else ""
    stem, suffix = os.path.splitext(path.removesuffix(packing))
    names = (f"{stem}.{label}{f'-{number}' if number > 1 else ''}{suffix}{packing}" for number in count(1))
    aside = next(name for name in names if not os.path.lexists(name) or _are_alike(name, path))
    if not os.path.lexists(aside):
        with replacing(aside, like=path) as draft:
            shutil.copyfile(path, draft)
    _log.info("%s held %s; it is kept as %s", path, content, aside)
    return aside


def _are_alike(aside: str, path: str) -> bool:
    filecmp.clear_cache()
    return not os.path.islink(aside) and filecmp.cmp(aside, path, shallow=False)
