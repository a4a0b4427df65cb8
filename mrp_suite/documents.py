"""Our own JSON files, each marked with its format and version."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from checker import InputError
from checker.errors import excerpt
from checker.files.atomic import write_bytes
from checker.files.structured import Limits, read_json

_LIMITS = Limits(text=2**26, values=2**21, containers=2**20, quoted=2**26)
_LARGEST = 10**100


def write_document(path: str | Path, kind: str, version: int, fields: Mapping[str, Any]) -> None:
    write_bytes(path, [json.dumps({"format": kind, "version": version, **fields}, indent=1).encode(), b"\n"])


def read_document(path: str | Path, kind: str, version: int, shape: Mapping[str, Any]) -> dict[str, Any]:
    """The document's fields, of which those in `shape` are present and of the types given there."""
    fields = read_json(path, _LIMITS, f"an {kind} file")
    if not isinstance(fields, dict) or fields.pop("format", None) != kind:
        raise InputError(f"{path}: is not an {kind} file")
    if (found := fields.pop("version", None)) != version:
        raise InputError(f"{path}: format version {excerpt(found)} is unknown to this release")
    require_shape(fields, shape, str(path))
    return fields


def require_shape(fields: Any, shape: Mapping[str, Any], place: str) -> None:
    """A float in `shape` stands for any finite number."""
    for key, wanted in shape.items():
        value = fields.get(key, ...) if isinstance(fields, dict) else ...
        is_sound = value is not ... and isinstance(value, int | float if wanted is float else wanted)
        if not is_sound or (isinstance(value, int | float) and not abs(value) < _LARGEST):
            raise InputError(f"{place}: damaged: the key '{key}' is missing or holds the wrong kind of value")
