"""The linear inequalities that a certificate may put a price on.

With x[p,m] = 1 where process p is on machine m, a row's value is `sum of coefficient * x - limit`. In a feasible
assignment a constraint's row is at most 0, and a cost's row is at most the amount that its weight is paid on.
"""

from collections import Counter
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from checker.errors import CertificateError
from checker.instance import Array, Instance
from checker.placement import Groups
from checker.proof.certificate import Certificate, require_integers
from checker.proof.work import NODE, Meter

Place = tuple[str, int]  # a machine, a location or a neighbourhood
Term = tuple[Place, Array, Any]  # these processes count with this coefficient, or these, wherever they are in the place
_MAX_COEFFICIENTS = 2**22


class Row(NamedTuple):
    kind: str
    terms: list[Term]
    limit: int
    cost: tuple[Any, ...] | None = None  # names the cost that it bounds; None for a constraint
    weight: int = 0  # of that cost


def places_of(instance: Instance, m: int) -> list[Place]:
    return [("machine", m), ("location", int(instance.location[m])), ("neighbourhood", int(instance.neighbourhood[m]))]


def require_affordable(priced: Iterable[tuple[Row, int]], scale: int, where: str) -> None:
    """The prices of the rows that bound one cost may add up to its weight at most."""
    spent: Counter[Any] = Counter()
    for row, price in priced:
        if row.cost:
            spent[row.cost] += price
            if spent[row.cost] > scale * row.weight:
                raise CertificateError(f"{where}: the price of a {row.kind} row is above its weight")


def require_of_services(rows: Iterable[Row]) -> None:
    if any(row.kind in ("load", "balance", "capacity") for row in rows):
        raise CertificateError("rows: a machine's own rows are priced in its tree, and nowhere else")


def read_rows(instance: Instance, certificate: Certificate, meter: Meter) -> list[Row]:
    rules, rows, coefficients = _Rules(instance, certificate.max_moves), [], 0
    meter.spend(NODE * len(certificate.rows))
    for index, name in enumerate(certificate.rows):
        where = f"row {index}"
        if type(name) is not list or not name or type(name[0]) is not str or name[0] not in rules.ranges:
            raise CertificateError(f"{where}: expected a list that begins with one of {', '.join(rules.ranges)}")
        kind, indices = name[0], name[1:]
        ranges = rules.ranges[kind]
        require_integers(indices, max(1, len(indices)) if kind == "spread" else len(ranges), 0, where)
        if any(map(int.__ge__, indices, ranges)):
            raise CertificateError(f"{where}: an index is out of range")
        rows.append(getattr(rules, kind)(*indices))
        coefficients += sum(1 + len(processes) for _, processes, _ in rows[-1].terms)
        if coefficients > _MAX_COEFFICIENTS:
            raise CertificateError(f"{where}: the rows pass the limit of {_MAX_COEFFICIENTS:,} coefficients")
    return rows


class _Rules:
    def __init__(self, instance: Instance, max_moves: int | None) -> None:
        self.instance = instance
        self.members = Groups(instance.service)
        self.max_moves = max_moves
        self.everyone = np.arange(instance.num_processes)
        self.dependencies = np.sort(instance.dependencies @ [instance.num_services, 1])  # each as one number
        machines, services = instance.num_machines, instance.num_services
        self.ranges: dict[str, tuple[int, ...]] = {  # of each kind's indices
            "load": (machines, instance.num_resources),
            "balance": (machines, len(instance.balance)),
            "moves": (services,),
            "capacity": (machines, instance.num_resources),
            "conflict": (services, machines),
            "spread": (services,),
            "dependency": (instance.num_processes, services, 2**32),
            "budget": (),
        }

    def load(self, m: int, r: int) -> Row:
        """U[m,r] - SC[m,r]."""
        instance = self.instance
        terms = [(("machine", m), self.everyone, instance.requirement[:, r])]
        return Row("load", terms, int(instance.safety_capacity[m, r]), ("load", m, r), int(instance.load_weight[r]))

    def balance(self, m: int, b: int) -> Row:
        """target * A[m,r1] - A[m,r2]."""
        r1, r2, target, weight = self.instance.balance[b].tolist()
        need, capacity = self.instance.requirement, self.instance.capacity[m].tolist()
        terms = [(("machine", m), self.everyone, need[:, r2].astype(object) - target * need[:, r1].astype(object))]
        return Row("balance", terms, capacity[r2] - target * capacity[r1], ("balance", m, b), weight)

    def moves(self, s: int) -> Row:
        """The processes of service s, less those that stay. All such rows bound the same cost."""
        members, home = self.members[s], self.instance.original
        terms = [(("machine", int(home[p])), self.everyone[p : p + 1], -1) for p in members.tolist()]
        return Row("moves", terms, -len(members), ("moves",), self.instance.service_move_weight)

    def capacity(self, m: int, r: int) -> Row:
        """U[m,r] - C[m,r]. Of a transient resource, what started on m is held there whether it stays or goes."""
        need = self.instance.requirement[:, r]
        held = need * ((self.instance.original == m) & self.instance.transient[r])
        terms = [(("machine", m), self.everyone, need - held)]
        return Row("capacity", terms, int(self.instance.capacity[m, r]) - int(held.sum()))

    def conflict(self, s: int, m: int) -> Row:
        """The processes of service s on machine m, less 1."""
        return Row("conflict", [(("machine", m), self.members[s], 1)], 1)

    def spread(self, s: int, *locations: int) -> Row:
        """These locations give service s one each at most, so it needs spreadMin less that many processes outside."""
        members, inside = self.members[s], set(locations)
        outside = int(self.instance.spread_min[s]) - len(inside)
        return Row("spread", [(("location", place), members, 1) for place in inside], len(members) - outside)

    def dependency(self, p: int, b: int, n: int) -> Row:
        """1 if process p is in neighbourhood n, less the processes of service b there."""
        wanted = int(self.instance.service[p]) * self.instance.num_services + b
        if self.dependencies.searchsorted(wanted) == self.dependencies.searchsorted(wanted, "right"):
            raise CertificateError(f"rows: the service of process {p} does not depend on service {b}")
        place = ("neighbourhood", n)
        return Row("dependency", [(place, self.everyone[p : p + 1], 1), (place, self.members[b], -1)], 0)

    def budget(self) -> Row:
        """The processes that are away from home, less `max_moves`. It has no terms: each kind of tree counts those."""
        if self.max_moves is None:
            raise CertificateError("rows: a budget row needs max_moves")
        return Row("budget", [], self.max_moves)
