"""What the tables say, validated, still in the user's units."""

import re
import unicodedata
from fractions import Fraction
from typing import NamedTuple

from checker import limits
from checker.errors import excerpt, nearest
from checker.files.tables.amounts import read_amounts
from checker.files.tables.settings import Settings
from checker.files.tables.sheet import Directory, Sheet, column_key

POLICIES = ("pinned", "cordon", "drain")
_MACHINE_COLUMNS = ("machine", "location", "neighbourhood", "state")
_PROCESS_COLUMNS = ("process", "machine", "service", "move_cost", "pinned")
_SERVICE_COLUMNS = ("service", "spread", "depends_on")
_SAFETY = "_safety"
_STATES = {"": "", "active": "", "cordon": "cordon", "cordoned": "cordon", "drain": "drain", "drained": "drain"}
_YES, _NO = ("yes", "true", "1", "x", "y", "pinned"), ("", "no", "false", "0", "n")
_TRUTHS = dict.fromkeys(_YES, "yes") | dict.fromkeys(_NO, "")


class Resource(NamedTuple):
    name: str
    capacity: list[Fraction]
    safety: list[Fraction]
    requirement: list[Fraction]


class Inventory:
    def __init__(self, machines: Sheet, processes: Sheet, services: Sheet | None, settings: Settings) -> None:
        self.sheets = [sheet for sheet in (machines, processes, services) if sheet]
        self.settings = settings
        self._drop_ignored()
        for sheet in (machines, processes):
            if not sheet.rows:
                sheet.fail_header("no row follows the header")
        keys = _resource_keys(machines, processes)

        self.machines = machines.distinct("machine")
        self.locations, self.location = _numbered(machines, "location")
        self.neighbourhoods, self.neighbourhood = _numbered(machines, "neighbourhood")
        self.state = _words(machines, "state", _STATES)

        self.processes = processes.distinct("process")
        directory = Directory("machine", self.machines)
        self.home = [directory.require(name, processes, p) for p, name in enumerate(processes.filled("machine"))]
        self.pinned = [bool(word) for word in _words(processes, "pinned", _TRUTHS)]

        supply = read_amounts(machines, [*keys, *(key + _SAFETY for key in keys)], settings.decimal_mark)
        demand = read_amounts(processes, [*keys, "move_cost"], settings.decimal_mark)
        self.move_cost = [Fraction(1) if cost is None else cost for cost in demand["move_cost"]]
        self.resources: dict[str, Resource] = {}
        for key in keys:
            machines.filled(key)
            processes.filled(key)
            capacity, requirement = ([amount or Fraction(0) for amount in table[key]] for table in (supply, demand))
            safety = [
                settings.safety_share * whole if given is None else given
                for given, whole in zip(supply[key + _SAFETY], capacity, strict=True)
            ]
            self.resources[key] = Resource(machines.titles[key], capacity, safety, requirement)
        self.has_default_safety = any(None in supply[key + _SAFETY] for key in keys)
        self._read_services(processes, services)

    def resource_index(self, name: str, setting: str) -> int:
        if column_key(name) not in self.resources:
            self.settings.fail(setting, f"there is no resource {excerpt(name)}{nearest(name, self.resources)}")
        return list(self.resources).index(column_key(name))

    def _drop_ignored(self) -> None:
        titles = [title for sheet in self.sheets for title in sheet.titles.values()]
        for name in self.settings.ignore:
            if column_key(name) not in map(column_key, titles):
                self.settings.fail("ignore", f"no table has the column {excerpt(name)}{nearest(name, titles)}")
            for sheet in self.sheets:
                sheet.columns.pop(column_key(name), None)
                sheet.titles.pop(column_key(name), None)

    def _read_services(self, processes: Sheet, sheet: Sheet | None) -> None:
        """A process without a service is alone in one that has its name, and that no table can speak of."""
        cells = processes.optional("service")
        _require_one_spelling(processes, "service", cells)
        self.services = [name for name in dict.fromkeys(cells) if name]
        directory = Directory("service", list(self.services))
        self.service = []
        for process, name in zip(self.processes, cells, strict=True):
            self.service.append(directory.exact[name] if name else len(self.services))
            self.services += [] if name else [process]
        self.spread = [0] * len(self.services)
        self.dependencies: list[tuple[int, int]] = []
        if sheet is None or not sheet.rows:
            return
        _require_known(sheet, _SERVICE_COLUMNS)
        spreads = read_amounts(sheet, ["spread"], self.settings.decimal_mark)["spread"]
        listed = [directory.require(name, sheet, index) for index, name in enumerate(sheet.filled("service"))]
        sheet.columns["service"] = [self.services[s] for s in listed]
        sheet.distinct("service")
        for index, (s, spread, needed) in enumerate(zip(listed, spreads, sheet.optional("depends_on"), strict=True)):
            if spread and (spread.denominator != 1 or spread > limits.VALUE):
                sheet.fail(index, f"spread: {excerpt(sheet.columns['spread'][index])} is no whole number of locations")
            self.spread[s] = int(spread or 0)
            self.dependencies += [(s, directory.require(name, sheet, index)) for name in _split(needed, directory)]


