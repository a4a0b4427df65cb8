"""A campaign's runs, grouped for comparison."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from fractions import Fraction
from pathlib import Path

from checker import CertificateError, InputError, read_certificate, read_instance
from checker.official import OFFICIAL, Official
from checker.proof.claim import Scope
from checker.proof.verifier import verified_claim
from mrp_suite.campaign.store import Record, Store


class Results:
    """A failed run counts with the original cost, which is what a solver that does nothing gets."""

    def __init__(self, folder: str | Path, solvers: Sequence[str] = ()) -> None:
        """Of these solvers, in this order; by default of all."""
        self.store = Store(folder)
        self.settings = self.store.settings()
        self.records = sorted(self.store.records(), key=lambda record: record.key)
        if not self.records:
            raise InputError(f"{folder}: the campaign has no finished run yet")
        present = {record.solver for record in self.records}
        if missing := [name for name in solvers if name not in present]:
            raise InputError(f"--solvers: {folder} has no run of {missing[0]!r}; it has {', '.join(sorted(present))}")
        self.records = [record for record in self.records if not solvers or record.solver in solvers]
        self.runs: dict[tuple[str, str], list[Record]] = defaultdict(list)
        for record in self.records:
            if record.instance not in self.settings["instances"] or record.solver not in self.settings["solvers"]:
                raise InputError(f"{self.store.path(record.key, '.json')}: campaign.json does not describe this run")
            self.runs[record.instance, record.solver].append(record)
        self.instances = [name for name in self.settings["instances"] if any(key[0] == name for key in self.runs)]
        self.solvers = [name for name in dict.fromkeys(solvers or self.settings["solvers"]) if name in present]
        self.certified: dict[str, int] = {}  # lower bounds, by instance

    def certify(self, path: str, models: dict[str, Path]) -> None:
        """Verify a certificate against its instance: the one in `models`, or else where the campaign read it."""
        try:
            certificate, facts = read_certificate(path), self.settings["instances"]
            names = [name for name in facts if facts[name]["digest"] == certificate.instance]
            if not names:
                raise CertificateError("it is for none of the campaign's instances")
            model = models.get(names[0], facts[names[0]].get("model"))
            if not isinstance(model, str | Path):
                raise InputError(f"{path}: verifying it needs the model of {names[0]}; give --instances DIR")
            instance = read_instance(model)
            bound = verified_claim(instance, certificate).bound_for(Scope(instance)) or 0
        except CertificateError as error:
            raise InputError(f"{path}: is rejected: {error}") from None
        self.certified |= {name: max(bound, self.certified.get(name, 0)) for name in names}

    def bound(self, instance: str) -> int:
        return max(self.fact(instance, "lower_bound"), self.certified.get(instance, 0))

    def reference(self, instance: str) -> int:
        """What gaps are measured from: a certified bound, or else the least cost of any run."""
        costs = [cost for solver in self.solvers for cost in self.costs(instance, solver)]
        return self.certified.get(instance, min(costs))

    def fact(self, instance: str, name: str) -> int:
        return self.settings["instances"][instance][name]

    def official(self, instance: str) -> Official | None:
        name = self.settings["instances"][instance]["official"]
        return next((known for known in OFFICIAL if known.name == name), None)

    def set_of(self, instance: str) -> str:
        known = self.official(instance)
        return f"set {known.name[0].upper()}" if known else "unofficial"

    def sets(self) -> dict[str, list[str]]:
        """The instances by their set; the official ones in the challenge's order."""
        order: dict[object, int] = {known: place for place, known in enumerate(OFFICIAL)}
        found: dict[str, list[str]] = defaultdict(list)
        for name in sorted(self.instances, key=lambda one: order.get(self.official(one), len(order))):
            found[self.set_of(name)].append(name)
        return dict(found)

    def failures(self, instances: Iterable[str], solver: str) -> int:
        return sum(record.status != "ok" for name in instances for record in self.runs.get((name, solver), []))

    def cost(self, record: Record) -> int:
        return self.fact(record.instance, "original_cost") if record.cost is None else record.cost

    def costs(self, instance: str, solver: str) -> list[int]:
        return [self.cost(record) for record in self.runs.get((instance, solver), [])]

    def score(self, instance: str, cost: int | Fraction) -> Fraction:
        """The ROADEF score on an official instance, and ROADEF_LB on any other."""
        known = self.official(instance)
        return self._points(instance, cost - known.competition_best) if known else self.lb_score(instance, cost)

    def lb_score(self, instance: str, cost: int | Fraction) -> Fraction:
        return self._points(instance, cost - self.fact(instance, "lower_bound"))

    def _points(self, instance: str, excess: int | Fraction) -> Fraction:
        original = self.fact(instance, "original_cost")
        return Fraction(100 * excess, original) if original else Fraction(0)
