"""A cluster from a folder of tables, or from lists of records."""

from collections.abc import Mapping
from decimal import Decimal
from pathlib import Path
from typing import Any

from checker import limits
from checker.cluster import TABLE_FILES, Cluster
from checker.errors import InputError, nearest
from checker.files.structured import read_toml
from checker.files.tables.compiling import compile_cluster
from checker.files.tables.inventory import Inventory
from checker.files.tables.settings import VERSION, Settings
from checker.files.tables.sheet import read_sheet, sheet_of_records

_MACHINES, _PROCESSES, _SERVICES, _SETTINGS = TABLE_FILES
_NEARLY = 0.85  # a file whose name is so much like a missing table's is taken for a slip


def read_tables(folder: Path) -> Cluster:
    paths = _paths(folder)
    given = read_toml(paths[_SETTINGS], VERSION, "settings", parse_float=Decimal) if _SETTINGS in paths else {}
    settings = Settings(given, str(folder / _SETTINGS))
    machines = read_sheet(paths[_MACHINES], "machine", limits.MACHINES, settings.encoding)
    processes = read_sheet(paths[_PROCESSES], "process", limits.PROCESSES, settings.encoding)
    services = None
    if _SERVICES in paths:
        services = read_sheet(paths[_SERVICES], "service", limits.SERVICES, settings.encoding)
    return compile_cluster(Inventory(machines, processes, services, settings))


def cluster_of(machines: Any, processes: Any, services: Any = (), settings: Mapping[str, Any] | None = None) -> Cluster:
    """A cluster from lists of records or pandas DataFrames, with the tables' columns and the keys of settings.toml."""
    inventory = Inventory(
        sheet_of_records(machines, "machines", limits.MACHINES),
        sheet_of_records(processes, "processes", limits.PROCESSES),
        sheet_of_records(services, "services", limits.SERVICES),
        Settings({"decimal_mark": ".", **(settings or {})}, "settings"),
    )
    return compile_cluster(inventory)


def _paths(folder: Path) -> dict[str, Path]:
    found = {path.name.casefold(): path for path in sorted(folder.iterdir())}
    others = [name for name in found if name not in TABLE_FILES]
    for name in (name for name in TABLE_FILES if name not in found):
        if name in (_MACHINES, _PROCESSES):
            raise InputError(f"{folder}: is a folder, but holds no {name}{nearest(name, others)}")
        if hint := nearest(name, [other for other in others if len(other) <= len(name) + 1], _NEARLY):
            raise InputError(f"{folder}: holds no {name}, but a file that is nearly called so{hint}; rename it")
    return {name: found[name] for name in TABLE_FILES if name in found}
