"""Temporary folders for runs. Each is locked while it is in use, so one that is left over can be told apart."""

import os
import shutil
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

_PREFIX = "mrp-run-"
_MARK = "in-use"
_UNMARKED_SECONDS = 24 * 3600  # after which a folder without the mark is taken to be left over


@contextmanager
def scratch_folder() -> Iterator[str]:
    import fcntl

    with tempfile.TemporaryDirectory(prefix=_PREFIX, ignore_cleanup_errors=True) as folder:
        draft = Path(folder, f".{_MARK}")
        with draft.open("w") as mark:
            fcntl.flock(mark, fcntl.LOCK_EX)
            draft.rename(Path(folder, _MARK))  # so it is never seen unlocked
            yield folder


def clear_left_over() -> None:
    """Remove this user's folders that no process holds."""
    import fcntl

    for folder in Path(tempfile.gettempdir()).glob(f"{_PREFIX}*"):
        with suppress(OSError):
            if folder.lstat().st_uid != os.getuid() or folder.is_symlink():
                continue
            if (folder / _MARK).exists():
                with (folder / _MARK).open() as mark:
                    fcntl.flock(mark, fcntl.LOCK_EX | fcntl.LOCK_NB)
            elif time.time() - folder.stat().st_mtime < _UNMARKED_SECONDS:
                continue
            shutil.rmtree(folder)
