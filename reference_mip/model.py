"""The binary IP of Canales Rojas (2017), 3.3.3, in PuLP.

It is the thesis's model in a smaller, equivalent form: x[p][m] exists only where p fits on m alone, presence is kept
for each service and neighbourhood, and what a transient resource holds at home is a constant on the right-hand side.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from itertools import chain
from operator import eq, ge, le
from typing import Any

import pulp

from checker.errors import UnsupportedError
from checker.instance import Instance
from reference_mip.aggregate import worst_cost
from reference_mip.evaluation import Evaluator

MAX_PAIRS = 200_000
MAX_COEFFICIENTS = 6_000_000
_LARGEST_COST = 2**50  # doubles hold whole numbers up to 2^53
_expression = getattr(pulp.LpAffineExpression, "from_list", pulp.LpAffineExpression)  # PuLP 4, PuLP 3
Terms = Iterable[tuple[Any, int]]


def require_modelable(instance: Instance) -> None:
    """Refuse at once an instance whose model would be too large, or whose costs a double cannot tell apart."""
    pairs = instance.num_processes * instance.num_machines
    coefficients = pairs * (2 * instance.num_resources + len(instance.balance) + 5)
    coefficients += 2 * len(instance.dependencies) * len(set(instance.neighbourhood.tolist()))
    if pairs > MAX_PAIRS or coefficients > MAX_COEFFICIENTS:
        raise UnsupportedError(
            f"too large for the MIP: {pairs:,} process-machine pairs and about {coefficients:,} coefficients "
            f"(at most {MAX_PAIRS:,} and {MAX_COEFFICIENTS:,}); use 'mrp solve' for a solution and 'mrp bound' "
            "with no method for a bound"
        )
    if (worst := worst_cost(instance)) > _LARGEST_COST:
        cause = f"costs here could reach {worst:.1e}, beyond a MIP solver's floating-point arithmetic (2^50)"
        raise UnsupportedError(f"{cause}; use 'mrp exact' with no --solver")


class StoppedError(Exception):
    """The model was no longer wanted before it was whole."""


class Model:
    def __init__(self, instance: Instance, relaxed: bool = False, stop: Callable[[], bool] = lambda: False) -> None:
        """Building takes seconds. It ends with StoppedError once `stop()` holds."""
        require_modelable(instance)
        self._stop = stop
        self.evaluator = evaluator = Evaluator(instance)
        self.problem = pulp.LpProblem("machine_reassignment", pulp.LpMinimize)
        self.largest_number = 0  # of all coefficients and limits
        kind = pulp.LpContinuous if relaxed else pulp.LpInteger
        self.x: list[dict[int, Any]] = []
        for p in range(instance.num_processes):
            machines = [m for m, room in enumerate(evaluator.room) if all(map(le, evaluator.takes(p, m), room))]
            self.x.append({m: self.problem.add_variable(f"x_{p}_{m}", 0, 1, kind) for m in machines})
        self.on: list[list[tuple[int, Any]]] = [[] for _ in evaluator.room]  # by machine: (process, variable)
        for p, variables in enumerate(self.x):
            self.row(f"assign_{p}", [(x, 1) for x in variables.values()], pulp.LpConstraintEQ, 1)
            for m, x in variables.items():
                self.on[m].append((p, x))
        self._capacity_and_transient()
        self._conflict()
        self._spread()
        self._dependency()
        self.terms: dict[str, list[tuple[Any, int]]] = {
            "load": self._load(),
            "balance": self._balance(),
            "process_move": [(x, evaluator.leaving_cost(p, m)) for m, on in enumerate(self.on) for p, x in on],
            "service_move": self._service_move(),
            "machine_move": [(x, evaluator.distance_cost(p, m)) for m, on in enumerate(self.on) for p, x in on],
        }
        objective: dict[str, tuple[Any, int]] = {}
        for x, cost in chain.from_iterable(self.terms.values()):
            objective[x.name] = x, cost + objective.get(x.name, (x, 0))[1]
        self.largest_number = max(self.largest_number, *(cost for _, cost in objective.values()))
        self.problem.setObjective(_expression(list(objective.values())))
        self._stop = lambda: False  # a later row takes no time

    def row(self, name: str, terms: Terms, sense: int, limit: int) -> None:
        if self._stop():
            raise StoppedError
        used = [(x, a) for x, a in terms if a] or [(self._nothing(name), 1)]
        self.largest_number = max(self.largest_number, abs(limit), *(abs(a) for _, a in used))
        relation = {pulp.LpConstraintLE: le, pulp.LpConstraintGE: ge, pulp.LpConstraintEQ: eq}[sense]
        self.problem.addConstraint(relation(_expression(used), limit), name)

    def exclude(self, machine: Sequence[int], name: str) -> None:
        """Cut off this one assignment."""
        if all(m in self.x[p] for p, m in enumerate(machine)):
            self.row(name, [(self.x[p][m], 1) for p, m in enumerate(machine)], pulp.LpConstraintLE, len(machine) - 1)

    def fix(self, machine: Sequence[int]) -> None:
        for p, m in enumerate(machine):
            self.row(f"fix_{p}", [(self.x[p][m], 1)] if m in self.x[p] else [], pulp.LpConstraintEQ, 1)

    def assignment(self, value: Callable[[Any], float]) -> list[int] | None:
        """The solver's values, rounded. They may be anything, so they count only once evaluated."""
        if not all(self.x):
            return None
        return [max(variables.items(), key=lambda entry: value(entry[1]))[0] for variables in self.x]

    def _nothing(self, name: str) -> Any:
        """A variable fixed at 0, as solvers and file formats differ on a row without any."""
        return self.problem.add_variable(f"zero_{name}", 0, 0)

    def _by_place(self, s: int, place: Sequence[int]) -> dict[int, list[tuple[int, Any]]]:
        """The (process, variable) pairs of service s, grouped by their machine's place."""
        groups = defaultdict(list)
        for p in self.evaluator.members[s]:
            for m, x in self.x[p].items():
                groups[place[m]].append((p, x))
        return groups

    def _capacity_and_transient(self) -> None:
        for m, on in enumerate(self.on):
            taken = [(x, self.evaluator.takes(p, m)) for p, x in on]
            for r, room in enumerate(self.evaluator.room[m]):
                self.row(f"capacity_{m}_{r}", [(x, need[r]) for x, need in taken], pulp.LpConstraintLE, room)

    def _conflict(self) -> None:
        for s, members in enumerate(self.evaluator.members):
            if len(members) > 1:
                for m, pairs in self._by_place(s, range(len(self.on))).items():
                    self.row(f"conflict_{s}_{m}", [(x, 1) for _, x in pairs], pulp.LpConstraintLE, 1)

    def _spread(self) -> None:
        for s, least in enumerate(self.evaluator.spread_min):
            if least <= min(1, len(self.evaluator.members[s])):
                continue
            present = []
            for location, pairs in self._by_place(s, self.evaluator.location).items():
                y = self.problem.add_variable(f"y_{s}_{location}", 0, 1)
                self.row(f"location_{s}_{location}", [(y, -1), *((x, 1) for _, x in pairs)], pulp.LpConstraintGE, 0)
                present.append((y, 1))
            self.row(f"spread_{s}", present, pulp.LpConstraintGE, least)

    def _dependency(self) -> None:
        """z[s][n] is at least each process's presence and at most their sum, so it is 0 or 1 once x is."""
        z: dict[int, dict[int, Any]] = {}
        for s in sorted({s for pair in self.evaluator.dependencies for s in pair}):
            z[s] = {}
            for n, pairs in self._by_place(s, self.evaluator.neighbourhood).items():
                here = self.problem.add_variable(f"z_{s}_{n}", 0, 1)
                z[s][n] = here
                self.row(f"absent_{s}_{n}", [(here, -1), *((x, 1) for _, x in pairs)], pulp.LpConstraintGE, 0)
                by_process = defaultdict(list)
                for p, x in pairs:
                    by_process[p].append((x, 1))
                for p, terms in by_process.items():
                    self.row(f"present_{p}_{n}", [(here, -1), *terms], pulp.LpConstraintLE, 0)
        for a, b in self.evaluator.dependencies:
            for n, here in z[a].items():
                needed = [(z[b][n], -1)] if n in z[b] else []
                self.row(f"dependency_{a}_{b}_{n}", [(here, 1), *needed], pulp.LpConstraintLE, 0)

    def _excess(self, name: str, terms: Terms, limit: int) -> Any:
        """A variable that is at least max(0, sum of terms - limit)."""
        excess = self.problem.add_variable(name, 0)
        self.row(f"least_{name}", [(excess, -1), *terms], pulp.LpConstraintLE, limit)
        return excess

    def _load(self) -> list[tuple[Any, int]]:
        need, safety = self.evaluator.need, self.evaluator.safety
        return [
            (self._excess(f"load_{m}_{r}", [(x, need[p][r]) for p, x in on], safety[m][r]), weight)
            for m, on in enumerate(self.on)
            for r, weight in enumerate(self.evaluator.weight)
            if weight
        ]

    def _balance(self) -> list[tuple[Any, int]]:
        need, costs = self.evaluator.need, []
        for b, (r1, r2, target, weight) in enumerate(self.evaluator.triples):
            if not weight:
                continue
            for m, on in enumerate(self.on):
                terms = [(x, need[p][r2] - target * need[p][r1]) for p, x in on]
                limit = self.evaluator.capacity[m][r2] - target * self.evaluator.capacity[m][r1]
                costs.append((self._excess(f"balance_{m}_{b}", terms, limit), weight))
        return costs

    def _service_move(self) -> list[tuple[Any, int]]:
        most, home = self.problem.add_variable("most_moved", 0), self.evaluator.home
        for s, members in enumerate(self.evaluator.members):
            staying = [(self.x[p][home[p]], 1) for p in members if home[p] in self.x[p]]
            self.row(f"moved_{s}", [(most, 1), *staying], pulp.LpConstraintGE, len(members))
        return [(most, self.evaluator.instance.service_move_weight)]
