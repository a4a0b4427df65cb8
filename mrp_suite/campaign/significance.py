"""Whether one solver is better than another: Wilcoxon's signed-rank test, two-sided, with Holm's correction.

On one instance the unit is the seed. Over several it is the instance, with its mean score (Demsar 2006): the runs on
one instance are not independent evidence about the others.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import combinations
from statistics import mean
from typing import NamedTuple

from mrp_suite.campaign.results import Results
from mrp_suite.campaign.table import FAILED, FAILED_NOTE, Table
from mrp_suite.wording.text import count

LEVEL = 0.05
ALL = "(all)"
_EXACT = 13  # differences, up to which every pattern of signs is counted, whatever the ties


class PairedTest(NamedTuple):
    first: str
    second: str
    scope: str
    unit: str
    differences: Sequence[float]  # a negative one favours the first solver
    p: float | None = None  # corrected; None if no data could have made it significant
    needed: int = 0  # differences that are not 0, for that

    @property
    def wins(self) -> str:
        return f"{sum(one < 0 for one in self.differences)}:{sum(one > 0 for one in self.differences)}"

    @property
    def unequal(self) -> list[float]:
        return [one for one in self.differences if one]

    @property
    def is_tied(self) -> bool:
        return bool(self.differences) and not self.unequal

    @property
    def ahead(self) -> str | None:
        """By the ranks."""
        from scipy.stats import rankdata

        ranks = rankdata(list(map(abs, self.unequal)))
        lead = sum(rank if one > 0 else -rank for rank, one in zip(ranks, self.unequal, strict=True))
        return None if lead == 0 else self.first if lead < 0 else self.second

    @property
    def better(self) -> str | None:
        return self.ahead if self.p is not None and self.p < LEVEL else None

    @property
    def finding(self) -> str:
        if self.is_tied:
            return "equal on every instance" if self.unit == "instance" else "equal in every run"
        if len(self.unequal) < self.needed:
            differing = f"{count(len(self.unequal), self.unit)} {'differs' if len(self.unequal) == 1 else 'differ'}"
            units = "instances" if self.unit == "instance" else "runs"
            return f"too few {units} to tell: {differing}, {self.needed} are needed"
        if self.p is None:
            return "needs scipy: install the extra 'report'"
        if self.better:
            return f"{self.better} is better"
        return f"no significant difference; {self.ahead or 'neither'} is ahead"

    @property
    def shown_p(self) -> str:
        return "" if self.p is None else f"{self.p:.2g}"


def corrected(family: Sequence[PairedTest]) -> list[PairedTest]:
    """Holm's step-down method. A test without enough differences counts in the family, and shows no p-value."""
    own = [_p_value(test.unequal) for test in family]
    found, highest = list(family), 0.0
    significant = 0
    for done, index in enumerate(sorted(range(len(family)), key=lambda index: own[index] or 1)):
        highest = min(1.0, max(highest, (len(family) - done) * (own[index] or 1)))
        needed = _needed(len(family) - significant)
        is_told = own[index] is not None and len(family[index].unequal) >= needed
        found[index] = family[index]._replace(p=highest if is_told else None, needed=needed)
        significant += highest < LEVEL
    return found


def _needed(tests: int) -> int:
    """Even if all differences have one sign, n of them give p = 2 / 2^n."""
    needed = 1
    while tests * 2 / 2**needed >= LEVEL:
        needed += 1
    return needed


def _p_value(unequal: list[float]) -> float | None:
    if len(unequal) < _needed(1):
        return None
    try:
        from scipy.stats import PermutationMethod, wilcoxon
    except ImportError:
        return None
    has_ties = len(set(map(abs, unequal))) < len(unequal)
    method = PermutationMethod(n_resamples=2**_EXACT) if has_ties and len(unequal) <= _EXACT else "auto"
    return max(float(wilcoxon(unequal, method=method).pvalue), 2 / 2 ** len(unequal))


def compare(by_instance: Sequence[Sequence[float]], first: str, second: str) -> PairedTest:
    """One test alone, from the differences on each instance's seeds. The unit is the instance, if there are several."""
    if len(by_instance) == 1:
        return corrected([PairedTest(first, second, ALL, "seed", by_instance[0])])[0]
    return corrected([PairedTest(first, second, ALL, "instance", list(map(mean, by_instance)))])[0]


