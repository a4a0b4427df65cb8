"""The plan of a smart-plus run: rounds of annealing on every thread, each from the best solution so far."""

import itertools
import math
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial

from heuristic.plus import tuning
from heuristic.plus.rounds import Round, anneal
from heuristic.plus.walker import Walker
from heuristic.problem import Problem
from heuristic.run import Run


def search(problem: Problem, run: Run, seed: int, threads: int) -> None:
    walkers = [Walker(problem, run.best, seed, index) for index in range(threads)]
    for walker in walkers:
        walker.guide.dials.goal = run.goal
    planner = _Planner(walkers[0], run)
    with ThreadPoolExecutor(threads) as pool:
        for index in itertools.count():
            if not run.goes_on():
                return
            plan = planner.next_round(index)
            list(pool.map(partial(anneal, plan=plan, run=run), walkers))
            # Threads race to publish, so a tie is settled here by their order: a budget then repeats exactly.
            run.best = min(walkers, key=lambda walker: walker.state.totals.best_cost).state.best.copy()
            run.iterations = int(walkers[0].guide.dials.work)
            if run.goes_on():
                for walker in walkers:
                    walker.restart(run.best)


class _Planner:
    def __init__(self, walker: Walker, run: Run) -> None:
        self.walker, self.run, self.began = walker, run, time.monotonic()
        self.hottest = tuning.HOTTEST * walker.typical_size
        # On a small instance many short rounds do more than a long one.
        self.most_work = max(20_000.0, 5.0 * (len(walker.size) * len(walker.problem.area)) ** 2)

    def next_round(self, index: int) -> Round:
        """A quick strict round; then hot and priced ones while load is wasted, else cool ones for the move costs."""
        walker, hottest = self.walker, self.hottest
        waste = float(walker.waste().sum()) / hottest  # in units of the highest temperature
        cool = min(hottest / 100, max(waste * hottest / 100, 2 * walker.move_cost))
        if index == 0:
            return self._round(hottest / 30, False, 0.03)
        if index == 1:
            return self._round(hottest, True, 0.08) if waste > 0.5 else self._round(cool, False, 0.1)
        if index == 2:
            # The more is wasted, the less the small gains of a cool round matter.
            share = 0.98 if waste > 30 else 0.75 if waste > 2 else 0.5
            return self._round(hottest, True, share) if waste > 0.3 else self._round(cool, False, 0.3)
        if index == 3:
            return self._round(cool, False, 1.0)
        return self._round(hottest * 4 ** (index % 4), True, 1.0)

    def _round(self, temperature: float, priced: bool, share: float) -> Round:
        """A round that takes this share of what is left."""
        run, now = self.run, time.monotonic()
        if run.budget is not None:
            work = min(self.most_work, max(1.0, share * (run.budget - run.iterations)))
            return Round(temperature, priced, work, math.inf, work)
        seconds = max(1e-3, share * (run.deadline - now))
        speed = run.iterations / (now - self.began) if run.iterations > 10**6 else 1e7
        return Round(temperature, priced, self.most_work, seconds, min(self.most_work, speed * seconds))
