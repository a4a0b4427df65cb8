"""A resource's amounts in the user's units, from both tables."""

from collections import Counter
from fractions import Fraction
from typing import NamedTuple

from checker.clusters.read.amounts import converted, is_amount, read_amounts
from checker.clusters.read.columns import SAFETY
from checker.clusters.read.settings import Settings
from checker.clusters.read.sheet import Sheet
from checker.clusters.read.suffixes import MEGA, factor_of, may_lack_a_prefix, split_suffix
from checker.errors import excerpt

_TOTALS = ("total", "totals", "grand total", "sum", "summe", "gesamt", "gesamtergebnis", "ergebnis", "somme")
_Amounts = list[Fraction | None]


class Resource(NamedTuple):
    name: str
    capacity: list[Fraction]
    safety: list[Fraction]
    requirement: list[Fraction]
    suffix: str  # in which to show its amounts


def read_resources(
    machines: Sheet, processes: Sheet, keys: list[str], settings: Settings
) -> tuple[dict[str, Resource], list[Fraction]]:
    """By key; and each process's move cost, which may be all that tells the decimal mark."""
    if keys:
        machines.require_none_above(keys[0], is_amount)
        _require_more_than_a_name(machines, "machine", keys)
        _require_more_than_a_name(processes, "process", [*keys, "machine"])
    supply = read_amounts(machines, [*keys, *(key + SAFETY for key in keys)], settings.decimal_mark)
    demand = read_amounts(processes, keys, settings.decimal_mark, plain=["move_cost"])
    _require_no_total(machines, "machine", [supply[key] for key in keys])
    _require_no_total(processes, "process", [demand[key] for key in keys])
    overcommit = settings.by_resource("overcommit", settings.overcommit, keys)
    resources = {}
    for r, key in enumerate(keys):
        columns = [(processes, key, demand[key]), (machines, key, supply[key])]
        suffix = _suffix([*columns, (machines, key + SAFETY, supply[key + SAFETY])])
        limits = _limits(supply[key], supply[key + SAFETY], overcommit.get(r, Fraction(1)), settings.safety_share)
        resources[key] = Resource(machines.titles[key], *limits, _or_else(demand[key], Fraction(0)), suffix)
    return resources, _or_else(demand["move_cost"], Fraction(1))


def _limits(
    capacities: _Amounts, safeties: _Amounts, overcommit: Fraction, safety_share: Fraction
) -> tuple[list[Fraction], list[Fraction]]:
    """Each machine's capacity, and its safety capacity."""
    capacity = converted(capacities, lambda amount: overcommit * (amount or 0))
    usual = converted(capacity, lambda amount: safety_share * amount)
    given = converted(safeties, lambda amount: None if amount is None else overcommit * amount)
    return capacity, [share if own is None else own for own, share in zip(given, usual, strict=True)]


def _or_else(amounts: _Amounts, default: Fraction) -> list[Fraction]:
    return [default if amount is None else amount for amount in amounts]


def _require_more_than_a_name(sheet: Sheet, noun: str, keys: list[str]) -> None:
    """An empty amount is 0, so a remark in a row of its own would pass for a machine or a process."""
    for index, cells in enumerate(zip(*map(sheet.present, keys), strict=True)):
        if not any(cells):
            name = excerpt(sheet.columns[noun][index])
            sheet.fail(index, f"{name} has no amount at all; write 0 if it is a {noun}, or else delete the row")


def _require_no_total(sheet: Sheet, noun: str, columns: list[_Amounts]) -> None:
    for index, name in enumerate(sheet.columns[noun]):
        has_machine = noun == "process" and sheet.columns["machine"][index]
        is_total = name.casefold().rstrip(": ") in _TOTALS and not has_machine
        if is_total and any(2 * (amounts[index] or 0) == sum(filter(None, amounts)) > 0 for amounts in columns):
            sheet.fail(index, f"{excerpt(name)} is the sum of the other rows, and no {noun}; delete it")


def _suffix(columns: list[tuple[Sheet, str, _Amounts]]) -> str:
    """The commonest one of a million or more, if any."""
    used: Counter[str] = Counter()
    for sheet, key, _ in columns:
        for text, times in Counter(sheet.optional(key)).items():
            used[split_suffix(text)[1]] += times
    large = next((suffix for suffix, _ in used.most_common() if factor_of(suffix) >= MEGA), "")
    if not large:
        return ""
    for sheet, key, amounts in columns:
        for index, (text, amount) in enumerate(zip(sheet.optional(key), amounts, strict=True)):
            if amount and amount < MEGA and may_lack_a_prefix(split_suffix(text)[1]):
                cause = f"{excerpt(text)} stands beside amounts in {large}; give its unit"
                sheet.fail(index, f"{sheet.titles[key]}: {cause}")
    return large
