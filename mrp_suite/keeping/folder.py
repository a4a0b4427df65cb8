"""A folder in which we choose the files' names. It knows which files we wrote, by their digests."""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from checker.files.atomic import write_bytes
from mrp_suite.documents import read_document, write_document
from mrp_suite.keeping.aside import OTHER, keep_aside

FORMAT = "mrp-files"
VERSION = 1
_INDEX = ".mrp-files.json"


class OwnFolder:
    """A file that its user has changed is no longer ours."""

    def __init__(self, path: Path, digests: dict[str, str], prefix: str = "") -> None:
        self.path = path
        self._digests = digests  # by the path within the outermost folder
        self._prefix = prefix

    def subfolder(self, name: str) -> "OwnFolder":
        return OwnFolder(self.path / name, self._digests, f"{self._prefix}{name}/")

    def write(self, name: str, content: bytes) -> Path:
        path = self.path / name
        if path.is_file() and not self._is_ours(path) and path.read_bytes() != content:
            keep_aside(path, OTHER, "something that is not known to be ours")
        self.path.mkdir(parents=True, exist_ok=True)
        write_bytes(path, [content])
        self._digests[self._prefix + name] = hashlib.sha256(content).hexdigest()
        return path

    def clear(self) -> None:
        """Remove our files, and the folder if that leaves it empty."""
        for path in self.path.iterdir() if self.path.is_dir() else ():
            if self._is_ours(path):
                path.unlink()
                del self._digests[self._prefix + path.name]
        with suppress(OSError):
            self.path.rmdir()

    def _is_ours(self, path: Path) -> bool:
        known = self._digests.get(self._prefix + path.name)
        return bool(known) and path.is_file() and known == hashlib.sha256(path.read_bytes()).hexdigest()


@contextmanager
def own_folder(folder: str | Path) -> Iterator[OwnFolder]:
    index = Path(folder, _INDEX)
    digests = read_document(index, FORMAT, VERSION, {"digests": dict})["digests"] if index.exists() else {}
    before = dict(digests)
    try:
        yield OwnFolder(Path(folder), digests)
    finally:
        if digests != before:
            write_document(index, FORMAT, VERSION, {"digests": digests})
