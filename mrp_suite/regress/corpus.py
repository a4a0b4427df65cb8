"""Instances with proven optima: the built-in tiers, fresh tiny ones, and a user's own."""

from collections.abc import Collection
from pathlib import Path
from typing import NamedTuple

from checker import Instance, check, read_instance
from checker.briefness import brief
from checker.errors import require_choice
from mrp_suite.documents import read_document
from mrp_suite.generating.planting.planter import plant
from mrp_suite.generating.relevance import is_reachable
from mrp_suite.generating.tiny import costly_instance, tiny_instance
from reference_mip import solve_exhaustive

FORMAT, VERSION = "mrp-corpus", 1
TIERS = ("tiny", "medium", "large")
_COSTLY_EVERY = 4  # seeds
_LARGE = (  # the knobs of each planted instance; its seed is its place here
    {"processes": 1_000, "machines": 50, "services": 300},
    {"processes": 1_000, "machines": 100, "services": 170, "resources": 12, "transient": 4, "locations": 25},
    {"processes": 5_000, "machines": 100, "services": 2_500, "resources": 6, "transient": 2, "locations": 10},
    {"processes": 10_000, "machines": 300, "services": 2_000, "resources": 4, "locations": 30, "neighbourhoods": 5},
    {"processes": 20_000, "machines": 500, "services": 1_700, "resources": 6, "transient": 0, "locations": 50},
)


@brief
class Case(NamedTuple):
    name: str
    instance: Instance
    optimum: int  # a lower bound, if no `solution` meets it
    solution: list[int]  # an optimal one; empty if none is known
    reachable: bool  # false only where it is shown that no feasible shifts and swaps lead there from the original


def folder(tier: str = "tiny") -> Path:
    """A wheel holds the fixtures inside the package, a checkout beside it."""
    package = Path(__file__).parents[1]
    fixtures = package / "fixtures" if (package / "fixtures").is_dir() else package.parent / "fixtures"
    return fixtures if tier == "tiny" else fixtures / tier


def corpus(tier: str = "tiny") -> list[Case]:
    """The built-in cases, each with its `name`, `instance`, `optimum` and `solution`.

    Parameters
    ----------
    tier
        "tiny", "medium" or "large".
    """
    require_choice("tier", tier, TIERS)
    if tier == "large":
        return [_planted_case(seed, knobs) for seed, knobs in enumerate(_LARGE)]
    index = read_document(folder(tier) / "optima.json", FORMAT, VERSION, {"instances": dict})["instances"]
    return [Case(name, read_instance(folder(tier) / f"model_{name}.txt"), **facts) for name, facts in index.items()]


def _planted_case(seed: int, knobs: dict) -> Case:
    instance, solution, optimum, _ = plant(seed, **knobs)
    return Case(f"p{instance.num_processes}_m{instance.num_machines}", instance, optimum, solution.tolist(), True)


def prove(name: str, instance: Instance) -> Case:
    """Find the optimum by exhaustive search, and have the checker confirm its cost."""
    result = solve_exhaustive(instance)
    report = check(instance, result.assignment)
    if result.assignment is None or not report.feasible or report.cost != result.cost:
        raise AssertionError(f"{name}: exhaustive search and the checker disagree; this is a bug")
    optimum = report.cost.total
    return Case(name, instance, optimum, result.assignment.tolist(), is_reachable(instance, optimum))


def random_cases(count: int, seed: int, baseline: Collection[str] = ()) -> list[Case]:
    """`baseline` has digests of instances. One that has a seed's plain instance, and not its costly one, gets that."""
    cases = []
    for number in range(seed, seed + count):
        instance = tiny_instance(number)
        if number % _COSTLY_EVERY == _COSTLY_EVERY - 1:
            costly = costly_instance(number)
            instance = instance if instance.digest in baseline and costly.digest not in baseline else costly
        cases.append(prove(f"seed_{number}", instance))
    return cases
