"""What each part of smart-plus is worth: `ablation.py FOLDER SEEDS [PART...]`, with one thread a run.

A part is switched off through PlusParams, on instances of the kind that it is meant for.
"""

import math
import sys
from concurrent.futures import Future, ProcessPoolExecutor
from functools import cache
from statistics import mean, variance
from typing import NamedTuple

from tiles import tiled

import heuristic
from checker import check, read_instance
from heuristic import PlusParams
from mrp_jit.cores import cores
from mrp_suite import plant
from mrp_suite.campaign.plan import find_models


class Case(NamedTuple):
    name: str
    seconds: float
    copies: int = 1

    @property
    def label(self) -> str:
        return self.name if self.copies == 1 else f"{self.name} x {self.copies}"


PLANTED = "planted"  # on no official instance does a move cost about as much as it gains
NEED_HEAT = [Case("a2_2", 2.5), Case("a2_3", 2.5)]
CLEARABLE = [Case("a2_5", 1.2), Case("b_1", 2.5)]
HURRIED = [Case("b_1", 5.0, copies=2)]
LOOSE = [Case("b_6", 5.0), Case("b_9", 5.0)]
COSTLY_MOVES = [Case(PLANTED, 4.0)]

WITHOUT = {
    "Lagrangian rounds": (PlusParams(lagrangian_share=0), COSTLY_MOVES),
    "penalties": (PlusParams(penalised_share=0), NEED_HEAT + CLEARABLE),
    "low first penalties": (PlusParams(first_penalty=1e30), CLEARABLE),
    "quick decay in cool rounds": (PlusParams(cool_decay=PlusParams.hot_decay), CLEARABLE),
    "multipliers in cool rounds": (PlusParams(steering=0), CLEARABLE + LOOSE),
    "local rounds": (PlusParams(locality=0), LOOSE),
    "trial": (PlusParams(trial_share=0), HURRIED),
    "hot rounds": (PlusParams(locked_excess=1e30), NEED_HEAT),
    "ejection chains": (PlusParams(ejection_chains=0), NEED_HEAT),
    "domains": (PlusParams(small_domain=0), NEED_HEAT),
    "focus": (PlusParams(focus=0), CLEARABLE + LOOSE),
    "pull home": (PlusParams(home_pull=0), LOOSE),
}


def run(folder: str, case: Case, seed: int, params: PlusParams) -> float:
    if case.name == PLANTED:
        instance = plant(7, processes=2_000, machines=60).instance
    else:
        instance = read_instance(find_models(folder, [case.name])[case.name])
    if case.copies > 1:
        instance = tiled(instance, case.copies)
    result = heuristic.solve(instance, time_limit=case.seconds, seed=seed, threads=1, params=params)
    report = check(instance, result.assignment)
    assert report.feasible and report.roadef_lb_score is not None
    return report.roadef_lb_score


def loss(without: list[Future[float]], whole: list[Future[float]]) -> str:
    """The difference of the mean scores, and its standard error."""
    ablated, usual = ([future.result() for future in runs] for runs in (without, whole))
    error = math.sqrt((variance(ablated) + variance(usual)) / len(usual))
    return f"{mean(ablated) - mean(usual):+.2g} ± {error:.1g}"


def main(folder: str, seeds: int, parts: list[str]) -> None:
    heuristic.warm_up()
    with ProcessPoolExecutor(cores()) as pool:

        @cache
        def runs(case: Case, params: PlusParams) -> list[Future[float]]:
            return [pool.submit(run, folder, case, seed + 1, params) for seed in range(seeds)]

        print("| Without | Points lost |")
        for part in parts:
            params, cases = WITHOUT[part]
            pairs = {case.label: (runs(case, params), runs(case, PlusParams())) for case in cases}
            print(f"| {part} |", ", ".join(f"{name} {loss(*pair)}" for name, pair in pairs.items()), "|", flush=True)


if __name__ == "__main__":
    if len(sys.argv) < 3 or int(sys.argv[2]) < 2 or not set(sys.argv[3:]) <= set(WITHOUT):
        sys.exit(f"{__doc__}\nSEEDS is at least 2. The parts: {', '.join(WITHOUT)}")
    main(sys.argv[1], int(sys.argv[2]), sys.argv[3:] or list(WITHOUT))
