"""Temporary folders for runs. Each is locked while it is in use, so that those of a killed command can be removed."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

_PREFIX = "mrp-run-"
_MARK = "in-use"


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

    for path in Path(tempfile.gettempdir()).glob(f"{_PREFIX}*/{_MARK}"):
        with suppress(OSError):
            if path.parent.lstat().st_uid == os.getuid():
                with path.open() as mark:
                    fcntl.flock(mark, fcntl.LOCK_EX | fcntl.LOCK_NB)
                shutil.rmtree(path.parent)  # which follows no link
