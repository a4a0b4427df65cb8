"""Solving the binary IP, with every answer of the solver held against integer arithmetic."""

import math
import os
import threading
import time
from typing import Any

import numpy as np

from checker.atomic import replacing
from checker.errors import InputError
from checker.instance import Cost, Instance
from reference_mip import backend
from reference_mip.aggregate import aggregate_bound
from reference_mip.model import Model
from reference_mip.results import ExactResult

_ROUNDS = 200


def solve_exact(
    instance: Instance,
    *,
    time_limit: float | None = None,
    solver: str = backend.HIGHS,
    start: Any = None,
    stop: threading.Event | None = None,
) -> ExactResult:
    """Solve the IP from `start` (default: the original). The status is `optimal` only if the bound meets the cost."""
    began = time.monotonic()
    solver, model = backend.find_solver(solver), Model(instance)
    # Reading the answer back takes about half as long as building the model did.
    deadline = math.inf if time_limit is None else began + time_limit - (time.monotonic() - began) / 2
    best: list[int] = (instance.original if start is None else instance.assignment(start, "start")).tolist()
    cost = model.rules.cost(best)
    if start is not None and cost is None:
        raise InputError("the starting solution is infeasible; checker.check lists its violations")

    bound: float = aggregate_bound(instance)
    for attempt in range(_ROUNDS):
        if cost and bound >= cost.total:
            break
        answer = backend.run(model, solver, deadline, best if cost and attempt == 0 else None, stop)
        found = answer.assignment
        found_cost = model.rules.cost(found) if found else None
        if found and found_cost and (cost is None or found_cost.total < cost.total):
            best, cost = found, found_cost
        proven = backend.whole_bound(answer.bound) if math.isfinite(answer.bound) else answer.bound
        if attempt == 0 and cost and proven > cost.total:
            break  # the solver contradicts a solution that we hold, so its bound is worth nothing
        bound = max(bound, proven)
        if not answer.finished or not found:
            break
        # Within its tolerances the solver saw this assignment as cheaper than it is, or as feasible. Its true cost
        # is known now, so the search goes on without it.
        model.exclude(found, f"seen_{attempt}")

    if cost is None:
        return ExactResult(
            *(("infeasible", None, None, None) if bound == math.inf else ("unknown", None, None, int(bound)))
        )
    return ExactResult(
        "optimal" if bound >= cost.total else "feasible", np.array(best), cost, int(min(bound, cost.total))
    )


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
    """Write the IP as an LP or MPS file, by the ending of the name."""
    form = os.path.splitext(path)[1][1:].lower()
    if form not in ("lp", "mps"):
        raise InputError(f"{os.fspath(path)}: the name must end in .lp or .mps")
    problem = Model(instance).problem
    with replacing(path) as draft:
        (problem.writeLP if form == "lp" else problem.writeMPS)(str(draft))