def _resource_keys(machines: Sheet, processes: Sheet) -> list[str]:
    others = [key for key in machines.columns if key not in _MACHINE_COLUMNS]
    keys = [key for key in others if not (key.endswith(_SAFETY) and key not in processes.columns)]
    _require_known(processes, (*_PROCESS_COLUMNS, *keys))
    shared = [key for key in keys if key in processes.columns and key not in _PROCESS_COLUMNS]
    _require_known(
        machines,
        (*_MACHINE_COLUMNS, *shared, *(key + _SAFETY for key in shared)),
        f", nor a resource, as {processes.name} lacks it",
    )
    if len(keys) > limits.RESOURCES - len(POLICIES):
        machines.fail_header(f"more than {limits.RESOURCES - len(POLICIES)} resources, which is the limit")
    return keys


def _require_known(sheet: Sheet, known: tuple[str, ...], detail: str = "") -> None:
    for key, title in sheet.titles.items():
        if key not in known:
            hint = nearest(key, [name for name in known if name not in sheet.columns])
            sheet.fail_header(
                f"{excerpt(title)} is no known column{detail}{hint}; to skip it, list it in the setting 'ignore'"
            )


def _numbered(sheet: Sheet, key: str) -> tuple[list[str], list[int]]:
    """The distinct names of a column, and each row's index among them. Without the column, all share one."""
    cells = sheet.filled(key) if key in sheet.columns else ["all"] * len(sheet.rows)
    _require_one_spelling(sheet, key, cells)
    index = {name: number for number, name in enumerate(dict.fromkeys(cells))}
    return list(index), [index[name] for name in cells]


def _require_one_spelling(sheet: Sheet, key: str, cells: list[str]) -> None:
    """`web` and `Web.` would silently be two services, or two places."""
    first: dict[str, str] = {}
    for index, cell in enumerate(cells):
        known = first.setdefault(unicodedata.normalize("NFKC", cell).casefold().rstrip(".") or cell, cell)
        if known != cell:
            sheet.fail(index, f"{key}: {excerpt(cell)} is nearly {excerpt(known)}; spell them alike, or further apart")


def _words(sheet: Sheet, key: str, meanings: dict[str, str]) -> list[str]:
    cells = [cell.casefold() for cell in sheet.optional(key)]
    for index, cell in enumerate(cells):
        if cell not in meanings:
            valid = ", ".join(filter(None, meanings))
            sheet.fail(
                index, f"{key}: {excerpt(cell)} is unknown{nearest(cell, meanings)}; leave it empty or use {valid}"
            )
    return [meanings[cell] for cell in cells]


def _split(cell: str, directory: Directory) -> list[str]:
    """Names set apart by commas, semicolons or bars; or by spaces, unless the words together are a name."""
    parts = [cell] if directory.find(cell) is not None else [part.strip() for part in re.split("[,;|]", cell)]
    return [name for part in parts for name in ([part] if directory.find(part) is not None else part.split())]
