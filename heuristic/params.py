"""What the algorithms' parameter objects share: ranges, validation and TOML files."""

import os
from dataclasses import Field, dataclass, field, fields
from typing import Any, Self, TypeVar

from checker.errors import InputError, excerpt
from checker.files.structured import read_toml, require_known

VERSION = 1
# Stored parameter files, campaigns and studies of version 0.4 and before have these names.
RENAMED = {
    "rounding_share": "lagrangian_share",
    "locked_waste": "locked_excess",
    "priced_share": "penalised_share",
    "first_price": "first_penalty",
    "service_price": "service_penalty",
    "price_growth": "penalty_growth",
    "pushes": "ejection_chains",
}
_LARGEST = 2**62 - 1
T = TypeVar("T", bound="Params")


def parameter(default: float, meaning: str, least: float = 0, most: float = _LARGEST, above: bool = False) -> Any:
    """A field from `least`, or from just `above` it, to `most`."""
    return field(default=default, metadata={"meaning": meaning, "range": (least, most, above)})


def documented(kind: type[T]) -> type[T]:
    """Add each parameter's meaning to the docstring, for `help`."""
    meanings = [f"    {item.name}: {item.metadata['meaning']}" for item in fields(kind)]
    kind.__doc__ = "\n".join([kind.__doc__ or "", "", *meanings])
    return kind


def numbers_of(kind: type[T]) -> list[Field[Any]]:
    return [item for item in fields(kind) if "range" in item.metadata]


@dataclass(frozen=True, kw_only=True)
class Params:
    def __post_init__(self) -> None:
        for item in numbers_of(type(self)):
            value, (least, most, above) = getattr(self, item.name), item.metadata["range"]
            is_number = isinstance(value, int if item.type is int else int | float) and not isinstance(value, bool)
            if not is_number or not least <= value <= most or (above and value == least):
                wanted = "a whole number" if item.type is int else "a number"
                wanted += f" above {least:g}" if above else f" of at least {least:g}"
                wanted += f" and at most {most:g}" if most < _LARGEST else ""
                raise InputError(f"{item.name}: expected {wanted}, found {excerpt(value)}")

    @classmethod
    def from_toml(cls, path: str | os.PathLike[str]) -> Self:
        """Read top-level keys named as the fields, and an optional `version`."""
        stored = read_toml(path, VERSION, "parameters")
        values = {RENAMED.get(key, key): value for key, value in stored.items()}
        try:
            for earlier, name in RENAMED.items():
                if earlier in stored and name in stored:
                    raise InputError(f"{earlier} and {name} are the same parameter; keep only {name}")
            require_known(values, [item.name for item in fields(cls)], "parameter")
            return cls(**values)
        except InputError as error:
            raise InputError(f"{os.fspath(path)}: {error}") from None
