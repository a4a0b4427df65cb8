"""Cross-validation: the checker, the exact methods, the bounds and the heuristics, compared on one instance."""

import time
from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

import numpy as np

import heuristic
from checker import Certificate, Cost, InputError, Instance, UnsupportedError, check
from checker.arguments import validated
from checker.briefness import brief
from checker.clusters.cluster import as_tables
from checker.errors import excerpt
from checker.instance import Array, plain
from checker.proof.claim import Scope
from checker.proof.verifier import verified_claim
from mrp_jit.cache import DisabledJitError
from mrp_suite.solving.exact import exact
from mrp_suite.solving.run import NEVER_SEARCHED
from reference_mip import lower_bound, prove, solve_exact, solve_exhaustive
from reference_mip.certified.branch_and_bound.rows import require_small
from reference_mip.certified.branch_and_price.repetition import has_few_types
from reference_mip.certified.engines import BRANCH_AND_PRICE
from reference_mip.evaluation import Evaluator
from reference_mip.exhaustive import is_enumerable
from reference_mip.free_part import FreePart, free_part
from reference_mip.methods import NOTHING_TO_BOUND
from reference_mip.solvers.search import model_cost

BOUNDS = ("aggregate", "lp", "prices", "decomposition", BRANCH_AND_PRICE)
PARTS = ("exhaustive", "mip", "proof", *heuristic.ALGORITHMS, *BOUNDS, "run", "fixed")
TINY = 2_000_000  # assignments, up to which exhaustive search runs and the heuristics get an iteration budget
ITERATIONS = {"smart": 30_000, "smart-static": 30_000, "smart-plus": 2_000_000}
_SAMPLES, _FIXED = 40, 8  # assignments that are evaluated, and how many of them are also fixed in the MIP
_FIXED_PAIRS = 2_000  # up to which that is done in the whole MIP, and not only in a part
_FREE = 6  # processes in that part, at most
_EARLY = 0.25  # of the time limit. A part that is short of time may keep half of it for its last steps


class Disagreement(NamedTuple):
    part: str
    message: str
    costs: dict[str, Cost | None]  # who said what; None is "infeasible"
    assignment: list[int] | None = None


@brief
class Crosscheck(NamedTuple):
    costs: dict[str, Cost]  # of the original and of each solver's solution, by the solver's own arithmetic
    bounds: dict[str, int]
    optimum: int | None
    skipped: dict[str, str]  # with the reason
    disagreements: list[Disagreement]
    unfinished: Sequence[str] = ()  # the exact parts that left a gap open, which contradicts nothing

    @property
    def agree(self) -> bool:
        return not self.disagreements

    @property
    def failing_parts(self) -> set[str]:
        return {item.part for item in self.disagreements}


@validated
def crosscheck(
    instance: Instance, *, seed: int = 0, time_limit: float = 10.0, parts: Collection[str] = PARTS
) -> Crosscheck:
    """Run the checker, the exact methods, the bounds and the heuristics, and compare them.

    Parameters
    ----------
    instance
        The problem.
    seed
        For the heuristics.
    time_limit
        In seconds, for each part.
    parts
        Which to run, as far as the instance's size allows.

    Returns
    -------
    Crosscheck
        Its `agree` is the verdict, and `disagreements` has who said what.
    """
    if not parts or isinstance(parts, str):
        raise InputError(f"parts: expected a list of some of {', '.join(PARTS)}, found {excerpt(parts)}")
    if unknown := set(parts) - set(PARTS):
        raise InputError(f"parts: {min(unknown)} is none of {', '.join(PARTS)}")
    if as_tables(instance).together or instance.is_rounded:  # the parts are compared on the arrays
        instance = plain(instance)
    validation = _CrossValidation(instance, seed, time_limit)
    steps: dict[str, Callable[[], None]] = {
        "exhaustive": validation.exhaustive,
        "mip": lambda: validation.exact("mip", solve_exact(instance, time_limit=time_limit)),
        "proof": validation.proof,
        **{name: partial(validation.heuristic, name) for name in heuristic.ALGORITHMS},
        **{name: partial(validation.bound, name) for name in BOUNDS},
        "run": validation.run,
        "fixed": validation.fixed,
    }
    for part in [part for part in PARTS if part in parts]:
        validation.began = time.monotonic()
        try:
            steps[part]()
        except (DisabledJitError, MemoryError):  # which say nothing about the part
            raise
        except UnsupportedError as error:
            validation.skipped[part] = str(error)
        except Exception as error:  # a part that fails on a legal instance is at odds with the others too
            validation.disagree(part, f"{part} raised {type(error).__name__}: {error}")
    validation.compare()
    found = validation.costs, validation.bounds, validation.optimum
    return Crosscheck(*found, validation.skipped, validation.disagreements, validation.unfinished)


