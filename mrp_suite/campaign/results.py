"""A campaign's runs, grouped for comparison."""

from collections import defaultdict
from fractions import Fraction
from pathlib import Path

from checker import InputError
from checker.official import OFFICIAL, Official
from mrp_suite.campaign.store import Record, Store


class Results:
    """A failed run counts with the original cost, which is what a solver that does nothing gets."""

    def __init__(self, folder: str | Path) -> None:
        self.store = Store(folder)
        self.settings = self.store.settings()
        self.records = sorted(self.store.records(), key=lambda record: record.key)
        if not self.records:
            raise InputError(f"{folder}: the campaign has no finished run yet")
        self.runs: dict[tuple[str, str], list[Record]] = defaultdict(list)
        for record in self.records:
            facts = self.settings["instances"].get(record.instance)
            known = isinstance(facts, dict) and {"original_cost", "lower_bound", "official"} <= facts.keys()
            if not known or record.solver not in self.settings["solvers"]:
                raise InputError(f"{self.store.path(record.key, '.json')}: campaign.json does not describe this run")
            self.runs[record.instance, record.solver].append(record)
        self.instances = [name for name in self.settings["instances"] if any(key[0] == name for key in self.runs)]
        self.solvers = [name for name in self.settings["solvers"] if any(key[1] == name for key in self.runs)]

    def fact(self, instance: str, name: str) -> int:
        return self.settings["instances"][instance][name]

    def official(self, instance: str) -> Official | None:
        name = self.settings["instances"][instance]["official"]
        return next((known for known in OFFICIAL if known.name == name), None)

    def set_of(self, instance: str) -> str:
        known = self.official(instance)
        return f"set {known.name[0].upper()}" if known else "unofficial"

    def cost(self, record: Record) -> int:
        return self.fact(record.instance, "original_cost") if record.cost is None else record.cost

    def costs(self, instance: str, solver: str) -> list[int]:
        return [self.cost(record) for record in self.runs.get((instance, solver), [])]

    def score(self, instance: str, cost: int | Fraction) -> Fraction:
        """The ROADEF score on an official instance, and ROADEF_LB on any other."""
        known, original = self.official(instance), self.fact(instance, "original_cost")
        reference = known.competition_best if known else self.fact(instance, "lower_bound")
        return Fraction(100 * (cost - reference), original) if original else Fraction(0)
