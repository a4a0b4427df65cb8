"""A smart-plus run: rounds of annealing on every thread, each from the best solution so far."""

from concurrent.futures import ThreadPoolExecutor
from functools import partial

from heuristic.plus.rounds import anneal
from heuristic.plus.schedule import plan_rounds
from heuristic.plus.walker import Walker
from heuristic.problem import Problem
from heuristic.run import Run


def search(problem: Problem, run: Run, seed: int, threads: int) -> None:
    walkers = [Walker(problem, run.best, seed, index) for index in range(threads)]
    for walker in walkers:
        walker.guide.dials.goal = run.goal
    with ThreadPoolExecutor(threads) as pool:
        for plan in plan_rounds(walkers[0], run):
            if not run.goes_on():
                return
            list(pool.map(partial(anneal, plan=plan, run=run), walkers))
            # Threads race to publish, so a tie is settled here by their order: a budget then repeats exactly.
            run.best = min(walkers, key=lambda walker: walker.state.totals.best_cost).state.best.copy()
            run.iterations = int(walkers[0].guide.dials.work)
            if run.goes_on():
                for walker in walkers:
                    walker.restart(run.best)