class _CrossValidation:
    def __init__(self, instance: Instance, seed: int, time_limit: float) -> None:
        self.instance, self.seed, self.time_limit = instance, seed, time_limit
        self.tiny = is_enumerable(instance, TINY)
        self.threads = 1 if self.tiny else None
        self.original = check(instance, instance.original)
        self.costs = {"original": self.original.cost}
        self.solutions = [instance.original]
        self.bounds: dict[str, int] = {}
        self.optimum: int | None = None
        self.skipped: dict[str, str] = {}
        self.disagreements: list[Disagreement] = []
        self.unfinished: list[str] = []
        self.began = time.monotonic()  # of the part that runs

    def disagree(self, part: str, message: str, costs: Any = None, assignment: Array | None = None) -> None:
        machines = None if assignment is None else assignment.tolist()
        self.disagreements.append(Disagreement(part, message, costs or {}, machines))

    def compare_with_checker(self, part: str, who: str, assignment: Array, cost: Cost | None) -> None:
        report = check(self.instance, assignment)
        verdict = report.cost if report.feasible else None
        if verdict != cost:
            topic = "cost" if verdict and cost else "feasibility"
            message = f"{who} and the checker differ on an assignment's {topic}"
            self.disagree(part, message, {"checker": verdict, who: cost}, assignment)

    def proven_by(self, certificate: Certificate) -> int | None:
        return verified_claim(self.instance, certificate).bound_for(Scope(self.instance))

    def solution(self, part: str, assignment: Array, cost: Cost) -> None:
        self.costs[part] = cost
        self.solutions.append(assignment)
        self.compare_with_checker(part, part, assignment, cost)

    def exhaustive(self) -> None:
        if not self.tiny:
            raise UnsupportedError("too many assignments")
        self.exact("exhaustive", solve_exhaustive(self.instance, self.time_limit))

    def proof(self) -> None:
        require_small(self.instance)
        result = prove(self.instance, time_limit=self.time_limit, threads=self.threads)
        self.exact("proof", result)
        if not result.certificate or self.proven_by(result.certificate) != result.lower_bound:
            self.disagree("proof", f"the certificate of the proof search is not for its bound {result.lower_bound}")

    def run(self) -> None:
        """All parts together, as `mrp exact` has them. What a run would outlive is a disagreement here."""
        result = exact(self.instance, time_limit=self.time_limit, threads=self.threads)
        if result.stopped_by == "interrupt":
            raise KeyboardInterrupt
        self.exact("run", result)
        for caveat in result.caveats:
            if caveat != NEVER_SEARCHED:
                self.disagree("run", caveat)

    def exact(self, part: str, result: Any) -> None:
        if result.status in ("feasible", "unknown"):
            self.left_open(part)
        if result.assignment is None:
            self.compare_with_checker(part, part, self.instance.original, None)
            return
        self.solution(part, result.assignment, result.cost)
        self.bounds[part] = result.lower_bound
        if result.status == "optimal" and self.optimum is None:
            self.optimum = result.cost.total

    def left_open(self, part: str) -> None:
        """Only giving up early, on an instance that exhaustive search has solved, is a fault."""
        has_given_up = time.monotonic() - self.began < _EARLY * self.time_limit
        if has_given_up and "exhaustive" in self.costs and "exhaustive" not in self.unfinished:
            self.disagree(part, f"{part} gave up before its time limit, though exhaustive search proved the optimum")
        else:
            self.unfinished.append(part)

    def heuristic(self, name: str) -> None:
        if not self.original.feasible:
            raise UnsupportedError("the original is infeasible")
        iterations = {"iterations": ITERATIONS[name], "threads": 1}
        budget: dict[str, Any] = iterations if self.tiny else {"time_limit": self.time_limit}
        result = heuristic.solve(self.instance, algorithm=name, seed=self.seed, bound=self.optimum or 0, **budget)
        self.solution(name, result.assignment, result.cost)
        if result.cost.total > self.original.cost.total:
            costs = {"original": self.original.cost, name: result.cost}
            self.disagree(name, f"{name} is worse than the original", costs)

    def bound(self, method: str) -> None:
        try:
            bound = lower_bound(self.instance, method, time_limit=self.time_limit, threads=self.threads)
        except InputError as error:
            if str(error).startswith(NOTHING_TO_BOUND) and not self.original.feasible and len(self.solutions) == 1:
                raise UnsupportedError(NOTHING_TO_BOUND) from None
            raise
        self.bounds[method] = bound.value
        if bound.certificate and self.proven_by(bound.certificate) != bound.value:
            self.disagree(method, f"the certificate of {method} is not for its bound {bound.value:,}")
        if (
            method == BRANCH_AND_PRICE
            and self.tiny
            and has_few_types(self.instance)
            and bound.value < (self.optimum or 0)
        ):
            self.left_open(method)
        aggregate = self.original.lower_bound
        if bound.value < aggregate or (method == "aggregate" and bound.value != aggregate):
            message = f"the {method} bound is {bound.value:,}, but the checker's aggregate bound is {aggregate:,}"
            self.disagree(method, message)

    def fixed(self) -> None:
        """A row that is missing or too tight may leave the optimum alone, but not every nearby assignment."""
        instance = self.instance
        rng = np.random.default_rng(self.seed)
        evaluator = Evaluator(self.instance)
        kinds: dict[frozenset[str], list[Array]] = {}
        for sample in range(_SAMPLES):
            assignment = self.solutions[rng.integers(len(self.solutions))].copy()
            changed = rng.integers(instance.num_processes, size=1 + sample % 3)
            assignment[changed] = rng.integers(instance.num_machines, size=len(changed))
            self.compare_with_checker("fixed", "reference_mip", assignment, evaluator.cost(assignment.tolist()))
            kinds.setdefault(frozenset(v.kind for v in check(instance, assignment).violations), []).append(assignment)
        # A solution that breaks one constraint alone tests that constraint's rows.
        feasible = kinds.pop(frozenset(), [])
        chosen = [self.solutions[-1], *feasible[:3], *(kinds[key][0] for key in sorted(kinds, key=len))]
        with suppress(UnsupportedError):
            for assignment in chosen[:_FIXED]:
                if instance.num_processes * instance.num_machines <= _FIXED_PAIRS:
                    self.compare_with_checker("fixed", "the MIP's rows", assignment, model_cost(instance, assignment))
                cost = model_cost(instance, assignment, self.part_around(assignment, rng))
                self.compare_with_checker("fixed", "a sub-model's rows", assignment, cost)

    def part_around(self, assignment: Array, rng: np.random.Generator) -> FreePart:
        """A few processes are free, and begin elsewhere. Some are those that moved, and the others are fixed."""
        instance = self.instance
        count = rng.integers(1, min(_FREE, instance.num_processes) + 1)
        odds = np.where(assignment == instance.original, 1, instance.num_processes)
        free = rng.choice(instance.num_processes, count, replace=False, p=odds / odds.sum())
        around = assignment.copy()
        around[free] = rng.integers(instance.num_machines, size=count)
        return free_part(instance, around, free, assignment[free])

    def compare(self) -> None:
        feasible = {who: cost for who, cost in self.costs.items() if who != "original" or self.original.feasible}
        for method, bound in self.bounds.items():
            if below := {who: cost for who, cost in feasible.items() if cost.total < bound}:
                claims = {method: self.costs[method]} if method in self.costs else {}
                message = f"{method} says that nothing costs less than {bound:,}, but {min(below)} does"
                self.disagree(method, message, claims | below)
