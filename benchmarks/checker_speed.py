"""`mrp check` beside the challenge's checker, whole process against whole process.

checker_speed.py PATH_TO_SOLUTION_CHECKER FOLDER_OF_OFFICIAL_INSTANCES
"""

import compileall
import statistics
import sys
import tempfile
from pathlib import Path

import checker
import heuristic
import mrp_suite
from checker import read_instance, write_instance, write_solution
from checker.io.instances import models_in
from mrp_suite import generate
from mrp_suite.programs.runner import measure
from mrp_suite.regress.failures import save_instance

MRP = [str(Path(sys.executable).with_name("mrp")), "check"]
Commands = list[list[object]]


def compare(title: str, contenders: dict[str, Commands], repeats: int, scratch: Path) -> None:
    """Run the contenders in turn. Each is a list of commands whose times add up; the first is the yardstick."""
    runs: dict[str, list[tuple[float, int]]] = {name: [] for name in contenders}
    for _ in range(repeats):
        for name, commands in contenders.items():
            ended = [measure(list(map(str, command)), 600, scratch / "log") for command in commands]
            if any(one.get("exit_code") != 0 for one in ended):
                sys.exit(f"{name} failed: {(scratch / 'log').read_text()}")
            runs[name].append((sum(one["seconds"] for one in ended), max(one["peak_bytes"] for one in ended)))
    print(f"{title} (median of {repeats})")
    medians = {name: [statistics.median(column) for column in zip(*found, strict=True)] for name, found in runs.items()}
    base_seconds, base_peak = next(iter(medians.values()))
    for name, (seconds, peak) in medians.items():
        print(
            f"  {name:22} {seconds:7.3f} s ({seconds / base_seconds:.3f})  {peak / 1e6:.0f} MB ({peak / base_peak:.2f})"
        )


def generated(scratch: Path, **knobs: int) -> list[Path]:
    name = "_".join(map(str, knobs.values()))
    model = save_instance(scratch, name, generate(1, like="b_10", **knobs))
    print(f"generated {knobs}: {model.stat().st_size / 1e6:.1f} MB")
    return [model, *[scratch / f"assignment_{name}.txt"] * 2]


def main(official: str, folder: Path, scratch: Path) -> None:
    def files(name: str) -> list[Path]:
        return [folder / f"model_{name}.txt", folder / f"assignment_{name}.txt"]

    for package in (checker, mrp_suite):  # as pip does, unless the install is editable
        compileall.compile_dir(package.__path__[0], quiet=1)
    large = [scratch / "model_b_10.txt", *[scratch / "assignment_b_10.txt"] * 2]  # unpacked, for the other program
    write_instance(read_instance(models_in(folder)["b_10"]), *large[:2])
    compare("b_10", {"official": [[official, *large]], "mrp check": [[*MRP, *large]]}, 11, scratch)

    b_9 = read_instance(*files("b_9"))
    best, solutions = b_9.original, [scratch / f"solution_{number}.txt" for number in range(100)]
    for seed, path in enumerate(solutions):
        best = heuristic.solve(b_9, iterations=20, algorithm="smart", seed=seed, start=best).assignment
        write_solution(path, best)
    each: Commands = [[official, *files("b_9"), path] for path in solutions]
    compare("100 solutions of b_9", {"official": each, "mrp check": [[*MRP, *files("b_9"), *solutions]]}, 1, scratch)

    imports: Commands = [[sys.executable, "-c", "import numpy, rich.console, rich.table"]]
    compare(
        "a1_1", {"import numpy and rich": imports, "mrp check": [[*MRP, *files("a1_1"), files("a1_1")[1]]]}, 15, scratch
    )

    few = generated(scratch, processes=50_000, machines=500)
    many = generated(scratch, processes=500_000, machines=500, services=48_960)
    compare("Ten times the processes", {"50,000": [[*MRP, *few]], "500,000": [[*MRP, *many]]}, 3, scratch)
    small = generated(scratch, processes=5_000, machines=1_580, services=490, dependencies=4_000)
    compare("Ten times the file size", {"5 MB": [[*MRP, *small]], "51 MB": [[*MRP, *large]]}, 3, scratch)


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as temporary:
        main(sys.argv[1], Path(sys.argv[2]), Path(temporary))
