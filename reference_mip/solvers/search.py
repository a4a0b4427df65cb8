"""The MIP and its LP relaxation as parts of a search. Every answer of the solver is evaluated again in integers."""

import math
import time
from typing import Any

from checker.instance import Cost, Instance
from mrp_jit.stopping import Stop
from reference_mip.free_part import FreePart
from reference_mip.model import Model, StoppedError
from reference_mip.search_state import LowerBound, SearchState
from reference_mip.solvers import backend
from reference_mip.solvers.trust import reason_to_distrust

_MAX_EXCLUDED = 200  # assignments that the solver misjudged


def solve_mip(state: SearchState, stop: Stop, threads: int, solver: str = backend.HIGHS, share: float = 1.0) -> str:
    """Offer the solver's solutions, and its bound if that is trusted and closes the gap. Else say why not."""
    began = time.monotonic()
    deadline = began + share * stop.seconds_left()
    try:
        model = Model(state.instance, stop=stop)
    except StoppedError:
        return "the run ended before the model was built"
    deadline -= (time.monotonic() - began) / 2  # reading the answer takes about half as long as building the model
    bound = claimed_bound(state, stop, model, solver, deadline, threads)
    if reason := reason_to_distrust(state.instance, solver):
        return reason
    if bound < state.upper_bound:
        return f"{solver} did not run to its end, or its bound does not hold up in integers"
    state.offer_bound(LowerBound(bound, "mip", is_exact=False))
    return ""


def claimed_bound(
    state: SearchState, stop: Stop, model: Model, solver: str, deadline: float, threads: int = 1
) -> float:
    """Offer the solver's solutions. Its bound is -inf unless it ran to its end, and no known solution refutes it."""
    bound: float = -math.inf
    excluded: list[list[int]] = []
    for _ in range(_MAX_EXCLUDED):
        start = state.incumbent.assignment.tolist() if state.incumbent and not excluded else None
        answer = backend.run(model, solver, deadline, start, stop, threads)
        if answer.assignment:
            state.offer(answer.assignment)
        claimed = backend.whole_bound(answer.bound)
        if claimed > state.upper_bound and state.incumbent and state.incumbent.assignment.tolist() not in excluded:
            return -math.inf
        bound = max(bound, min(claimed, state.upper_bound))  # the claim is about the assignments that are left
        if not math.isfinite(claimed) or not answer.assignment or bound >= state.upper_bound:
            break
        # Within its tolerances the solver saw this assignment as cheaper than it is, or as feasible. Its true cost
        # is known now, so the search goes on without it.
        model.exclude(answer.assignment, f"seen_{len(excluded)}")
        excluded.append(answer.assignment)
    return bound


def solve_lp(state: SearchState, stop: Stop, threads: int) -> str:
    """Offer the LP's bound, if HiGHS is trusted here. Else say why not."""
    try:
        model = Model(state.instance, relaxed=True, stop=stop)
    except StoppedError:
        return ""
    if reason := reason_to_distrust(state.instance, backend.HIGHS):
        return reason
    bound = backend.run(model, backend.HIGHS, time.monotonic() + stop.seconds_left(), None, stop, threads).bound
    if bound > -math.inf:
        state.offer_bound(LowerBound(backend.whole_bound(bound), "lp", is_exact=False))
    return ""


def model_cost(instance: Instance, assignment: Any, part: FreePart | None = None) -> Cost | None:
    """What the IP's own rows and objective make of a fixed assignment: its terms, rounded, or None if infeasible."""
    model = Model(instance, part)
    model.fix(instance.assignment(assignment).tolist())
    if backend.run(model, backend.HIGHS, math.inf, None, lambda: False).bound == math.inf:
        return None
    return Cost(**{name: _whole_value(term) for name, term in model.terms.items()})


def _whole_value(expression: Any) -> int:
    return int(expression.constant) + sum(int(cost) * round(x.varValue or 0) for x, cost in expression.items())
