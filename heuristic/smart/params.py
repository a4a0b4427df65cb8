"""The seven parameters of SMaRT."""

import os
import tomllib
from dataclasses import dataclass, field, fields
from typing import Any

from checker.errors import InputError, excerpt

VERSION = 1


def _parameter(default: float, meaning: str) -> Any:
    return field(default=default, metadata={"meaning": meaning})


@dataclass(frozen=True, kw_only=True)
class SmartParams:
    """The defaults are the tuned values of Canales Rojas (2017), 5.2.1."""

    max_machines: int = _parameter(16, "costliest machines that HC1 unloads")
    max_processes: int = _parameter(16, "largest processes of each that HC1 tries")
    max_swap_processes: int = _parameter(1_000, "processes among which swaps are sought")
    heat: float = _parameter(810_000.0, "temperature added by a reheat at a ROADEF_LB score of 1")
    reheat_after: int = _parameter(18_900, "iterations without an accepted move before a reheat")
    cooling_interval: int = _parameter(4_400, "iterations between coolings")
    cooling_factor: float = _parameter(0.97, "what each cooling multiplies the temperature by")

    def __post_init__(self) -> None:
        for item in fields(self):
            value = getattr(self, item.name)
            if item.type is int:
                sound, wanted = isinstance(value, int) and 1 <= value < 2**62, "a whole number of at least 1"
            elif item.name == "heat":
                sound, wanted = isinstance(value, int | float) and 0 <= value < 1e300, "a number of at least 0"
            else:
                sound, wanted = isinstance(value, int | float) and 0 < value <= 1, "a number above 0 and at most 1"
            if not sound or isinstance(value, bool):
                raise InputError(f"{item.name}: expected {wanted}, found {excerpt(value)}")

    @classmethod
    def from_toml(cls, path: str | os.PathLike[str]) -> "SmartParams":
        """Read top-level keys named as the fields, and an optional `version`."""
        try:
            with open(path, "rb") as file:
                raw = file.read(2**20)
            # Only a comment can hold more than ASCII, so its encoding does not matter.
            text = raw.decode("utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig", errors="replace")
            values = tomllib.loads("\n".join(text.splitlines()))
            if (version := values.pop("version", VERSION)) != VERSION:
                raise InputError(f"format version {excerpt(version)} is unknown to this release")
            known = [item.name for item in fields(cls)]
            if unknown := [key for key in values if key not in known]:
                raise InputError(f"{excerpt(unknown[0])} is no parameter; they are {', '.join(known)}")
            return cls(**values)
        except OSError as error:
            raise InputError(f"{os.fspath(path)}: cannot be read: {error.strerror}") from None
        except (ValueError, RecursionError) as error:
            raise InputError(f"{os.fspath(path)}: {error}") from None
