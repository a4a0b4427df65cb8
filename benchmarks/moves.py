"""Cost above the aggregate bound, beside another install: `moves.py SECONDS SEEDS OUT MODEL... [--other MRP SEEDS]`.

Each run is a whole `mrp solve` on all cores, and the two installs take turns. Our solutions are kept in the folder OUT.
With `--other-seconds`, the other install has another limit.
"""

import argparse
import subprocess
import sys
from pathlib import Path
from statistics import geometric_mean, mean

from checker import Instance, Report, check, read_instance, read_solution


def run(mrp: str, model: str, instance: Instance, seconds: str, seed: int, solution: Path) -> Report:
    solution.unlink(missing_ok=True)
    words = [mrp, "solve", model, "-t", seconds, "-s", str(seed), "-o", str(solution), "-q"]
    subprocess.run(words, capture_output=True, check=True)
    report = check(instance, read_solution(solution, instance))
    if not report.feasible:
        sys.exit(f"{solution} is infeasible")
    return report


def above_bound(reports: list[Report]) -> float:
    return mean(report.cost.total - report.lower_bound for report in reports)


def main(args: argparse.Namespace) -> None:
    ours, (other, other_seeds) = str(Path(sys.executable).with_name("mrp")), args.other
    other_seconds = args.other_seconds or args.seconds
    args.out.mkdir(parents=True, exist_ok=True)
    ratios = []
    print("| model | mean cost | ROADEF score | above the bound | the other's | ratio |")
    for model in args.models:
        instance, name = read_instance(model), Path(model).name.split(".")[0].removeprefix("model_")
        own, theirs = [], []
        for seed in range(1, args.seeds + 1):
            own.append(run(ours, model, instance, args.seconds, seed, args.out / f"{name}_{seed}.txt"))
            if seed <= int(other_seeds):
                theirs.append(run(other, model, instance, other_seconds, seed, args.out / "other.txt"))
        cells = [name, f"{mean(report.cost.total for report in own):,.0f}"]
        cells += [f"{mean(report.roadef_score or 0 for report in own):.4f}", f"{above_bound(own):,.0f}"]
        if theirs:
            ratios.append(above_bound(own) / above_bound(theirs))
            cells += [f"{above_bound(theirs):,.0f}", f"{ratios[-1]:.2f}"]
        print(f"| {' | '.join(cells)} |", flush=True)
    if ratios:
        print(f"Geometric mean of the ratios: {geometric_mean(ratios):.2f}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("seconds")
    parser.add_argument("seeds", type=int)
    parser.add_argument("out", type=Path)
    parser.add_argument("models", nargs="+")
    parser.add_argument("--other", nargs=2, metavar=("MRP", "SEEDS"), default=("", 0))
    parser.add_argument("--other-seconds")
    main(parser.parse_args())
