"""Which columns of the tables are read, and which of those are resources."""

import json
from collections.abc import Collection
from functools import partial

from checker.clusters.read.amounts import is_amount
from checker.clusters.read.settings import Settings
from checker.clusters.read.sheet import Layout, Sheet, column_key
from checker.errors import InputError, excerpt, nearest
from checker.schema import limits

SAFETY = "_safety"
_OF_MACHINES = ("machine", "location", "neighbourhood", "state")
_OF_PROCESSES = ("process", "machine", "service", "move_cost", "pinned")
_OF_SERVICES = ("service", "spread", "depends_on")
# These are resources instead if both tables have them with amounts, as `local` may well be a disk.
_MACHINE_POLICIES = ("labels",)
_PROCESS_POLICIES = ("requires", "apart", "together", "local")
_MAX_RESOURCES = limits.RESOURCES - 3  # there is always room for pinned, cordon and drain
_SLIP = 0.75  # a title so much like another is taken for a slip


def layouts(settings: Settings) -> list[Layout]:
    """Of the machines, the processes and the services."""
    ignored = set(map(column_key, settings.ignore))
    resources = list(map(column_key, settings.resources or ()))

    def is_wanted(known: Collection[str], key: str) -> bool:
        return key not in ignored and (settings.resources is None or key in known)

    of_machines = (*_OF_MACHINES, *_MACHINE_POLICIES, *resources, *(key + SAFETY for key in resources))
    return [
        Layout("machine", limits.MACHINES, partial(is_wanted, of_machines)),
        Layout("process", limits.PROCESSES, partial(is_wanted, (*_OF_PROCESSES, *_PROCESS_POLICIES, *resources))),
        Layout("service", limits.SERVICES, partial(is_wanted, _OF_SERVICES)),
    ]


def resource_keys(machines: Sheet, processes: Sheet, services: Sheet | None, settings: Settings) -> list[str]:
    """Every column that is neither a resource nor known is refused, all in one message."""
    sheets = [sheet for sheet in (machines, processes, services) if sheet]
    for sheet, own_name in zip(sheets, ("machine", "process", "service"), strict=False):
        for key in set(sheet.columns) - {own_name}:
            sheet.make_empty(key, set(settings.missing or ()))
    _require_ignored(sheets, settings)
    keys = _shared(machines, processes) if settings.resources is None else _named(machines, processes, settings)
    known = [
        (*_OF_MACHINES, *_MACHINE_POLICIES, *keys, *(key + SAFETY for key in keys)),
        (*_OF_PROCESSES, *_PROCESS_POLICIES, *keys),
        _OF_SERVICES,
    ]
    for sheet, own in zip(sheets, known, strict=False):
        _require_no_slip_among_skipped(sheet, own, settings)
        _require_title_of_first_column(sheet)
    partners = [processes.columns, machines.columns, {}]
    faults = [_unknown(sheet, own, list(others)) for sheet, own, others in zip(sheets, known, partners, strict=False)]
    if any(faults):
        titles = json.dumps([machines.titles[key] for key in keys], ensure_ascii=False)
        raise InputError(
            f"{'; '.join(filter(None, faults))}. A resource has amounts in both tables. To skip all other columns, "
            f"set resources = {titles} in settings.toml; the setting 'ignore' skips single ones"
        )
    if len(keys) > _MAX_RESOURCES:
        machines.fail_header(f"more than {_MAX_RESOURCES} resources, which is the limit")
    return keys


def _require_ignored(sheets: list[Sheet], settings: Settings) -> None:
    titles = [title for sheet in sheets for title in (*sheet.titles.values(), *sheet.skipped)]
    for name in settings.ignore:
        if column_key(name) not in map(column_key, titles):
            settings.fail("ignore", f"no table has the column {excerpt(name)}{nearest(name, titles)}")


def _shared(machines: Sheet, processes: Sheet) -> list[str]:
    others = {*_OF_MACHINES, *_OF_PROCESSES, *(machines.index & processes.index)}

    def has_amounts(key: str) -> bool:
        cells = {*machines.columns[key], *processes.columns[key]} - {""}
        return not cells or any(map(is_amount, cells))

    return [key for key in machines.columns if key in processes.columns and key not in others and has_amounts(key)]


def _named(machines: Sheet, processes: Sheet, settings: Settings) -> list[str]:
    for name in settings.resources or ():
        if column_key(name) in (*_OF_MACHINES, *_OF_PROCESSES):
            settings.fail("resources", f"the column {excerpt(name)} has another meaning")
        for sheet in (sheet for sheet in (machines, processes) if column_key(name) not in sheet.columns):
            settings.fail("resources", f"{sheet.name} has no column {excerpt(name)}{nearest(name, sheet.skipped)}")
    return [key for key in machines.columns if key in map(column_key, settings.resources or ())]


def _require_no_slip_among_skipped(sheet: Sheet, known: Collection[str], settings: Settings) -> None:
    """The setting `resources` skips all other columns, and a DataFrame's index is skipped unless it is known."""
    for key in sorted(sheet.index & set(sheet.columns) - set(known)):
        sheet.skip(key)
    missing = [key for key in known if key not in sheet.columns]
    ignored = set(map(column_key, settings.ignore))
    for title in sheet.skipped:
        if column_key(title) not in ignored and (hint := nearest(column_key(title), missing, _SLIP)):
            advice = "correct its title, or list it in the setting 'ignore'"
            sheet.fail_header(f"the column {excerpt(title)} would be skipped, but may be a slip{hint}; {advice}")


def _require_title_of_first_column(sheet: Sheet) -> None:
    """Unless it only numbers the rows, as pandas and R write it, or repeats another column."""
    if sheet.row_names in sheet.columns.values():
        return
    for index, name in enumerate(sheet.row_names):
        if name and not name.isdecimal():
            advice = "give it one, or skip it by the setting 'resources'"
            sheet.fail(index, f"the first column holds {excerpt(name)}, but has no title; {advice}")


def _unknown(sheet: Sheet, known: Collection[str], of_other_table: list[str]) -> str:
    missing = [key for key in (*known, *of_other_table) if key not in sheet.columns]
    found = [excerpt(title) + nearest(key, missing, _SLIP) for key, title in sheet.titles.items() if key not in known]
    if not found or not sheet.rows:
        return ""
    verdict = "is no known column" if len(found) == 1 else "are no known columns"
    return f"{sheet.name}: row {sheet.header_row}: {', '.join(found)} {verdict}"
