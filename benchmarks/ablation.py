"""What each part of smart-plus is worth: `ablation.py FOLDER SECONDS SEEDS INSTANCE...`, one thread a run."""

import sys
from concurrent.futures import ProcessPoolExecutor
from statistics import mean

import heuristic
from checker import check, read_instance
from heuristic import PlusParams
from heuristic.algorithms import cores

VARIANTS = {
    "everything": PlusParams(),
    "without prices": PlusParams(priced_share=0),
    "without a discount on the first prices": PlusParams(first_price=1e30),
    "without pushes": PlusParams(pushes=0),
    "without weighted machines": PlusParams(focus=0),
    "without stress": PlusParams(stress=1),
    "without the pull home": PlusParams(home_pull=0),
}


def run(model: str, seconds: float, seed: int, params: PlusParams) -> float:
    instance = read_instance(model)
    result = heuristic.solve(instance, time_limit=seconds, seed=seed, threads=1, params=params)
    score = check(instance, result.assignment).roadef_score
    assert score is not None, "the instance is official and the solution feasible"
    return score


def main(folder: str, seconds: float, seeds: int, names: list[str]) -> None:
    heuristic.warm_up()
    print("| |", " | ".join(names), "| sum |")
    with ProcessPoolExecutor(cores()) as pool:
        rows = {
            label: [
                [pool.submit(run, f"{folder}/model_{name}.txt", seconds, seed + 1, params) for seed in range(seeds)]
                for name in names
            ]
            for label, params in VARIANTS.items()
        }
        for label, row in rows.items():
            scores = [mean(future.result() for future in futures) for futures in row]
            print("|", label, "|", " | ".join(f"{score:.2f}" for score in (*scores, sum(scores))), "|", flush=True)


if __name__ == "__main__":
    if len(sys.argv) < 5:
        sys.exit(__doc__)
    main(sys.argv[1], float(sys.argv[2]), int(sys.argv[3]), sys.argv[4:])
