"""Our own JSON files, each marked with its format and version."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from checker import InputError
from checker.atomic import write_bytes
from checker.errors import excerpt
from checker.sources import read_all


def write_document(path: str | Path, kind: str, version: int, fields: Mapping[str, Any]) -> None:
    write_bytes(path, [json.dumps({"format": kind, "version": version, **fields}, indent=1).encode(), b"\n"])


def read_document(path: str | Path, kind: str, version: int, shape: Mapping[str, Any]) -> dict[str, Any]:
    """The document's fields, of which those in `shape` are present and of the types given there."""
    text = read_all(path, 2**26, f"an {kind} file")
    try:
        fields = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: damaged, or not an {kind} file: {error}") from None
    if not isinstance(fields, dict) or fields.pop("format", None) != kind:
        raise InputError(f"{path}: is not an {kind} file")
    if (found := fields.pop("version", None)) != version:
        raise InputError(f"{path}: format version {excerpt(found)} is unknown to this release")
    for key, wanted in shape.items():
        if key not in fields or not isinstance(fields[key], int | float if wanted is float else wanted):
            raise InputError(f"{path}: damaged: the key '{key}' is missing or holds the wrong kind of value")
    return fields
