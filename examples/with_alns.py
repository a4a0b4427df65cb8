"""Adaptive large-neighbourhood search by the package `alns`, on the evaluator. It needs `pip install alns`.

An evaluator always has a machine for every process. So a destroy operator only chooses the processes to be placed anew.
"""

import time
from dataclasses import dataclass, field

import numpy as np
from alns import ALNS
from alns.accept import LateAcceptanceHillClimbing
from alns.select import RouletteWheel
from late_acceptance import challenge_flags, deadline_of

import checker
from heuristic import MoveEvaluator

REMOVED = 8  # processes, at most
LOOKBACK = 200  # iterations


@dataclass
class State:
    evaluator: MoveEvaluator
    removed: list[int] = field(default_factory=list)

    def objective(self) -> int:
        return self.evaluator.cost


def remove_any(state: State, rng: np.random.Generator) -> State:
    processes = rng.integers(state.evaluator.instance.num_processes, size=REMOVED)
    return State(state.evaluator.copy(), processes.tolist())


def remove_from_an_overloaded_machine(state: State, rng: np.random.Generator) -> State:
    current, instance = state.evaluator, state.evaluator.instance
    load = np.maximum(current.usage - instance.safety_capacity, 0) @ instance.load_weight + 1
    residents = np.flatnonzero(current.assignment == rng.choice(len(load), p=load / load.sum()))
    return State(current.copy(), rng.permutation(residents)[:REMOVED].tolist())


def best_shifts(state: State, rng: np.random.Generator) -> State:
    """The first must leave its machine if it can, even at a loss, or the search would stay in a local optimum."""
    current = state.evaluator
    for p in state.removed:
        deltas = current.shift_deltas(p)
        if p == state.removed[0] and deltas.count() > 1:
            deltas[current.assignment[p]] = np.ma.masked
        current.apply([(p, deltas.argmin())])
    return State(current)


def best_swaps(state: State, rng: np.random.Generator) -> State:
    current = state.evaluator
    for p in state.removed:
        q, at = current.swap_deltas(p).argmin(), current.assignment
        current.apply([(p, at[q]), (q, at[p])])
    return State(current)


if __name__ == "__main__":
    args = challenge_flags().parse_args()
    search = ALNS(np.random.default_rng(args.s))
    search.add_destroy_operator(remove_any)
    search.add_destroy_operator(remove_from_an_overloaded_machine)
    search.add_repair_operator(best_shifts)
    search.add_repair_operator(best_swaps)
    result = search.iterate(
        State(MoveEvaluator(checker.read_instance(args.p, args.i))),
        RouletteWheel([5, 2, 1, 0.5], decay=0.8, num_destroy=2, num_repair=2),
        LateAcceptanceHillClimbing(LOOKBACK),
        lambda *_: time.monotonic() >= deadline_of(args),
    )
    checker.write_solution(args.o, result.best_state.evaluator.assignment)
