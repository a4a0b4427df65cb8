"""The evaluator and the sub-models, as a search in Python meets them: `library.py MODEL...`. Each time is a median."""

import sys
import time
from collections.abc import Callable, Sequence
from statistics import median
from typing import Any

import numpy as np

from checker import check, read_instance
from heuristic import MoveEvaluator, solve
from reference_mip import build_model

_ROUNDS = 15  # in each of which every call is timed in turn
_CALLS = 2_000
_PROCESSES, _MACHINES = 40, 4  # of a sub-model


def seconds_each(function: Callable[[Any], object], arguments: Sequence[Any]) -> float:
    began = time.perf_counter()
    for argument in arguments:
        function(argument)
    return (time.perf_counter() - began) / len(arguments)


def calls_on(path: str) -> dict[str, tuple[Callable[[Any], object], Sequence[Any]]]:
    instance, rng = read_instance(path), np.random.default_rng(0)
    around = solve(instance, iterations=2_000_000).assignment
    evaluator = MoveEvaluator(instance, around)
    processes = rng.integers(instance.num_processes, size=_CALLS).tolist()
    shifts = [[(p, int(rng.integers(instance.num_machines)))] for p in processes]
    parts = []
    while len(parts) < 5:
        machines = rng.choice(instance.num_machines, _MACHINES, replace=False)
        if len(residents := np.flatnonzero(np.isin(around, machines))) >= _PROCESSES:
            parts.append({"machines": machines, "processes": rng.choice(residents, _PROCESSES, replace=False)})
    return {
        "check": (lambda solution: check(instance, solution), [around] * 5),
        "delta": (evaluator.delta, shifts),
        "shift_deltas": (evaluator.shift_deltas, processes),
        "swap_deltas": (evaluator.swap_deltas, processes[:20]),
        "build_model": (lambda part: build_model(instance, around=around, **part), parts),
    }


def main(paths: list[str]) -> None:
    for path in paths:
        calls = calls_on(path)
        rounds = [{name: seconds_each(*call) for name, call in calls.items()} for _ in range(_ROUNDS)]
        print(path, *(f"{name} {1e6 * median(one[name] for one in rounds):,.1f} us" for name in calls), sep="\n  ")


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    main(sys.argv[1:])
