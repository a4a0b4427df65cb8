"""Tiny instances with proven optima: the built-in ones, and fresh random ones."""

from pathlib import Path
from typing import NamedTuple

from checker import Instance, check, read_instance
from mrp_suite.documents import read_document
from mrp_suite.lab.relevance import is_reachable
from mrp_suite.lab.tiny import tiny_instance
from reference_mip import solve_exhaustive

FORMAT, VERSION = "mrp-corpus", 1


class Case(NamedTuple):
    name: str
    instance: Instance
    optimum: int
    solution: list[int]  # an optimal one
    reachable: bool  # by feasible shifts and swaps from the original


def folder() -> Path:
    """A wheel holds the fixtures inside the package, a checkout beside it."""
    package = Path(__file__).parents[1]
    return package / "fixtures" if (package / "fixtures").is_dir() else package.parent / "fixtures"


def corpus() -> list[Case]:
    """The built-in instances. `mrp corpus` proves their optima again."""
    index = read_document(folder() / "optima.json", FORMAT, VERSION, {"instances": dict})["instances"]
    return [Case(name, read_instance(folder() / f"model_{name}.txt"), **facts) for name, facts in index.items()]


def prove(name: str, instance: Instance) -> Case:
    """Find the optimum by exhaustive search, and have the checker confirm its cost."""
    result = solve_exhaustive(instance)
    report = check(instance, result.assignment)
    if result.assignment is None or not report.feasible or report.cost != result.cost:
        raise AssertionError(f"{name}: exhaustive search and the checker disagree; this is a bug")
    return Case(
        name, instance, report.cost.total, result.assignment.tolist(), is_reachable(instance, report.cost.total)
    )


def random_cases(count: int, seed: int) -> list[Case]:
    return [prove(f"seed_{number}", tiny_instance(number)) for number in range(seed, seed + count)]
