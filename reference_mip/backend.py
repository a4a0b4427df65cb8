"""Handing a model to a solver, alike under PuLP 3 and 4.

PuLP 3 reports "Optimal" after a time limit, so its status is never believed: HiGHS is asked for its own bound, and
another solver's claim counts only if it says that the solution is optimal and it ended before the limit.
"""

import math
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import highspy
import numpy as np
import pulp

from checker.errors import InputError, excerpt
from reference_mip.model import Model

HIGHS = "HiGHS"
_PULP_4 = not hasattr(pulp, "LpStatus")
_PATIENCE = 0.2  # seconds that HiGHS gets to heed an interrupt
_HIGHS_OPTIONS = {
    # The defaults stop within 1e-4 of the optimum, and let 1e-6 of a process of size 1e6 go unplaced.
    "mip_rel_gap": 0.0,
    "mip_abs_gap": 0.25,
    "mip_feasibility_tolerance": 1e-8,
}


class Answer(NamedTuple):
    bound: float  # on the model as given: inf if it is infeasible, -inf if nothing is known
    finished: bool
    assignment: list[int] | None = None  # not yet evaluated


def find_solver(name: str) -> str:
    """PuLP's spelling of an available solver's name."""
    if name.lower() == HIGHS.lower():
        return HIGHS
    available = {known.lower(): known for known in pulp.listSolvers(onlyAvailable=True)}
    if name.lower() not in available:
        raise InputError(f"solver {excerpt(name)} is not available; PuLP finds {', '.join(available.values())}")
    return available[name.lower()]


def run(
    model: Model, solver: str, deadline: float, start: Sequence[int] | None, stop: threading.Event | None
) -> Answer:
    if time.monotonic() >= deadline or (stop and stop.is_set()):
        return Answer(-math.inf, False)
    values = [(x, float(m == start[p])) for p, row in enumerate(model.x) for m, x in row.items()] if start else []
    if solver == HIGHS:
        highs = _Highs(deadline, values, stop)
        with suppress(_AbandonedError):
            model.problem.solve(highs)
        solution = highs.solution
        return highs.answer._replace(assignment=model.assignment(lambda x: solution[_column(x)]) if solution else None)
    for x, value in values:
        x.setInitialValue(value)
    return _run_other(model, solver, deadline, bool(values))


class _AbandonedError(Exception):
    """HiGHS was asked to stop, and is left to do so by itself."""


def _column(variable: Any) -> int:
    return variable.id if _PULP_4 else variable.index


class _Highs(pulp.HiGHS):
    """Adds what PuLP 3 lacks: a start, a deadline that counts the loading, interrupts, and the bound."""

    def __init__(self, deadline: float, start: list[tuple[Any, float]], stop: threading.Event | None) -> None:
        super().__init__(msg=False, **_HIGHS_OPTIONS)
        self.deadline, self.start, self.stop = deadline, start, stop
        self.answer = Answer(-math.inf, False)
        self.solution: list[float] = []

    def _run_until(self, highs: Any, stop: threading.Event) -> None:
        """HiGHS can go minutes without a look at its interrupt, so it runs aside while its progress is noted."""

        def note_bound(call: Any) -> None:
            self.answer = Answer(call.data_out.mip_dual_bound, False)

        def note_solution(call: Any) -> None:
            self.solution = list(call.data_out.mip_solution)

        for event in (highs.cbSimplexInterrupt, highs.cbIpmInterrupt, highs.cbMipInterrupt):
            event.subscribe(lambda call: call.interrupt() if stop.is_set() else None)
        highs.cbMipInterrupt.subscribe(note_bound)
        highs.cbMipImprovingSolution.subscribe(note_solution)
        thread = threading.Thread(target=highs.run, daemon=True)
        thread.start()
        while thread.is_alive() and not stop.is_set():
            thread.join(0.05)
        thread.join(_PATIENCE)
        if thread.is_alive():
            raise _AbandonedError

    def callSolver(self, lp: Any, **_: Any) -> None:
        highs = lp.solverModel
        if self.start:
            columns = np.array([_column(x) for x, _ in self.start], np.int32)
            highs.setSolution(len(columns), columns, np.array([value for _, value in self.start]))
        highs.setOptionValue("time_limit", max(0.01, self.deadline - time.monotonic()))
        if self.stop:
            self._run_until(highs, self.stop)
        else:
            highs.run()
        self.answer = Answer(-math.inf, False)
        self.solution = list(highs.getSolution().col_value) if highs.getSolution().value_valid else []
        status, info, known = highs.getModelStatus(), highs.getInfo(), highspy.HighsModelStatus
        if status in (known.kInfeasible, known.kUnboundedOrInfeasible):  # no cost is negative, so it is not unbounded
            self.answer = Answer(math.inf, True)
        elif lp.isMIP() and status in (known.kOptimal, known.kTimeLimit, known.kInterrupt):
            self.answer = Answer(info.mip_dual_bound, status == known.kOptimal)
        elif status == known.kOptimal:
            self.answer = Answer(info.objective_function_value, True)


def _run_other(model: Model, name: str, deadline: float, warm: bool) -> Answer:
    from inspect import signature

    kind = type(pulp.getSolver(name, msg=False))
    limit = None if deadline == math.inf else max(1, int(deadline - time.monotonic()))
    wanted = {"msg": False, "timeLimit": limit, "gapRel": 0.0, "warmStart": warm}
    began = time.monotonic()
    try:
        outcome = model.problem.solve(kind(**{k: v for k, v in wanted.items() if k in signature(kind).parameters}))
    except pulp.PulpSolverError as error:
        raise InputError(f"solver {name} failed: {error}") from None
    if _PULP_4:
        optimal, infeasible = (
            outcome.status == pulp.LpSolveStatus.Optimal,
            outcome.status == pulp.LpSolveStatus.Infeasible,
        )
    else:
        optimal, infeasible = model.problem.sol_status == pulp.LpSolutionOptimal, outcome == pulp.LpStatusInfeasible
    found = model.assignment(lambda x: x.varValue or 0)
    if not (optimal or infeasible) or (limit and time.monotonic() - began >= limit):
        return Answer(-math.inf, False, found)
    if infeasible:
        return Answer(math.inf, True)
    return Answer(sum(cost * (x.varValue or 0) for terms in model.terms.values() for x, cost in terms), True, found)


def whole_bound(bound: float) -> int:
    """The least whole cost that a solver's bound allows, with a margin for its rounding errors."""
    return math.ceil(bound - 0.5 - 1e-13 * abs(bound))
