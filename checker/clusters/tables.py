"""A cluster from a folder or zip file of tables, or from lists of records."""

from collections.abc import Mapping
from decimal import Decimal
from pathlib import Path
from typing import Any

from checker.clusters.cluster import TABLE_FILES, Cluster
from checker.clusters.garbage import collector_paused
from checker.clusters.model.building import build_cluster
from checker.clusters.read.columns import layouts, resource_keys
from checker.clusters.read.delimited import open_table
from checker.clusters.read.inventory import Inventory
from checker.clusters.read.records import sheet_of_records
from checker.clusters.read.settings import VERSION, Settings
from checker.errors import InputError, nearest
from checker.files import archives
from checker.files.structured import read_toml

_MACHINES, _PROCESSES, _SERVICES, _SETTINGS = TABLE_FILES
_FIRST_ROWS = 100  # from which a table with unknown columns is refused, before the rest is read
_NEARLY = 0.85  # a file whose name is so much like a missing table's is taken for a slip


@collector_paused()
def read_tables(folder: Path, goal: str | None) -> Cluster:
    files = sorted(folder.iterdir() if folder.is_dir() else archives.members(folder))
    paths = _paths(folder, files)
    given = read_toml(paths[_SETTINGS], VERSION, "settings", parse_float=Decimal) if _SETTINGS in paths else {}
    settings = Settings(given | ({"goal": goal} if goal else {}), str(folder / _SETTINGS))
    of_machines, of_processes, of_services = layouts(settings)
    machines = open_table(paths[_MACHINES], of_machines, settings.encoding)
    processes = open_table(paths[_PROCESSES], of_processes, settings.encoding)
    services = open_table(paths[_SERVICES], of_services, settings.encoding) if _SERVICES in paths else None
    heads = machines.read(_FIRST_ROWS), processes.read(_FIRST_ROWS), services.read(_FIRST_ROWS) if services else None
    resource_keys(*heads, settings)
    sheets = machines.read_rest(), processes.read_rest(), services.read_rest() if services else None
    return build_cluster(Inventory(*sheets, settings))


def cluster_of(machines: Any, processes: Any, services: Any = (), settings: Mapping[str, Any] | None = None) -> Cluster:
    """A `Cluster` from tables in memory.

    Parameters
    ----------
    machines, processes, services
        Lists of records or pandas DataFrames, with the columns of the CSV files.
    settings
        The keys of settings.toml.
    """
    parsed = Settings({"decimal_mark": ".", **(settings or {})}, "settings")
    of_machines, of_processes, of_services = layouts(parsed)
    sheets = sheet_of_records(machines, "machines", of_machines), sheet_of_records(processes, "processes", of_processes)
    return build_cluster(Inventory(*sheets, sheet_of_records(services, "services", of_services), parsed))


def _paths(folder: Path, files: list[Path]) -> dict[str, Path]:
    found: dict[str, Path] = {}
    for path in files:
        if (first := found.setdefault(path.name.casefold(), path)) != path and path.name.casefold() in TABLE_FILES:
            raise InputError(f"{folder}: holds both {first} and {path}; remove one")
    others = [name for name in found if name not in TABLE_FILES]
    for name in [name for name in TABLE_FILES if name not in found]:
        if name in (_MACHINES, _PROCESSES):
            raise InputError(f"{folder}: is a folder, but holds no {name}{nearest(name, others)}")
        alike = [other for other in others if other.split(".")[0] == Path(name).stem]
        slips = [other for other in others if len(other) <= len(name) + 1]
        if hint := nearest(name, alike, 0) or nearest(name, slips, _NEARLY):
            advice = "rename it if it is meant, or else move it away"
            raise InputError(f"{folder}: holds no {name}, but a file that is nearly called so{hint}; {advice}")
    return {name: found[name] for name in TABLE_FILES if name in found}
