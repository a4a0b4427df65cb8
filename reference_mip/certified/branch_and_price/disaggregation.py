"""From counts to an assignment: which processes are the ones that leave, and which goes where.

Any choice costs the same but for the services. So the processes of a kind trade roles until those are content.
"""

from collections import defaultdict

import numpy as np
from numpy.random import Generator

from checker.instance import Array
from reference_mip.certified.branch_and_price.aggregation import Sameness
from reference_mip.evaluation import Evaluator

_ROUNDS = 8  # over the discontent services
_PARTNERS = 30  # that a process tries in each


def place(sameness: Sameness, counts: Array, flows: Array, rng: Generator) -> Array:
    """`counts` is by [machine, slot] and `flows` by [kind, zone], both whole. Processes without ties leave first."""
    instance, kinds = sameness.instance, len(sameness.per_kind)
    machine, slot = np.nonzero(sameness.own)  # in the order of the machines, and then of the kinds
    role = instance.original * kinds + sameness.kind
    ties = np.bincount(instance.service)[instance.service] + np.isin(instance.service, instance.dependencies)
    order = np.lexsort([rng.random(len(role)), ties, role])
    rank = np.arange(len(role)) - role[order].searchsorted(role[order])
    own = sameness.own[machine, slot]
    leavers = order[rank < (own - counts[machine, slot]).repeat(own)]

    machine, size = np.nonzero(counts[:, : sameness.sizes])
    order = np.lexsort([sameness.zone[machine], size])
    targets = machine[order].repeat(counts[machine, size][order])  # by size, and then by zone
    has_flows = sameness.routes.is_mixed[sameness.size_of_kind]
    flows = flows.copy()
    flows[~has_flows, 0] = np.bincount(sameness.kind[leavers], minlength=kinds)[~has_flows]
    kind, zone = np.nonzero(flows)
    order = np.lexsort([zone, sameness.size_of_kind[kind]])
    arriving = kind[order].repeat(flows[kind, zone][order])  # each target's kind

    assignment = instance.original.copy()
    leavers = leavers[np.lexsort([rng.random(len(leavers)), sameness.kind[leavers]])]
    assignment[leavers] = targets[np.argsort(arriving, kind="stable")]
    return assignment


class Trader:
    """Two movers of a kind may trade their machines, and so may two processes of a kind that have the same home."""

    def __init__(self, rules: Evaluator, kind: Array, assignment: Array, most_moved: float) -> None:
        self._rules, self._kind = rules, kind.tolist()
        self.machine: list[int] = assignment.tolist()
        self._most_moved = most_moved if rules.instance.service_move_weight else len(kind)
        self._links: dict[int, list[tuple[int, int]]] = defaultdict(list)
        for link in rules.dependencies:
            for s in link:
                self._links[s].append(link)
        self._alike: dict[int, list[int]] = defaultdict(list)
        for p, one in enumerate(self._kind):
            self._alike[one].append(p)

    def discontent(self) -> list[int]:
        """The services with a broken constraint, or with more moves than are paid for."""
        rules = self._rules
        tied = [s for s, members in enumerate(rules.members) if len(members) != 1 or rules.spread_min[s] > 1]
        return [s for s in sorted({*tied, *self._links}) if self._faults(s)]

    def settle(self, rng: Generator) -> list[int]:
        """Returns the services that are still discontent, the worst first."""
        rules, discontent = self._rules, self.discontent()
        for _ in range(_ROUNDS):
            touched = set(discontent)
            for s in discontent:
                for p in rules.members[s]:
                    if self._faults(s):
                        touched |= self._trade(p, rng)
            before, discontent = discontent, [s for s in sorted(touched) if self._faults(s)]
            if discontent == before:
                break
        return sorted(discontent, key=self._faults, reverse=True)

    def _trade(self, p: int, rng: Generator) -> set[int]:
        """Make a trade that lessens the faults, if a few tries find one. Returns the services that it concerns."""
        rules, machine, home = self._rules, self.machine, self._rules.home
        has_moved = machine[p] != home[p]
        partners = [
            q
            for q in self._alike[self._kind[p]]
            if machine[q] != machine[p] and (home[q] == home[p] or (has_moved and machine[q] != home[q]))
        ]
        for q in rng.permutation(partners)[:_PARTNERS].tolist():
            services = {rules.service[p], rules.service[q]}
            before = sum(map(self._faults, services))
            machine[p], machine[q] = machine[q], machine[p]
            if sum(map(self._faults, services)) < before:
                return services.union(*(link for s in services for link in self._links.get(s, ())))
            machine[p], machine[q] = machine[q], machine[p]
        return set()

    def _faults(self, s: int) -> float:
        rules, members = self._rules, self._rules.members[s]
        hosts = {self.machine[p] for p in members}
        faults = len(members) - len(hosts) + max(0, rules.spread_min[s] - len({rules.location[m] for m in hosts}))
        faults += sum(len(self._areas(a) - self._areas(b)) for a, b in self._links.get(s, ()))
        return faults + max(0, sum(self.machine[p] != rules.home[p] for p in members) - self._most_moved)

    def _areas(self, s: int) -> set[int]:
        return {self._rules.neighbourhood[self.machine[p]] for p in self._rules.members[s]}
