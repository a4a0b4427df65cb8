"""A first solver, with one mistake in it: `python my_solver.py MODEL ORIGINAL OUTPUT SEED`.

It shifts one process at a time while that lowers the cost. docs/tutorial-solver.md finds the mistake.
"""

import random
import sys
from collections import Counter
from pathlib import Path


class Problem:
    def __init__(self, model: str, original: str) -> None:
        numbers = map(int, Path(model).read_text().split())

        def take(count: int) -> list[int]:
            return [next(numbers) for _ in range(count)]

        self.resources = [take(2) for _ in range(next(numbers))]  # transient, weight
        width, count = len(self.resources), next(numbers)
        machines = [(*take(2), take(width), take(width), take(count)) for _ in range(count)]
        self.neighbourhood, self.location, self.capacity, self.safety, self.distance = zip(*machines, strict=True)
        self.services = [(next(numbers), take(next(numbers))) for _ in range(next(numbers))]  # spread, dependencies
        processes = [(next(numbers), take(width), next(numbers)) for _ in range(next(numbers))]
        self.service, self.need, self.move_cost = zip(*processes, strict=True)
        self.triples = [take(4) for _ in range(next(numbers))]
        self.process_weight, self.service_weight, self.machine_weight = take(3)
        self.home = list(map(int, Path(original).read_text().split()))

    def usage(self, at: list[int], with_held: bool) -> list[list[int]]:
        usage = [[0] * len(self.resources) for _ in self.capacity]
        for p, m in enumerate(at):
            for r, (is_transient, _) in enumerate(self.resources):
                usage[m][r] += self.need[p][r]
                if with_held and is_transient and m != self.home[p]:
                    usage[self.home[p]][r] += self.need[p][r]
        return usage

    def is_feasible(self, at: list[int]) -> bool:
        for used, capacity in zip(self.usage(at, with_held=True), self.capacity, strict=True):
            if any(amount > limit for amount, limit in zip(used, capacity, strict=True)):
                return False
        hosts = [[m for p, m in enumerate(at) if self.service[p] == s] for s in range(len(self.services))]
        areas = [{self.neighbourhood[m] for m in own} for own in hosts]
        for own, area, (spread, needed) in zip(hosts, areas, self.services, strict=True):
            has_conflict = len(set(own)) < len(own)
            if has_conflict or len({self.location[m] for m in own}) < spread or any(area - areas[s] for s in needed):
                return False
        return True

    def cost(self, at: list[int]) -> int:
        total = 0
        for m, used in enumerate(self.usage(at, with_held=False)):
            free = [limit - amount for limit, amount in zip(self.capacity[m], used, strict=True)]
            total += sum(weight * max(0, used[r] - self.safety[m][r]) for r, (_, weight) in enumerate(self.resources))
            total += sum(weight * max(0, target * free[a] - free[b]) for a, b, target, weight in self.triples)
        moved = [p for p, m in enumerate(at) if m != self.home[p]]
        by_service = Counter(self.service[p] for p in moved)
        total += self.process_weight * sum(self.move_cost[p] for p in moved)
        total += self.service_weight * sum(by_service.values())
        return total + self.machine_weight * sum(self.distance[self.home[p]][m] for p, m in enumerate(at))


def descend(problem: Problem, seed: int) -> list[int]:
    shifts = [(p, m) for p in range(len(problem.home)) for m in range(len(problem.capacity))]
    random.Random(seed).shuffle(shifts)
    best, before = problem.home, None
    while best != before:
        before = best
        for p, m in shifts:
            other = [*best[:p], m, *best[p + 1 :]]
            if problem.cost(other) < problem.cost(best) and problem.is_feasible(other):
                best = other
    return best


if __name__ == "__main__":
    problem = Problem(sys.argv[1], sys.argv[2])
    solution = descend(problem, int(sys.argv[4]))
    Path(sys.argv[3]).write_text(" ".join(map(str, solution)) + "\n")
    print(f"best = {problem.cost(solution)}")