class Significance:
    def __init__(self, results: Results) -> None:
        self._results = results
        pairs = list(combinations(results.solvers, 2))
        self._scopes = results.sets()
        self._instances = [name for members in self._scopes.values() for name in members]
        if len(self._scopes) > 1:
            self._scopes[ALL] = self._instances
        self._by_instance = {pair: corrected(list(self._on_each_instance(*pair))) for pair in pairs}
        families = [corrected([self._over(*pair, scope) for pair in pairs]) for scope in self._scopes]
        self._by_set = [test for of_pair in zip(*families, strict=True) for test in of_pair]

    def over_instances(self) -> Table:
        note = (
            f"Two-sided Wilcoxon signed-rank tests at the level {LEVEL}, on the mean score of each instance. "
            "The p-values have Holm's correction for all pairs of solvers on the same instances."
        )
        header = ["solvers", "instances", "finding", "wins", "p"]
        return Table("Tests over instances", self._with_failures(note), header, list(map(self._row, self._by_set)), 3)

    def on_each_instance(self) -> Table:
        rows = []
        for pair, tests in self._by_instance.items():
            better = [sum(test.better == solver for test in tests) for solver in pair]
            too_few = sum(test.p is None and not test.is_tied for test in tests)
            counts = [*better, len(tests) - sum(better) - too_few, too_few]
            rows.append([self._names(*pair, self._instances), *map(str, counts)])
        note = (
            f"The number of instances with each finding, by a two-sided Wilcoxon signed-rank test at the level {LEVEL} "
            "on the runs with the same seed. Holm's correction is for the instances of one row. "
            f"With {count(len(self._instances), 'instance')}, it may take {_needed(len(self._instances))} seeds "
            "whose results differ."
        )
        header = ["solvers", "first better", "second better", "not significant", "too few runs"]
        return Table("Tests on each instance", self._with_failures(note), header, rows, 1)

    def in_full(self) -> Table:
        """For each pair of solvers, the test over all its instances comes first. With one, that is its own."""
        rows = []
        for pair, tests in self._by_instance.items():
            sets = [test for test in self._by_set if test[:2] == pair]
            whole = tests[0] if len(self._instances) == 1 and tests else sets[-1]
            others = [*sets[:-1], *tests] if len(self._instances) > 1 else []
            for test, scope in [(whole, ALL), *((one, one.scope) for one in others)]:
                failed = sum(self._results.failures(self._members(test), solver) for solver in pair)
                rows.append([" vs ".join(pair), scope, test.finding, test.wins, test.shown_p, str(failed)])
        header = ["solvers", "instances", "finding", "wins", "p", "failed runs"]
        return Table(
            "Paired Wilcoxon tests", "Each of the tests over instances, and on each instance.", header, rows, 3
        )

    def _on_each_instance(self, first: str, second: str) -> Iterator[PairedTest]:
        results = self._results
        for name in self._instances:
            mine, theirs = (
                {run.seed: results.cost(run) for run in results.runs.get((name, one), [])} for one in (first, second)
            )
            if mine and theirs:
                differences = [float(mine[seed] - theirs[seed]) for seed in mine if seed in theirs]
                yield PairedTest(first, second, name, "seed", differences)

    def _over(self, first: str, second: str, scope: str) -> PairedTest:
        results, differences = self._results, []
        for name in self._scopes[scope]:
            costs = [results.costs(name, solver) for solver in (first, second)]
            if all(costs):
                mine, theirs = (results.score(name, Fraction(sum(own), len(own))) for own in costs)
                differences.append(float(mine - theirs))
        return PairedTest(first, second, scope, "instance", differences)

    def _members(self, test: PairedTest) -> list[str]:
        return self._scopes[test.scope] if test.unit == "instance" else [test.scope]

    def _row(self, test: PairedTest) -> list[str]:
        names = self._names(test.first, test.second, self._members(test))
        return [names, test.scope, test.finding, test.wins, test.shown_p]

    def _names(self, first: str, second: str, instances: list[str]) -> str:
        return " vs ".join(name + FAILED * bool(self._results.failures(instances, name)) for name in (first, second))

    def _with_failures(self, note: str) -> str:
        has_failed = any(record.status != "ok" for record in self._results.records)
        return f"{note} {FAILED_NOTE}" if has_failed else note
