"""A smart-plus run: rounds of annealing on every thread, each from the best solution so far."""

import math
from concurrent.futures import ThreadPoolExecutor
from functools import partial

from heuristic.plus.rounds import play
from heuristic.plus.schedule import Outcome, plan_rounds
from heuristic.plus.walker import Walker
from heuristic.problem import Problem
from heuristic.run import Run
from heuristic.state import faults


def search(problem: Problem, run: Run, seed: int, threads: int) -> None:
    walkers = [Walker(problem, run.best, seed, index) for index in range(threads)]
    for walker in walkers:
        walker.guide.dials.goal = run.goal
    rounds = plan_rounds(walkers[0], run)
    plan = next(rounds)
    with ThreadPoolExecutor(threads) as pool:
        while run.goes_on():
            list(pool.map(partial(play, plan=plan, run=run), walkers))
            # Threads race to publish, so a tie is settled here by their order: a budget then repeats exactly.
            run.best = min(walkers, key=lambda walker: walker.state.totals.best_cost).state.best.copy()
            run.iterations = int(walkers[0].guide.dials.work)
            if run.goes_on():
                outcome = min(map(_outcome, walkers), key=sum)
                for walker in walkers:
                    walker.restart(run.best)
                plan = rounds.send(outcome)


def _outcome(walker: Walker) -> Outcome:
    return Outcome(math.inf if faults(walker.state) else float(walker.waste().sum()), walker.moving())
