"""A cluster's settings: the goal, the weights, which columns are resources, and how they are read."""

import codecs
from collections.abc import Mapping, Sequence
from fractions import Fraction
from numbers import Number
from typing import Any, NamedTuple, NoReturn

from checker.clusters.goals import DEFAULT_GOAL, GOALS
from checker.clusters.read.amounts import MARKS
from checker.clusters.read.sheet import column_key
from checker.errors import InputError, excerpt, nearest
from checker.files.structured import require_known

VERSION = 1
SAFETY_SHARE = Fraction(9, 10)
TOLERANCE = Fraction(1, 100)
WEIGHTS = {"process_move": 1, "service_move": 0, "machine_move": 1}
DISTANCES = {"same_location": 0, "same_neighbourhood": 0, "elsewhere": 0}  # the first that fits a move counts
_KEYS = (
    *("goal", "safety_share", "tolerance", "even", "transient", "resources", "ignore", "decimal_mark", "encoding"),
    *("missing", "weights", "load", "distance", "balance", "overcommit"),
)
_LARGEST, _FINEST = 10**30, 10**30


class Balance(NamedTuple):
    """The cost `weight * max(0, target * free first - free second)` on each machine."""

    first: str
    second: str
    target: Fraction
    weight: Fraction


class Settings:
    def __init__(self, given: Any, name: str) -> None:
        self.name = name
        self.given = given = self._table(given, _KEYS, "")
        self.goal = given.get("goal", DEFAULT_GOAL)
        if self.goal not in list(GOALS):
            self.fail("goal", f"expected one of {', '.join(GOALS)}, found {excerpt(self.goal)}")
        self.safety_share = self._share("safety_share", SAFETY_SHARE)
        self.tolerance = self._share("tolerance", TOLERANCE)
        self.even = self._names("even") if "even" in given else None
        if self.even == []:
            self.fail("even", "expected at least one resource; without this setting, all are evened out")
        self.transient = self._names("transient")
        self.ignore = self._names("ignore")
        self.resources = self._names("resources") if "resources" in given else None
        self.missing = self._names("missing") if "missing" in given else None
        self.decimal_mark = given.get("decimal_mark")
        if self.decimal_mark not in (None, *MARKS):
            self.fail("decimal_mark", f'expected "." or ",", found {excerpt(self.decimal_mark)}')
        self.encoding = given.get("encoding")
        try:
            b"a".decode(codecs.lookup(self.encoding or "utf-8").name, "replace")
        except (LookupError, TypeError, ValueError):
            self.fail("encoding", f"{excerpt(self.encoding)} is no known encoding")
        self.weights = self._numbers("weights", WEIGHTS)
        self.distance = self._numbers("distance", DISTANCES)
        self.load = self._numbers("load", None)  # by resource, for each of its units above the safety capacity
        self.overcommit = self._numbers("overcommit", None)
        for name in (name for name, factor in self.overcommit.items() if not factor):
            self.fail(f"overcommit.{name}", "expected a factor above 0")
        triples = given.get("balance", [])
        if not isinstance(triples, list):
            self.fail("balance", "expected a list of tables, each headed [[balance]]")
        self.balance = [self._balance(triple) for triple in triples]

    def fail(self, key: str, cause: str) -> NoReturn:
        raise InputError(f"{self.name}: {key}: {cause}")

    def resource_index(self, setting: str, name: str, keys: Sequence[str]) -> int:
        if column_key(name) not in keys:
            self.fail(setting, f"there is no resource {excerpt(name)}{nearest(name, keys)}")
        return keys.index(column_key(name))

    def by_resource(self, setting: str, values: Mapping[str, Fraction], keys: Sequence[str]) -> dict[int, Fraction]:
        found: dict[int, Fraction] = {}
        for name, value in values.items():
            if found.setdefault(self.resource_index(setting, name, keys), value) != value:
                self.fail(setting, f"the resource {excerpt(name)} is there twice")
        return found

    def _table(self, value: Any, known: Any, key: str) -> Mapping[str, Any]:
        if not isinstance(value, Mapping):
            self.fail(key or "settings", f"expected a table of keys and values, found {excerpt(value)}")
        if known:
            require_known(value, known, "setting", f"{self.name}: {key}: " if key else f"{self.name}: ")
        return value

    def _number(self, value: Any, key: str) -> Fraction:
        is_number = isinstance(value, Number) and not isinstance(value, bool) and value == value
        if not is_number or not (value == 0 or 1 / _FINEST <= value <= _LARGEST):
            self.fail(key, f"expected a number of at least 0, found {excerpt(value)}")
        return Fraction(str(value))

    def _share(self, key: str, default: Fraction) -> Fraction:
        share = self._number(self.given.get(key, default), key)
        if share > 1:
            self.fail(key, f"expected a share from 0 to 1, such as {float(default)}, found {excerpt(self.given[key])}")
        return share

    def _numbers(self, key: str, defaults: Mapping[str, int] | None) -> dict[str, Fraction]:
        table = {**(defaults or {}), **self._table(self.given.get(key, {}), defaults, key)}
        return {name: self._number(value, f"{key}.{name}") for name, value in table.items()}

    def _names(self, key: str) -> list[str]:
        names = self.given.get(key, [])
        if not isinstance(names, list | tuple) or not all(isinstance(name, str) for name in names):
            noun = "words" if key == "missing" else "column names"
            self.fail(key, f"expected a list of {noun} in quotes, found {excerpt(names)}")
        return list(names)

    def _balance(self, triple: Any) -> Balance:
        triple = self._table(triple, Balance._fields, "balance")
        if missing := [key for key in Balance._fields if key not in triple]:
            self.fail("balance", f"the key '{missing[0]}' is missing")
        target, weight = (self._number(triple[key], f"balance.{key}") for key in ("target", "weight"))
        return Balance(str(triple["first"]), str(triple["second"]), target, weight)
