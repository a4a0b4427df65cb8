"""A small correct solver, in which one fault at a time can be planted: `python faulty.py FAULT MODEL ORIGINAL OUTPUT`.

It anneals with shifts and swaps, and keeps its usage and its cost up to date by differences, as real solvers do.
"""

import math
import random
import struct
import sys
from pathlib import Path
from types import SimpleNamespace

FAULTS = [
    *("int32_cost", "uint32_cost", "float32_cost", "int32_delta", "int32_machine_cost", "uint16_usage"),
    *("float32_usage", "stale_best", "usage_not_undone", "service_moves_not_undone", "held_not_taken_on_undo"),
    *("capacity_off_by_one", "last_resource_unchecked", "transient_ignored", "swap_checks_one_machine"),
    *("conflict_ignored", "conflict_unchecked_in_swaps", "spread_off_by_one", "spread_over_neighbourhoods"),
    *("dependency_reversed", "dependency_met_once", "dependents_unchecked", "dependency_over_locations"),
    *("service_moves_summed", "move_matrix_transposed", "balance_without_max"),
]
ITERATIONS = 400


def read(model, original):
    numbers = map(int, model.split())

    def take(count):
        return [next(numbers) for _ in range(count)]

    resources = [take(2) for _ in range(next(numbers))]
    width, count = len(resources), next(numbers)
    machines = [(*take(2), take(width), take(width), take(count)) for _ in range(count)]
    services = [(next(numbers), take(next(numbers))) for _ in range(next(numbers))]
    processes = [(next(numbers), take(width), next(numbers)) for _ in range(next(numbers))]
    triples = [take(4) for _ in range(next(numbers))]
    titles = ["transient", "weight", "area", "location", "capacity", "safety", "distance", "spread", "needed"]
    titles += ["service", "need", "move_cost"]
    columns = [column for rows in (resources, machines, services, processes) for column in zip(*rows, strict=True)]
    fields = dict(zip(titles, columns, strict=True))
    return SimpleNamespace(**fields, triples=triples, weights=take(3), home=list(map(int, original.split())))


def int32(number):
    return (number + 2**31) % 2**32 - 2**31


def float32(number):
    return int(struct.unpack("f", struct.pack("f", number))[0])


