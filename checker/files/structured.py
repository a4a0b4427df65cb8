"""JSON and TOML, under limits that hold before they are parsed: parsed, three bytes of text can take sixty."""

import json
import re
from collections.abc import Collection, Iterator, Mapping
from typing import Any, NamedTuple

from checker.errors import InputError, excerpt, nearest
from checker.files.sources import Source, blocks, decoded, name_of, numbers_text, read_all

_TOML_BYTES = 2**17
_TOML_DOTS = 2_000  # tomllib's memory is quadratic in the parts of a key such as a.b.c
_ESCAPE = re.compile(r"\\.", re.DOTALL)


class Limits(NamedTuple):
    text: int  # bytes
    values: int
    containers: int  # lists, objects and strings
    quoted: int  # characters within strings


def read_json(source: Source, limits: Limits, what: str) -> Any:
    try:
        return json.loads("".join(_within(limits, decoded(blocks(source)), name_of(source), what)))
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        raise InputError(f"{name_of(source)}: damaged, or not {what}: {error}") from None


def _within(limits: Limits, pieces: Iterator[str], name: str, what: str) -> Iterator[str]:
    size = values = brackets = quotes = quoted = 0
    open_escape = ""
    for piece in pieces:
        plain = _ESCAPE.sub("__", open_escape + piece)
        open_escape = "\\" if plain.endswith("\\") else ""
        parts = plain.split('"')
        quoted += sum(map(len, parts[1 - quotes % 2 :: 2]))
        quotes += len(parts) - 1
        size += len(piece)
        values += piece.count(",")
        brackets += piece.count("[") + piece.count("{")
        counts = {
            "bytes of text": size,
            "values": values,
            "lists, objects and strings": brackets + quotes // 2,
            "characters in strings": quoted,
        }
        for (noun, count), most in zip(counts.items(), limits, strict=True):
            if count > most:
                raise InputError(f"{name}: more than {most:,} {noun}, which is the limit for {what}")
        yield piece


def read_toml(source: Source, version: int, what: str, **options: Any) -> dict[str, Any]:
    """The file's keys but `version`, which may be left out."""
    import tomllib

    text = numbers_text(read_all(source, _TOML_BYTES, what))
    if text.count(".") > _TOML_DOTS:
        raise InputError(f"{name_of(source)}: more than {_TOML_DOTS:,} dots, which is the limit for {what}")
    try:
        values = tomllib.loads("\n".join(text.splitlines()), **options)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{name_of(source)}: {error}") from None
    if "\ufffd" in str(values):
        raise InputError(f"{name_of(source)}: a key or a value is not UTF-8 text; save the file as UTF-8")
    found = values.pop("version", version)
    if found != version:
        raise InputError(f"{name_of(source)}: format version {excerpt(found)} is unknown to this release")
    return values


def require_known(given: Mapping[str, Any], known: Collection[str], noun: str, place: str = "") -> None:
    """Refuse a misspelt key. `place` opens the message."""
    for key in given:
        if key not in known:
            raise InputError(f"{place}{excerpt(key)} is no {noun}{nearest(key, known)}; they are {', '.join(known)}")
