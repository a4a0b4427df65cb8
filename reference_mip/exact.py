"""Solving the binary IP, with every answer of the solver held against integer arithmetic."""

import math
import os
import threading
import time
from typing import Any

from checker.errors import InputError, UnsupportedError
from checker.files.atomic import replacing
from checker.instance import Cost, Instance
from reference_mip.aggregate import aggregate_bound
from reference_mip.incumbent import Incumbent
from reference_mip.mip import backend
from reference_mip.mip.model import Model
from reference_mip.mip.trust import distrust
from reference_mip.results import ExactResult, conclude

_ROUNDS = 200
_TRUSTED_SHARE, _DISTRUSTED_SHARE = 0.85, 0.5  # of the time, for the solver; the rest is for a certified bound
_DIGITS = {"lp": 12, "mps": 13}  # that PuLP writes of a number


def solve_exact(
    instance: Instance,
    *,
    time_limit: float | None = None,
    solver: str = backend.HIGHS,
    start: Any = None,
    stop: threading.Event | None = None,
) -> ExactResult:
    """Solve the IP from `start` (default: the original). The status is `optimal` only if the bound meets the cost.

    The solver's bound counts only if it ran to its end and is trusted on this instance. Otherwise the bound is a
    certified one, and the result's `caveat` says why.
    """
    began = time.monotonic()
    first = ask_solver(instance, solver, time_limit, start, stop)
    if not first.caveat:
        return first
    from reference_mip.proving.search import prove

    left = None if time_limit is None else max(0.0, began + time_limit - time.monotonic())
    result = prove(instance, time_limit=left, start=first.assignment, stop=stop)
    result.caveat = first.caveat
    return result


def ask_solver(
    instance: Instance, solver: str, time_limit: float | None, start: Any, stop: threading.Event | None
) -> ExactResult:
    """The solver's part of the time. If its bound does not count, the result has the aggregate one, and a caveat."""
    began = time.monotonic()
    solver, model = backend.find_solver(solver), Model(instance)
    incumbent = Incumbent(model.rules)
    if start is not None and not incumbent.offer(instance.assignment(start, "start").tolist(), strictly=False):
        raise InputError("the starting solution is infeasible; checker.check lists its violations")
    # Reading the answer back takes about half as long as building the model did.
    span = math.inf if time_limit is None else time_limit - (time.monotonic() - began) / 2
    caveat = distrust(instance, solver)
    share = _DISTRUSTED_SHARE if caveat else _TRUSTED_SHARE
    bound = search(model, solver, incumbent, began + share * span, stop)
    if bound >= incumbent.total and not caveat:
        return conclude(incumbent.best, incumbent.cost, None if bound == math.inf else int(bound), certified=False)
    caveat = caveat or f"{solver} did not run to its end, or its bound does not hold up in integers"
    return conclude(incumbent.best, incumbent.cost, aggregate_bound(instance), certified=True, caveat=caveat)


def search(model: Model, solver: str, incumbent: Incumbent, deadline: float, stop: threading.Event | None) -> float:
    """Improve the incumbent. Returns the bound that the solver claims, which is -inf unless it ran to its end."""
    bound: float = -math.inf
    for attempt in range(_ROUNDS):
        answer = backend.run(model, solver, deadline, incumbent.best if attempt == 0 else None, stop)
        if answer.assignment:
            incumbent.offer(answer.assignment)
        claimed = backend.whole_bound(answer.bound) if math.isfinite(answer.bound) else answer.bound
        if attempt == 0 and claimed > incumbent.total:
            break  # the solver contradicts a solution that we hold, so its bound is worth nothing
        bound = max(bound, claimed)
        if not math.isfinite(claimed) or not answer.assignment or bound >= incumbent.total:
            break
        # Within its tolerances the solver saw this assignment as cheaper than it is, or as feasible. Its true cost
        # is known now, so the search goes on without it.
        model.exclude(answer.assignment, f"seen_{attempt}")
    return bound


def model_cost(instance: Instance, assignment: Any) -> Cost | None:
    """What the IP's own rows and objective make of a fixed assignment: its terms, rounded, or None if infeasible."""
    model = Model(instance)
    model.fix(instance.assignment(assignment).tolist())
    if backend.run(model, backend.HIGHS, math.inf, None, None).bound == math.inf:
        return None
    return Cost(
        **{name: sum(cost * round(x.varValue or 0) for x, cost in terms) for name, terms in model.terms.items()}
    )


def write_model(instance: Instance, path: str | os.PathLike[str]) -> None:
    """Write the IP as an LP or MPS file, by the ending of the name. Every number is written exactly."""
    form = os.path.splitext(path)[1][1:].lower()
    if form not in _DIGITS:
        raise InputError(f"{os.fspath(path)}: the name must end in .lp or .mps")
    model = Model(instance)
    if model.largest_number >= 10 ** _DIGITS[form]:
        raise UnsupportedError(
            f"the model holds the number {model.largest_number:,}, but an {form.upper()} file keeps only "
            f"{_DIGITS[form]} digits, so {os.fspath(path)} was not written"
        )
    problem = model.problem
    with replacing(path) as draft:
        (problem.writeLP if form == "lp" else problem.writeMPS)(str(draft))
