"""The MIP as a part of a search, with every answer of the solver held against integer arithmetic."""

import math
import time
from typing import Any

from checker.instance import Cost, Instance
from reference_mip.model import Model
from reference_mip.search_state import Board, Claim, Turn
from reference_mip.solvers import backend
from reference_mip.solvers.trust import distrust

_ROUNDS = 200


def ask_solver(board: Board, turn: Turn, solver: str = backend.HIGHS) -> str:
    """Offer the solver's solutions, and its bound if that is trusted and closes the gap. Else say why not."""
    began, model = time.monotonic(), Model(board.instance)
    reading = (time.monotonic() - began) / 2  # the answer back takes about half as long as building the model did
    bound = claimed_bound(board, model, solver, turn.until - reading)
    if reason := distrust(board.instance, solver):
        return reason
    if bound < board.total:
        return f"{solver} did not run to its end, or its bound does not hold up in integers"
    board.offer_bound(Claim(bound, "mip", is_exact=False))
    return ""


def claimed_bound(board: Board, model: Model, solver: str, deadline: float) -> float:
    """Offer the solver's solutions. Its bound is -inf unless it ran to its end, and no known solution refutes it."""
    bound: float = -math.inf
    excluded: list[list[int]] = []
    for _ in range(_ROUNDS):
        start = board.incumbent.assignment.tolist() if board.incumbent and not excluded else None
        answer = backend.run(model, solver, deadline, start, board.is_over)
        if answer.assignment:
            board.offer(answer.assignment)
        claimed = backend.whole_bound(answer.bound) if math.isfinite(answer.bound) else answer.bound
        if claimed > board.total and board.incumbent and board.incumbent.assignment.tolist() not in excluded:
            return -math.inf
        bound = max(bound, min(claimed, board.total))  # the claim is about the assignments that are left
        if not math.isfinite(claimed) or not answer.assignment or bound >= board.total:
            break
        # Within its tolerances the solver saw this assignment as cheaper than it is, or as feasible. Its true cost
        # is known now, so the search goes on without it.
        model.exclude(answer.assignment, f"seen_{len(excluded)}")
        excluded.append(answer.assignment)
    return bound


def relax(board: Board, turn: Turn) -> str:
    """Offer the LP's bound, if HiGHS is trusted here. Else say why not."""
    model = Model(board.instance, relaxed=True)
    if reason := distrust(board.instance, backend.HIGHS):
        return reason
    bound = backend.run(model, backend.HIGHS, turn.until, None, board.is_over).bound
    if bound > -math.inf:
        board.offer_bound(Claim(bound if bound == math.inf else backend.whole_bound(bound), "lp", is_exact=False))
    return ""


def model_cost(instance: Instance, assignment: Any) -> Cost | None:
    """What the IP's own rows and objective make of a fixed assignment: its terms, rounded, or None if infeasible."""
    model = Model(instance)
    model.fix(instance.assignment(assignment).tolist())
    if backend.run(model, backend.HIGHS, math.inf, None, lambda: False).bound == math.inf:
        return None
    return Cost(
        **{name: sum(cost * round(x.varValue or 0) for x, cost in terms) for name, terms in model.terms.items()}
    )