class Solver:
    def __init__(self, problem, fault):
        self.problem, self.fault = problem, fault
        self.at = list(problem.home)
        self.usage = [[0] * len(problem.weight) for _ in problem.area]
        self.held = [[0] * len(problem.weight) for _ in problem.area]
        self.moved = [0] * len(problem.spread)
        for p, m in enumerate(self.at):
            self.add(self.usage[m], p, 1)

    def narrow(self, what, number):
        types = {"int32": int32, "uint32": lambda n: n % 2**32, "uint16": lambda n: n % 2**16, "float32": float32}
        kind, _, variable = self.fault.partition("_")
        return types[kind](number) if kind in types and variable == what else number

    def add(self, amounts, p, sign):
        for r, need in enumerate(self.problem.need[p]):
            amounts[r] = self.narrow("usage", amounts[r] + sign * need)

    def shift(self, p, m, is_undo=False):
        lost = self.fault if is_undo else ""
        home, source = self.problem.home[p], self.at[p]
        if lost != "usage_not_undone":
            self.add(self.usage[source], p, -1)
        self.add(self.usage[m], p, 1)
        leaves = (source == home) - (m == home)
        if not (lost == "held_not_taken_on_undo" and leaves > 0):
            self.add(self.held[home], p, leaves)
        if lost != "service_moves_not_undone":
            self.moved[self.problem.service[p]] += leaves
        self.at[p] = m

    def machine_cost(self, m):
        problem, used = self.problem, self.usage[m]
        cost = sum(w * max(0, u - s) for w, u, s in zip(problem.weight, used, problem.safety[m], strict=True))
        for a, b, target, weight in problem.triples:
            excess = target * (problem.capacity[m][a] - used[a]) - (problem.capacity[m][b] - used[b])
            cost += weight * (excess if self.fault == "balance_without_max" else max(0, excess))
        return self.narrow("machine_cost", cost)

    def cost_of(self, processes, machines):
        problem = self.problem
        cost = sum(map(self.machine_cost, machines))
        cost += problem.weights[1] * (sum if self.fault == "service_moves_summed" else max)(self.moved)
        for p in processes:
            a, b = problem.home[p], self.at[p]
            a, b = (b, a) if self.fault == "move_matrix_transposed" else (a, b)
            cost += problem.weights[0] * problem.move_cost[p] * (a != b) + problem.weights[2] * problem.distance[a][b]
        return cost

    def fits(self, m):
        problem = self.problem
        for r in range(len(problem.weight) - (self.fault == "last_resource_unchecked")):
            held = self.held[m][r] * (problem.transient[r] and self.fault != "transient_ignored")
            if self.usage[m][r] + held > problem.capacity[m][r] + (self.fault == "capacity_off_by_one"):
                return False
        return True

    def places(self, s, place):
        return [place[m] for p, m in enumerate(self.at) if self.problem.service[p] == s]

    def keeps_rules(self, s, is_swap):
        problem, fault = self.problem, self.fault
        hosts = self.places(s, range(len(problem.area)))
        is_unchecked = fault == "conflict_ignored" or (is_swap and fault == "conflict_unchecked_in_swaps")
        if len(set(hosts)) < len(hosts) and not is_unchecked:
            return False
        locations = set(self.places(s, problem.area if fault == "spread_over_neighbourhoods" else problem.location))
        if len(locations) < problem.spread[s] - (fault == "spread_off_by_one"):
            return False
        links = [(a, b) for a, needed in enumerate(problem.needed) for b in needed]
        return all(self.depends(a, b) for a, b in links if a == s or (b == s and fault != "dependents_unchecked"))

    def depends(self, a, b):
        place = self.problem.location if self.fault == "dependency_over_locations" else self.problem.area
        needing, needed = (set(self.places(s, place)) for s in (a, b))
        if self.fault == "dependency_met_once":
            return bool(needing & needed) or not needing
        return needed <= needing if self.fault == "dependency_reversed" else needing <= needed

    def try_move(self, move, limit):
        """The change in cost, if it is made."""
        back = {p: self.at[p] for p in move}
        machines = {*move.values(), *back.values()}
        before = self.cost_of(move, machines)
        for p, m in move.items():
            self.shift(p, m)
        delta = self.narrow("delta", self.cost_of(move, machines) - before)
        targets = list(move.values())[: 1 if self.fault == "swap_checks_one_machine" else None]
        keeps_rules = all(self.keeps_rules(self.problem.service[p], len(move) > 1) for p in move)
        if delta <= limit and keeps_rules and all(map(self.fits, targets)):
            return delta
        for p, m in back.items():
            self.shift(p, m, is_undo=True)
        return 0

    def solve(self, seed=0, share=0.05):
        """The first temperature is this share of the cost."""
        rng = random.Random(seed)
        processes, machines = range(len(self.at)), range(len(self.usage))
        cost = self.narrow("cost", self.cost_of(processes, machines))
        best, best_cost, heat = list(self.at), cost, abs(cost) * share
        for iteration in range(ITERATIONS):
            p, q = rng.sample(processes, 2)
            move = {p: self.at[q], q: self.at[p]} if iteration % 2 else {p: rng.choice(machines)}
            cost = self.narrow("cost", cost + self.try_move(move, -heat * 0.99**iteration * math.log(rng.random())))
            if cost < best_cost:
                best, best_cost = self.at if self.fault == "stale_best" else list(self.at), cost
        return best, best_cost


if __name__ == "__main__":
    fault, model, original, output = sys.argv[1:]
    solution, cost = Solver(read(Path(model).read_text(), Path(original).read_text()), fault).solve()
    Path(output).write_text(" ".join(map(str, solution)))
    sys.stdout.write(f"cost {cost}\n")
