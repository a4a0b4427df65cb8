"""JSON and TOML, under limits that hold before they are parsed: parsed, three bytes of text can take sixty."""

import json
from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

from checker.errors import InputError, excerpt, nearest
from checker.files.sources import Source, blocks, name_of, read_all

_TOML_BYTES = 2**20


class Limits(NamedTuple):
    text: int  # bytes
    values: int
    containers: int  # lists, objects and strings


def read_json(source: Source, limits: Limits, what: str) -> Any:
    text, values, containers = bytearray(), 0, 0.0
    for block in blocks(source):
        text += block
        values += block.count(b",")
        containers += block.count(b"[") + block.count(b"{") + block.count(b'"') / 2
        counts = {"bytes of text": len(text), "values": values, "lists, objects and strings": containers}
        for (noun, count), most in zip(counts.items(), limits, strict=True):
            if count > most:
                raise InputError(f"{name_of(source)}: more than {most:,} {noun}, which is the limit for {what}")
    try:
        return json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{name_of(source)}: damaged, or not {what}: {error}") from None


def read_toml(source: Source, version: int, what: str, **options: Any) -> dict[str, Any]:
    """The file's keys but `version`, which may be left out."""
    import tomllib

    raw = read_all(source, _TOML_BYTES, what)
    try:
        # A comment in another encoding does no harm, and a name in one is then reported as unknown.
        values = tomllib.loads("\n".join(raw.decode(errors="replace").splitlines()), **options)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{name_of(source)}: {error}") from None
    found = values.pop("version", version)
    if found != version:
        raise InputError(f"{name_of(source)}: format version {excerpt(found)} is unknown to this release")
    return values


def require_known(given: Mapping[str, Any], known: Collection[str], noun: str, place: str = "") -> None:
    """Refuse a misspelt key. `place` opens the message."""
    for key in given:
        if key not in known:
            raise InputError(f"{place}{excerpt(key)} is no {noun}{nearest(key, known)}; they are {', '.join(known)}")
