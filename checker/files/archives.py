"""A zip file as a folder: `set.zip/model_a.txt` names the member of that name, at any depth."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import IO, TYPE_CHECKING

from checker.errors import InputError, nearest

if TYPE_CHECKING:
    from zipfile import ZipFile

MAGIC = b"PK\x03\x04"
_ENCRYPTED = 1  # among a member's flags


def is_zip(path: Path) -> bool:
    """Pipes are left alone, as they can be read only once."""
    try:
        if not os.path.isfile(path):
            return False
        with path.open("rb") as file:
            return file.read(len(MAGIC)) == MAGIC
    except OSError:
        return False


def holder(path: Path) -> Path | None:
    """The zip file that the path leads into, if any."""
    return None if os.path.lexists(path) else next(filter(is_zip, path.parents), None)


def members(archive: Path) -> list[Path]:
    with _opened(archive) as opened:
        return [archive / name for name in _names(opened)]


def find(path: Path, archive: Path) -> list[Path]:
    """The members that have this path, or else a path that ends so."""
    known, wanted = members(archive), path.relative_to(archive).parts
    return [path] if path in known else [one for one in known if one.parts[-len(wanted) :] == wanted]


@contextmanager
def open_member(path: Path, archive: Path) -> Iterator[IO[bytes]]:
    """The member that the path names; or the only one, if the path is the archive itself."""
    import zipfile

    found = members(archive) if path == archive else find(path, archive)
    if not found:
        hint = nearest(path.name, [one.name for one in members(archive)])
        raise InputError(f"{path}: the zip file holds no such member{hint}")
    if len(found) > 1:
        raise InputError(f"{path}: stands for {len(found)} members of the zip file; name one, as in {found[0]}")
    with _opened(archive) as opened:
        entry = opened.getinfo(next(stored for name, stored in _names(opened).items() if archive / name == found[0]))
        # The other methods cannot be unpacked a block at a time, so no size limit would hold.
        if entry.flag_bits & _ENCRYPTED or entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError(f"{path}: is encrypted, or packed by a method other than deflate; unpack it first")
        with opened.open(entry) as member:
            yield member


@contextmanager
def _opened(archive: Path) -> Iterator["ZipFile"]:
    import zipfile

    try:
        with zipfile.ZipFile(archive) as opened:
            if {"[Content_Types].xml", "mimetype"} & set(opened.namelist()):
                raise InputError(f"{archive}: this is a spreadsheet file; save it as CSV")
            yield opened
    except (zipfile.BadZipFile, NotImplementedError, UnicodeDecodeError) as error:
        raise InputError(f"{archive}: this zip or spreadsheet file is damaged or cut short ({error})") from None


def _names(opened: "ZipFile") -> dict[str, str]:
    """Each member's path, and its stored name, in which Windows may have put backslashes.

    Without folders, and without the hidden files that macOS adds.
    """
    paths = {stored.replace("\\", "/"): stored for stored in opened.namelist()}
    files = [name for name in paths if not name.endswith("/") and not name.startswith("/")]
    return {name: paths[name] for name in files if not PurePosixPath(name).name.startswith(".")}
