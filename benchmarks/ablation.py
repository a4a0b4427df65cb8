"""What each part of smart-plus is worth: `ablation.py FOLDER SECONDS SEEDS INSTANCE...`, one thread a run."""

import sys
from concurrent.futures import ProcessPoolExecutor
from statistics import mean
from typing import Any
from unittest.mock import patch

import heuristic
from checker import check, read_instance
from heuristic.algorithms import cores
from heuristic.plus import tuning

SIMPLE = {name: (*getattr(tuning, name)[:5], 0, 0, 0) for name in ("PRICED_MIX", "STRICT_MIX")}
VARIANTS: dict[str, dict[str, Any]] = {
    "everything": {"PRICED": True},
    "without thrifty rounds": {"THRIFTY": False},
    "without any prices": {"THRIFTY": False, "PRICED": False},
    "without pushes": SIMPLE,
    "without weighted draws": {"PRICED_FOCUS": 0, "STRICT_FOCUS": 0, "SMALL": 1e-9},
    "without stress": {"STRESS": 1.0},
    "without the pull home": {"AWAY_PRICE": 0},
}


def run(model: str, seconds: float, seed: int, variant: dict[str, Any]) -> float:
    instance = read_instance(model)
    with patch.multiple(tuning, **variant):
        result = heuristic.solve(instance, time_limit=seconds, seed=seed, threads=1)
    score = check(instance, result.assignment).roadef_score
    assert score is not None, "the instance is official and the solution feasible"
    return score


def main(folder: str, seconds: float, seeds: int, names: list[str], variants: dict[str, dict[str, Any]]) -> None:
    heuristic.warm_up()
    print("| |", " | ".join(names), "| sum |")
    with ProcessPoolExecutor(cores()) as pool:
        rows = {
            label: [
                [pool.submit(run, f"{folder}/model_{name}.txt", seconds, seed + 1, variant) for seed in range(seeds)]
                for name in names
            ]
            for label, variant in variants.items()
        }
        for label, row in rows.items():
            scores = [mean(future.result() for future in futures) for futures in row]
            print("|", label, "|", " | ".join(f"{score:.4f}" for score in (*scores, sum(scores))), "|", flush=True)


if __name__ == "__main__":
    if len(sys.argv) < 5:
        sys.exit(__doc__)
    main(sys.argv[1], float(sys.argv[2]), int(sys.argv[3]), sys.argv[4:], VARIANTS)
