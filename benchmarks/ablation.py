"""What each part of smart-plus is worth: `ablation.py FOLDER SEEDS [PART...]`, with one thread a run.

A part is switched off through PlusParams, on official instances of the kind that it is meant for.
"""

import math
import sys
from concurrent.futures import Future, ProcessPoolExecutor
from functools import cache
from statistics import mean, variance

import heuristic
from checker import check, read_instance
from heuristic import PlusParams
from heuristic.algorithms import cores

# Instances, with the seconds of a run:
LOCKED = (("a2_2", 2.5), ("a2_3", 2.5))
CLEARABLE = (("a2_5", 1.2), ("b_1", 2.5))
LOOSE = (("b_4", 2.0),)
LONG = (("a1_4", 8.0), ("a2_2", 12.0))

WITHOUT = {
    "prices": (PlusParams(priced_share=0), LOCKED + CLEARABLE),
    "low first prices": (PlusParams(first_price=1e30), CLEARABLE),
    "quick decay in cool rounds": (PlusParams(cool_decay=PlusParams.hot_decay), CLEARABLE),
    "quick growth in warm rounds": (PlusParams(warm_growth=PlusParams.price_growth), CLEARABLE),
    "trial": (PlusParams(trial_share=0), CLEARABLE),
    "hot rounds": (PlusParams(locked_waste=1e30), LOCKED),
    "pushes": (PlusParams(pushes=0), LOCKED),
    "domains": (PlusParams(small_domain=0), LOCKED),
    "focus": (PlusParams(focus=0), CLEARABLE + LOOSE),
    "pull home": (PlusParams(home_pull=0), LOOSE),
    "stress": (PlusParams(stress=1), LONG),
}


def run(model: str, seconds: float, seed: int, params: PlusParams) -> float:
    instance = read_instance(model)
    result = heuristic.solve(instance, time_limit=seconds, seed=seed, threads=1, params=params)
    score = check(instance, result.assignment).roadef_score
    assert score is not None, "the instance is official and the solution feasible"
    return score


def loss(without: list[Future[float]], whole: list[Future[float]]) -> str:
    """The difference of the mean scores, and its standard error."""
    ablated, usual = ([future.result() for future in runs] for runs in (without, whole))
    error = math.sqrt((variance(ablated) + variance(usual)) / len(usual))
    return f"{mean(ablated) - mean(usual):+.2g} ± {error:.1g}"


def main(folder: str, seeds: int, parts: list[str]) -> None:
    heuristic.warm_up()
    with ProcessPoolExecutor(cores()) as pool:

        @cache
        def runs(name: str, seconds: float, params: PlusParams) -> list[Future[float]]:
            return [pool.submit(run, f"{folder}/model_{name}.txt", seconds, seed + 1, params) for seed in range(seeds)]

        print("| Without | Points lost |")
        for part in parts:
            params, instances = WITHOUT[part]
            pairs = {name: (runs(name, span, params), runs(name, span, PlusParams())) for name, span in instances}
            print(f"| {part} |", ", ".join(f"{name} {loss(*pair)}" for name, pair in pairs.items()), "|", flush=True)


if __name__ == "__main__":
    if len(sys.argv) < 3 or int(sys.argv[2]) < 2 or not set(sys.argv[3:]) <= set(WITHOUT):
        sys.exit(f"{__doc__}\nSEEDS is at least 2. The parts: {', '.join(WITHOUT)}")
    main(sys.argv[1], int(sys.argv[2]), sys.argv[3:] or list(WITHOUT))
