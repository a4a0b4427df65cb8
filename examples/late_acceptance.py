"""Late acceptance hill climbing (Burke and Bykov 2017), with the challenge's command line."""

import argparse
import time

import numpy as np

import checker
from heuristic import MoveEvaluator

BEGAN = time.monotonic()
HISTORY_PER_SECOND = 10  # a longer run can afford a longer memory


def late_acceptance(instance: checker.Instance, rng: np.random.Generator, deadline: float) -> np.ndarray:
    current = MoveEvaluator(instance)
    best, best_cost = current.assignment, current.cost
    history = [current.cost] * max(1, int(HISTORY_PER_SECOND * (deadline - time.monotonic())))
    iteration = 0
    while time.monotonic() < deadline:
        p = rng.integers(instance.num_processes)
        is_shift = rng.random() < 0.5
        deltas = current.shift_deltas(p) if is_shift else current.swap_deltas(p)
        slot = iteration % len(history)
        allowed_rise = max(0, history[slot] - current.cost)
        choice = rng.choice(np.flatnonzero(~deltas.mask & (deltas.data <= allowed_rise)))  # staying is among them
        at = current.assignment
        current.apply([(p, choice)] if is_shift else [(p, at[choice]), (choice, at[p])])
        if current.cost < best_cost:
            best, best_cost = current.assignment, current.cost
        history[slot] = current.cost
        iteration += 1
    return best


def challenge_flags() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser()
    parser.add_argument("-t", type=float, required=True, help="seconds")
    parser.add_argument("-p", required=True, help="the model file")
    parser.add_argument("-i", required=True, help="the original assignment")
    parser.add_argument("-o", required=True, help="where to write the solution")
    parser.add_argument("-s", type=int, default=0, help="the seed")
    return parser


def deadline_of(args: argparse.Namespace) -> float:
    return BEGAN + args.t - 0.5  # which leaves time to start Python, and to write the solution


if __name__ == "__main__":
    args = challenge_flags().parse_args()
    solution = late_acceptance(checker.read_instance(args.p, args.i), np.random.default_rng(args.s), deadline_of(args))
    checker.write_solution(args.o, solution)
