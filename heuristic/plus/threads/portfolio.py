"""All threads of a run. On a large instance they are one team; on a small one each is a team of its own."""

from concurrent.futures import Executor

import numpy as np

from heuristic.plus.kernels.domains import find_domains
from heuristic.plus.params import PlusParams
from heuristic.plus.scales import measure
from heuristic.plus.schedule.rounds import Round, play
from heuristic.plus.threads.parallel_search import Team
from heuristic.plus.threads.partition import most_parts
from heuristic.problem import Problem
from heuristic.run import Run


class Crew:
    def __init__(self, problem: Problem, run: Run, params: PlusParams, seed: int, threads: int, pool: Executor) -> None:
        self._run, self._pool = run, pool
        scales, domains = measure(problem), find_domains(problem, params.small_domain, run.halt)
        size = min(threads, most_parts(problem))
        streams = (np.random.default_rng([seed, index]) for index in range(threads // size))
        self._teams = [Team(problem, scales, domains, run, params, rng, size, pool) for rng in streams]
        self.leader = self._teams[0]  # the team whose last round ended best

    def play(self, plan: Round) -> None:
        """Every team plays the round."""
        start = self._run.best if plan.start is None and self._run.has_solution else plan.start

        def one(team: Team) -> None:
            if start is not None:
                team.go_to(start)
            play(team, plan)

        first, *rest = self._teams
        others = [self._pool.submit(one, team) for team in rest]
        one(first)
        for other in others:
            other.result()
        self.leader = min(self._teams, key=lambda team: (not team.is_feasible, team.cost))
        # Teams race to publish, so a tie is settled here by their order: a number of iterations then repeats exactly.
        winner = min(self._teams, key=lambda team: team.best_cost)
        if self._run.has_solution:
            self._run.best = winner.best()
        self._run.iterations = max(team.budget.worked for team in self._teams)
        for team in self._teams:
            team.budget.worked = self._run.iterations
