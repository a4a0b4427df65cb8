"""The binary IP of Canales Rojas (2017), 3.3.3, in PuLP.

It is the thesis's model in a smaller, equivalent form: x[p][m] exists only where p fits on m alone, presence is kept
for each service and neighbourhood, and what a transient resource holds at home is a constant on the right-hand side.
Around a solution, all that the fixed processes take, meet and cost is constant too.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache, partial
from itertools import chain
from operator import eq, ge, le
from typing import Any

import numpy as np
import pulp

from checker.errors import InputError
from checker.instance import Array, Instance
from reference_mip.evaluation import Evaluator
from reference_mip.fixed_part import FixedPart
from reference_mip.free_part import FreePart, free_part
from reference_mip.model_values import WithDefaults, machine_of, set_solution

_expression = getattr(pulp.LpAffineExpression, "from_list", pulp.LpAffineExpression)  # PuLP 4, PuLP 3
_evaluator_of = lru_cache(maxsize=1)(Evaluator)  # a search builds many models of one instance
Terms = Iterable[tuple[Any, int]]


def _never() -> bool:
    return False


class StoppedError(Exception):
    """The model was no longer wanted before it was whole."""


class Model:
    """The binary IP in PuLP, from `build_model`. Constrain it, change it, and solve it with any solver.

    Your rows bind this model alone: `mrp exact`, the bounds and the checker know nothing of them.

    Attributes
    ----------
    problem
        The `pulp.LpProblem`. Its objective is the checker's total cost, constants included.
    x
        `x[p][m]` is 1 if process p is on machine m. `x` lists the free processes, and `x[p]` the machines that p may
        take. Any other pair gives a variable that its bounds and a row fix at 0 or 1.
    terms
        An expression for each cost term, by the names of `checker.Cost`. The load, the balance and the service moves
        are maxima, so a solver may leave them too high. `assignment()` makes them exact.
    """

    def __init__(
        self,
        instance: Instance,
        part: FreePart | None = None,
        relaxed: bool = False,
        stop: Callable[[], bool] = _never,
    ) -> None:
        """Building the whole takes seconds. It ends with StoppedError once `stop()` holds."""
        self._part = part = part or free_part(instance)
        self._stop = stop
        self._evaluator = evaluator = _evaluator_of(instance)
        is_fixed = np.ones(instance.num_processes, bool)
        is_fixed[part.processes] = False
        self._fixed = FixedPart(instance, part.around, is_fixed)
        self._members: dict[int, list[int]] = defaultdict(list)  # by service, its free processes
        for p in part.processes:
            self._members[evaluator.service[p]].append(p)
        self._members = dict(sorted(self._members.items()))
        open_machines = sorted({*part.machines, *part.around[part.processes].tolist()})
        self._room = {m: (evaluator.room[m] - self._fixed.taken[m]).tolist() for m in open_machines}

        self.problem = pulp.LpProblem("machine_reassignment", pulp.LpMinimize)
        self._constants: dict[tuple[int, int], Any] = {}  # the fixed variables that were asked for, by pair
        self._implied: list[str] = []  # the names of the variables whose values follow from x
        kind = pulp.LpContinuous if relaxed else pulp.LpInteger
        self.x = self._with_constants({p: self._variables_of(p, kind) for p in part.processes})
        self._on: dict[int, list[tuple[int, Any]]] = {m: [] for m in open_machines}  # (process, variable)
        for p, variables in self.x.items():
            self.row(f"assign_{p}", [(x, 1) for x in variables.values()], pulp.LpConstraintEQ, 1)
            for m, x in variables.items():
                self._on[m].append((p, x))
        self._capacity_and_transient()
        self._conflict()
        self._spread()
        self._dependency()
        if self._is_broken_elsewhere():
            self.row("fixed_part", [], pulp.LpConstraintGE, 1)

        costs = {
            "load": self._load(),
            "balance": self._balance(),
            "process_move": [(x, evaluator.leaving_cost(p, m)) for m, on in self._on.items() for p, x in on],
            "service_move": self._service_move(),
            "machine_move": [(x, evaluator.distance_cost(p, m)) for m, on in self._on.items() for p, x in on],
        }
        constants = self._fixed.constant_cost(open_machines)
        self.terms = {name: _expression(costs[name]) + constant for name, constant in constants._asdict().items()}
        objective: dict[str, tuple[Any, int]] = {}
        for x, cost in chain.from_iterable(costs.values()):
            objective[x.name] = x, cost + objective.get(x.name, (x, 0))[1]
        self.problem.setObjective(_expression(list(objective.values())) + constants.total)
        self._stop = _never  # a later row takes no time

    def __repr__(self) -> str:
        return f"<Model: free processes={len(self.x)}, machines={len(self._on)}, rows={self.problem.numConstraints()}>"

    def __getstate__(self) -> dict[str, Any]:
        """By the variables' names: PuLP 4 pickles none of its objects, and PuLP 3 no problem that HiGHS has solved."""
        return self.__dict__ | {
            "problem": (self.problem.toDict(), self.problem.objective.constant),
            "x": {p: _names_of(variables) for p, variables in self.x.items()},
            "terms": {name: ([(x.name, a) for x, a in one.items()], one.constant) for name, one in self.terms.items()},
            "_constants": _names_of(self._constants),
            "_on": {m: [] for m in self._on},
            "_evaluator": self._evaluator.instance,
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        self._evaluator = _evaluator_of(state["_evaluator"])
        problem, constant = state["problem"]
        named, self.problem = pulp.LpProblem.fromDict(problem)
        self.problem.setObjective(self.problem.objective + constant)
        self._constants = {pair: named[x] for pair, x in state["_constants"].items()}
        self.x = self._with_constants({p: {m: named[x] for m, x in row.items()} for p, row in state["x"].items()})
        self.terms = {}
        for name, (terms, constant) in state["terms"].items():
            self.terms[name] = _expression([(named[x], a) for x, a in terms]) + constant

    def assignment(self) -> Array:
        """After `problem.solve(...)`, a machine for every process. Raises InputError if the solver found no solution.

        The solver's values are rounded, and must then keep every row. The objective and `terms` are left at the
        checker's values for this assignment.
        """
        values = {variable.name: variable.varValue for variable in self.problem.variables()}
        chosen = [x.name for variables in self.x.values() for x in variables.values()]
        if all(values[name] is None for name in chosen or self._implied):
            raise InputError("the variables have no values: call problem.solve(...) first, and see that it finds some")
        machines = self._part.around.copy()
        exact: dict[str, int] = {}
        for p, variables in self.x.items():
            machines[p] = machine_of(p, variables)
            exact |= {x.name: int(m == machines[p]) for m, x in variables.items()}
        whole = FixedPart(self._evaluator.instance, machines, np.ones(len(machines), bool))
        exact |= {name: whole.implied(name) for name in self._implied}
        exact |= {x.name: self._fixed_value(p, m) for (p, m), x in self._constants.items()}
        set_solution(self.problem, exact)
        return machines

    def standalone(self) -> Any:
        """A copy of `problem` for a file. Each fixed process has its variable, and so has the objective's constant."""
        problem = self.problem.copy()
        for p, m in enumerate(self._part.around.tolist()):
            if p not in self.x and (p, m) not in self._constants:
                problem.addConstraint(problem.add_variable(f"x_{p}_{m}", 1, 1) == 1, f"fixed_{p}_{m}")
        if constant := problem.objective.constant:
            one = problem.add_variable("objective_constant", 1, 1)
            problem.setObjective(problem.objective - constant + constant * one)
        return problem

    def row(self, name: str, terms: Terms, sense: int, limit: int) -> None:
        if self._stop():
            raise StoppedError
        used = [(x, a) for x, a in terms if a] or [(self._nothing(name), 1)]
        relation = {pulp.LpConstraintLE: le, pulp.LpConstraintGE: ge, pulp.LpConstraintEQ: eq}[sense]
        self.problem.addConstraint(relation(_expression(used), limit), name)

    def exclude(self, machine: Sequence[int], name: str) -> None:
        """Cut off this one assignment."""
        if all(m in self.x[p] for p, m in enumerate(machine)):
            self.row(name, [(self.x[p][m], 1) for p, m in enumerate(machine)], pulp.LpConstraintLE, len(machine) - 1)

    def fix(self, machine: Sequence[int]) -> None:
        for p in self.x:
            self.row(f"fix_{p}", [(self.x[p][machine[p]], 1)], pulp.LpConstraintEQ, 1)

    def rounded(self, value: Callable[[Any], float]) -> list[int] | None:
        """The whole model's values, rounded. They may be anything, so they count only once evaluated."""
        if not all(self.x.values()):
            return None
        return [max(variables.items(), key=lambda entry: value(entry[1]))[0] for variables in self.x.values()]

    def _variables_of(self, p: int, kind: str) -> dict[int, Any]:
        targets = sorted({*self._part.machines, int(self._part.around[p])})
        fitting = [m for m in targets if all(map(le, self._evaluator.takes(p, m), self._room[m]))]
        return {m: self.problem.add_variable(f"x_{p}_{m}", 0, 1, kind) for m in fitting}

    def _with_constants(self, free: dict[int, dict[int, Any]]) -> dict[int, dict[int, Any]]:
        def of_process(p: int) -> WithDefaults:
            return WithDefaults(free.get(p, {}), len(self._evaluator.room), partial(self._constant, p))

        return WithDefaults({p: of_process(p) for p in free}, len(self._evaluator.home), of_process)

    def _fixed_value(self, p: int, m: int) -> int:
        return int(p not in self.x and m == self._part.around[p])

    def _constant(self, p: int, m: int) -> Any:
        """It is continuous, or a relaxed model would be no LP. By its row, the solver sees it, and any other bounds."""
        if (p, m) not in self._constants:
            value = self._fixed_value(p, m)
            self._constants[p, m] = variable = self.problem.add_variable(f"x_{p}_{m}", value, value)
            self.row(f"fixed_{p}_{m}", [(variable, 1)], pulp.LpConstraintEQ, value)
            variable.varValue = value
        return self._constants[p, m]

    def _implied_variable(self, name: str, most: int) -> Any:
        """`FixedPart.implied` knows its value by its name."""
        self._implied.append(name)
        return self.problem.add_variable(name, 0, most)

    def _nothing(self, name: str) -> Any:
        """A variable fixed at 0, as solvers and file formats differ on a row without any."""
        return self._implied_variable(f"zero_{name}", 0)

    def _by_place(self, s: int, place: Sequence[int]) -> dict[int, list[tuple[int, Any]]]:
        """The (process, variable) pairs of service s, grouped by their machine's place."""
        groups = defaultdict(list)
        for p in self._members[s]:
            for m, x in self.x[p].items():
                groups[place[m]].append((p, x))
        return groups

    def _capacity_and_transient(self) -> None:
        for m, on in self._on.items():
            taken = [(x, self._evaluator.takes(p, m)) for p, x in on]
            for r, room in enumerate(self._room[m]):
                self.row(f"capacity_{m}_{r}", [(x, need[r]) for x, need in taken], pulp.LpConstraintLE, room)

    def _conflict(self) -> None:
        for s in self._members:
            if len(self._evaluator.members[s]) > 1:
                for m, pairs in self._by_place(s, range(len(self._evaluator.room))).items():
                    places = 1 - self._fixed.runs_on(s, m)
                    if len(self._members[s]) > places:
                        self.row(f"conflict_{s}_{m}", [(x, 1) for _, x in pairs], pulp.LpConstraintLE, places)

    def _spread(self) -> None:
        for s in self._members:
            least = self._evaluator.spread_min[s] - int(self._fixed.locations[s])
            if least <= 0 or self._evaluator.spread_min[s] == 1:
                continue
            present = []
            for location, pairs in self._by_place(s, self._evaluator.location).items():
                if not self._fixed.is_in_location(s, location):
                    y = self._implied_variable(f"y_{s}_{location}", 1)
                    self.row(f"location_{s}_{location}", [(y, -1), *((x, 1) for _, x in pairs)], pulp.LpConstraintGE, 0)
                    present.append((y, 1))
            self.row(f"spread_{s}", present, pulp.LpConstraintGE, least)

    def _dependency(self) -> None:
        needs = self._evaluator.needs
        z = {s: self._presence(s) for s in self._members if s in self._evaluator.linked}
        for a in z:
            for b in needs[a]:
                for n, here in z[a].items():
                    if not self._fixed.is_in_neighbourhood(b, n):
                        needed = [(z[b][n], -1)] if n in z.get(b, ()) else []
                        self.row(f"dependency_{a}_{b}_{n}", [(here, 1), *needed], pulp.LpConstraintLE, 0)
        for b, n in sorted(self._fixed.unmet_needs()):
            self.row(f"needed_{b}_{n}", [(z[b][n], 1)] if n in z.get(b, ()) else [], pulp.LpConstraintGE, 1)

    def _presence(self, s: int) -> dict[int, Any]:
        """z[n], where no fixed process is. It is at least each process's presence and at most their sum."""
        z = {}
        for n, pairs in self._by_place(s, self._evaluator.neighbourhood).items():
            if self._fixed.is_in_neighbourhood(s, n):
                continue
            z[n] = self._implied_variable(f"z_{s}_{n}", 1)
            self.row(f"absent_{s}_{n}", [(z[n], -1), *((x, 1) for _, x in pairs)], pulp.LpConstraintGE, 0)
            by_process = defaultdict(list)
            for p, x in pairs:
                by_process[p].append((x, 1))
            for p, terms in by_process.items():
                self.row(f"present_{p}_{n}", [(z[n], -1), *terms], pulp.LpConstraintLE, 0)
        return z

    def _is_broken_elsewhere(self) -> bool:
        """Whether the fixed processes break a capacity, a conflict or a spread that has no row."""
        is_overfull = np.asarray((self._fixed.taken > self._evaluator.room_table).any(axis=1))
        is_overfull[list(self._on)] = False
        lacks_spread = self._fixed.locations < self._evaluator.instance.spread_min
        lacks_spread[list(self._members)] = False
        return bool(is_overfull.any() or lacks_spread.any() or self._fixed.has_conflict())

    def _excess(self, name: str, terms: list[tuple[Any, int]], limit: int) -> Any:
        """A variable that is at least max(0, sum of terms - limit). CP-SAT needs its upper bound."""
        most = max(0, sum(a for _, a in terms if a > 0) - limit)
        excess = self._implied_variable(name, _rounded_up(most))
        self.row(f"least_{name}", [(excess, -1), *terms], pulp.LpConstraintLE, limit)
        return excess

    def _load(self) -> list[tuple[Any, int]]:
        need, costs = self._evaluator.need, []
        for m, on in self._on.items():
            limits = (self._evaluator.safety[m] - self._fixed.usage[m]).tolist()
            for r, weight in enumerate(self._evaluator.weight):
                if weight:
                    costs.append((self._excess(f"load_{m}_{r}", [(x, need[p][r]) for p, x in on], limits[r]), weight))
        return costs

    def _balance(self) -> list[tuple[Any, int]]:
        need, costs = self._evaluator.need, []
        for b, (r1, r2, target, weight) in enumerate(self._evaluator.triples):
            if not weight:
                continue
            for m, on in self._on.items():
                terms = [(x, need[p][r2] - target * need[p][r1]) for p, x in on]
                free = (self._evaluator.capacity[m] - self._fixed.usage[m]).tolist()
                costs.append((self._excess(f"balance_{m}_{b}", terms, free[r2] - target * free[r1]), weight))
        return costs

    def _service_move(self) -> list[tuple[Any, int]]:
        home = self._evaluator.home
        most = self._implied_variable("most_moved", len(home))
        self.row("moved_fixed", [(most, 1)], pulp.LpConstraintGE, int(self._fixed.moved.max()))
        for s, members in self._members.items():
            staying = [(self.x[p][home[p]], 1) for p in members if home[p] in self.x[p]]
            moves = len(members) + int(self._fixed.moved[s])
            self.row(f"moved_{s}", [(most, 1), *staying], pulp.LpConstraintGE, moves)
        return [(most, self._evaluator.instance.service_move_weight)]


def _names_of(variables: dict[Any, Any]) -> dict[Any, str]:
    return {key: variable.name for key, variable in variables.items()}


def _rounded_up(bound: int) -> int:
    """To two digits, so that it is never tight, and a file holds it exactly."""
    step = 10 ** max(0, len(str(bound)) - 2)
    return (bound // step + 1) * step
