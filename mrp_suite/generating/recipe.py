"""The generator's knobs, and their values for instances like the official ones."""

from dataclasses import dataclass, field, fields
from numbers import Integral, Real
from typing import Any

from checker import InputError
from checker.errors import excerpt, require_choice
from checker.official import OFFICIAL
from checker.schema import limits


def _knob(default: Any, least: float, most: float, meaning: str) -> Any:
    metadata = {"range": (least, most), "meaning": meaning, "whole": isinstance(least, int)}
    return field(default=default, metadata=metadata)


@dataclass(frozen=True, kw_only=True)
class Recipe:
    """A knob that is None follows from the sizes."""

    processes: int = _knob(100, 1, limits.PROCESSES, "processes")
    machines: int | None = _knob(None, 2, limits.MACHINES, "machines")
    resources: int = _knob(3, 1, limits.RESOURCES, "resources")
    services: int | None = _knob(None, 1, limits.SERVICES, "services")
    locations: int = _knob(5, 1, limits.MACHINES, "locations, at most")
    neighbourhoods: int = _knob(3, 1, limits.MACHINES, "neighbourhoods, at most")
    transient: int = _knob(1, 0, limits.RESOURCES, "transient resources")
    dependencies: int | None = _knob(None, 0, limits.DEPENDENCIES, "dependencies, as far as the original allows")
    balance: int = _knob(1, 0, limits.TRIPLES, "balance triples")
    tightness: float = _knob(0.8, 0.01, 0.99, "total demand as a share of total capacity")
    pressure: float = _knob(1.0, 0.1, 100.0, "total demand as a share of total safety capacity")
    spread: float = _knob(0.6, 0.0, 1.0, "share of the services with a minimum spread")
    magnitude: int = _knob(1_000_000, 4, limits.VALUE, "size of a large requirement")
    move_costs: int = _knob(1, 0, 10**6, "factor on the move cost weights 1, 10 and 100")
    sizes: int | None = _knob(None, 1, 10_000, "sizes of process, on three kinds of host as in a real cluster")

    def __post_init__(self) -> None:
        for knob in fields(self):
            value, (least, most) = getattr(self, knob.name), knob.metadata["range"]
            kind, noun = (Integral, "a whole number") if knob.metadata["whole"] else (Real, "a number")
            if not (value is knob.default or (isinstance(value, kind) and least <= value <= most)):
                raise InputError(f"{knob.name}: expected {noun} from {least:,} to {most:,}, found {excerpt(value)}")
        if self.transient > self.resources:
            raise InputError(f"transient: {self.transient} is more than the {self.resources} resources")
        if (self.sizes or 0) > self.processes:
            raise InputError(f"sizes: {self.sizes:,} is more than the {self.processes:,} processes")
        if self.num_services * self.num_machines < self.processes:
            sizes = f"{self.num_services:,} services on {self.num_machines:,} machines"
            raise InputError(f"{self.processes:,} processes cannot run without conflict in {sizes}")

    @property
    def num_machines(self) -> int:
        return self.machines or max(2, round(self.processes**0.5))

    @property
    def num_services(self) -> int:
        return self.services or (self.processes if self.sizes else (2 * self.processes + 2) // 3)


# Measured on the official files. b_7 and b_10 take their locations and neighbourhoods from Canales Rojas (2017),
# table 3.1, and the rest from their nearest sibling.
_CHARACTER = ("locations", "neighbourhoods", "transient", "dependencies", "balance", "tightness", "pressure")
_LIKE = {
    "a1_1": (4, 1, 0, 0, 1, 0.93, 1.12),
    "a1_2": (4, 2, 1, 40, 0, 0.91, 1.12),
    "a1_3": (25, 5, 1, 342, 0, 0.92, 1.13),
    "a1_4": (50, 50, 1, 297, 1, 0.80, 0.97),
    "a1_5": (4, 2, 1, 32, 1, 0.91, 1.11),
    "a2_1": (1, 1, 0, 0, 0, 0.82, 0.95),
    "a2_2": (25, 5, 4, 0, 0, 0.83, 0.99),
    "a2_3": (25, 5, 4, 577, 0, 0.84, 1.01),
    "a2_4": (25, 5, 0, 397, 1, 0.84, 1.06),
    "a2_5": (25, 5, 0, 506, 0, 0.84, 1.04),
    "b_1": (10, 5, 4, 4_412, 0, 0.87, 1.04),
    "b_2": (10, 5, 0, 3_617, 1, 0.86, 0.99),
    "b_3": (10, 5, 2, 16_560, 0, 0.84, 0.99),
    "b_4": (50, 5, 0, 40_485, 1, 0.84, 0.95),
    "b_5": (10, 5, 2, 14_515, 0, 0.83, 0.99),
    "b_6": (50, 5, 0, 42_081, 1, 0.83, 0.95),
    "b_7": (50, 5, 0, 42_081, 1, 0.83, 0.95),
    "b_8": (10, 5, 1, 15_145, 0, 0.84, 1.01),
    "b_9": (100, 5, 0, 43_437, 1, 0.91, 1.04),
    "b_10": (100, 5, 0, 43_437, 1, 0.91, 1.04),
}
# The defaults that go with `sizes`. Each process is also a service of its own.
_CLUSTER = {"resources": 2, "transient": 0, "balance": 0, "dependencies": 0, "pressure": 0.97}


def knobs_like(name: str) -> dict[str, Any]:
    require_choice("like", name, _LIKE)
    sizes = next(known.sizes for known in OFFICIAL if known.name == name)
    return dict(zip(("resources", "machines", "services", "processes", *_CHARACTER), sizes + _LIKE[name], strict=True))


def recipe_of(like: str | None, arguments: dict[str, Any]) -> Recipe:
    """The knobs among the arguments override those of the official instance."""
    knobs = {knob.name: arguments[knob.name] for knob in fields(Recipe) if arguments[knob.name] is not None}
    defaults = _CLUSTER if knobs.get("sizes") else {}
    return Recipe(**(knobs_like(like) if like else defaults) | knobs)
