"""Disaggregation: from counts to an assignment, and its repair.

Which processes of a class are the ones that leave, and which goes where, costs the same but for the services. So those
processes exchange their roles until no service is violated.
"""

from collections import defaultdict

import numpy as np
from numpy.random import Generator

from checker.instance import Array
from reference_mip.certified.branch_and_price.aggregation import Aggregation
from reference_mip.evaluation import Evaluator

_ROUNDS = 8  # over the violated services
_PARTNERS = 30  # that a process tries in each


def disaggregate(aggregation: Aggregation, counts: Array, flows: Array, rng: Generator) -> Array:
    """`counts` is by [machine, slot] and `flows` by [process class, zone], both whole."""
    leavers = _choose_leavers(aggregation, counts, rng)
    # The arrivals' machines and the arrivals' process classes, both by type and then by zone.
    machines, types = np.nonzero(counts[:, : aggregation.num_types])
    targets = _repeated(machines, counts[machines, types], np.lexsort([aggregation.zone[machines], types]))
    is_unrouted, flows = ~aggregation.routes.is_mixed[aggregation.type_of_class], flows.copy()
    flows[is_unrouted, 0] = np.bincount(aggregation.process_class[leavers], minlength=len(flows))[is_unrouted]
    classes, zones = np.nonzero(flows)
    arriving = _repeated(classes, flows[classes, zones], np.lexsort([zones, aggregation.type_of_class[classes]]))

    assignment = aggregation.instance.original.copy()
    leavers = leavers[np.lexsort([rng.random(len(leavers)), aggregation.process_class[leavers]])]
    assignment[leavers] = targets[np.argsort(arriving, kind="stable")]
    return assignment


def _choose_leavers(aggregation: Aggregation, counts: Array, rng: Generator) -> Array:
    """Of each process class on each machine, those with the smallest services and no dependency leave first."""
    instance = aggregation.instance
    home_and_class = instance.original * len(aggregation.demand) + aggregation.process_class
    ties = np.bincount(instance.service)[instance.service] + np.isin(instance.service, instance.dependencies)
    order = np.lexsort([rng.random(len(ties)), ties, home_and_class])
    rank = np.arange(len(order)) - home_and_class[order].searchsorted(home_and_class[order])
    has_own = aggregation.own > 0  # its entries are in the same order: by machine, and then by process class
    leaving = (aggregation.own - counts)[has_own]
    return order[rank < leaving.repeat(aggregation.own[has_own])]


def _repeated(values: Array, times: Array, order: Array) -> Array:
    return values[order].repeat(times[order])


class ServiceRepair:
    """Two moved processes of a class may exchange machines, and so may two of a class with the same home."""

    def __init__(self, evaluator: Evaluator, process_class: Array, assignment: Array, most_moved: float) -> None:
        self._evaluator, self._process_class = evaluator, process_class.tolist()
        self.machine: list[int] = assignment.tolist()
        self._most_moved = most_moved if evaluator.instance.service_move_weight else len(process_class)
        self._links: dict[int, list[tuple[int, int]]] = defaultdict(list)
        for link in evaluator.dependencies:
            for s in link:
                self._links[s].append(link)
        self._alike: dict[int, list[int]] = defaultdict(list)
        for p, one in enumerate(self._process_class):
            self._alike[one].append(p)

    def violated_services(self) -> list[int]:
        """The services with a violated constraint, or with more moves than are paid for."""
        evaluator = self._evaluator
        tied = [s for s, members in enumerate(evaluator.members) if len(members) != 1 or evaluator.spread_min[s] > 1]
        return [s for s in sorted({*tied, *self._links}) if self._violations(s)]

    def repair(self, rng: Generator) -> list[int]:
        """Returns the services that are still violated, the worst first."""
        evaluator, violated = self._evaluator, self.violated_services()
        for _ in range(_ROUNDS):
            touched = set(violated)
            for s in violated:
                for p in evaluator.members[s]:
                    if self._violations(s):
                        touched |= self._exchange(p, rng)
            before, violated = violated, [s for s in sorted(touched) if self._violations(s)]
            if violated == before:
                break
        return sorted(violated, key=self._violations, reverse=True)

    def _exchange(self, p: int, rng: Generator) -> set[int]:
        """Make an exchange that lessens the violations, if a few tries find one. Returns the services concerned."""
        evaluator, machine, home = self._evaluator, self.machine, self._evaluator.home
        has_moved = machine[p] != home[p]
        others = [q for q in self._alike[self._process_class[p]] if machine[q] != machine[p]]
        partners = [q for q in others if home[q] == home[p] or (has_moved and machine[q] != home[q])]
        for q in rng.permutation(partners)[:_PARTNERS].tolist():
            services = {evaluator.service[p], evaluator.service[q]}
            before = sum(map(self._violations, services))
            machine[p], machine[q] = machine[q], machine[p]
            if sum(map(self._violations, services)) < before:
                return services.union(*(link for s in services for link in self._links.get(s, ())))
            machine[p], machine[q] = machine[q], machine[p]
        return set()

    def _violations(self, s: int) -> float:
        evaluator, members = self._evaluator, self._evaluator.members[s]
        hosts = {self.machine[p] for p in members}
        locations = {evaluator.location[m] for m in hosts}
        violations = len(members) - len(hosts) + max(0, evaluator.spread_min[s] - len(locations))
        violations += sum(len(self._neighbourhoods(a) - self._neighbourhoods(b)) for a, b in self._links.get(s, ()))
        return violations + max(0, sum(self.machine[p] != evaluator.home[p] for p in members) - self._most_moved)

    def _neighbourhoods(self, s: int) -> set[int]:
        return {self._evaluator.neighbourhood[self.machine[p]] for p in self._evaluator.members[s]}
