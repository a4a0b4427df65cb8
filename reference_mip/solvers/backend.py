"""Handing a model to a solver, alike under PuLP 3 and 4.

PuLP 3 reports "Optimal" after a time limit, so its status alone is never believed: a run counts as finished only if
the solver says so too, and it ended before the limit and with no request to stop. See also trust.py.
"""

import math
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from inspect import signature
from typing import Any, NamedTuple

import highspy
import numpy as np
import pulp

from checker.errors import InputError, excerpt
from reference_mip.model import Model
from reference_mip.solvers.programs import programs_ended_once
from reference_mip.solvers.trust import PULP_4

HIGHS = "HiGHS"
_POLL = 0.05  # seconds between looks at whether a solver is still wanted
_PATIENCE = 0.2  # seconds that it gets to heed an interrupt
_HIGHS_OPTIONS = {
    # The defaults stop within 1e-4 of the optimum, and let 1e-6 of a process of size 1e6 go unplaced.
    "mip_rel_gap": 0.0,
    "mip_abs_gap": 0.25,
    "mip_feasibility_tolerance": 1e-8,
}
# PuLP 3 drops a gap of zero for Gurobi as false, so it is given under Gurobi's own name.
# CP-SAT would take Ctrl-C for itself, and the run would go on.
_OWN_OPTIONS: dict[str, dict[str, Any]] = {
    "GUROBI": {"MIPGap": 0.0, "IntFeasTol": 1e-9},
    "CPSAT": {"catch_sigint_signal": False},
}
_OWN_THREADS = {"GUROBI": "Threads", "CPSAT": "num_workers"}  # where PuLP passes any option on
_SINGLE_THREADED = ("SCIP_PY", "SCIP_CMD")  # PuLP takes a number for them, and warns of it


class SolverAnswer(NamedTuple):
    bound: float  # on the model as given: inf if it is infeasible, -inf unless the run came to its end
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
    model: Model, solver: str, deadline: float, start: Sequence[int] | None, stop: Callable[[], bool], threads: int = 1
) -> SolverAnswer:
    if time.monotonic() >= deadline or stop():
        return SolverAnswer(-math.inf)
    values = [(x, float(m == start[p])) for p, row in model.x.items() for m, x in row.items()] if start else []
    if solver == HIGHS:
        highs = _Highs(deadline, values, stop, threads)
        with suppress(_AbandonedError):
            model.problem.solve(highs)
        solution = highs.solution
        return SolverAnswer(highs.bound, model.rounded(lambda x: solution[_column(x)]) if solution else None)
    for x, value in values:
        x.setInitialValue(value)
    return _run_other(model, solver, deadline, bool(values), stop, threads)


class _AbandonedError(Exception):
    """HiGHS was asked to stop, and is left to do so by itself."""


def _column(variable: Any) -> int:
    return variable.id if PULP_4 else variable.index


class _Highs(pulp.HiGHS):
    """Adds what PuLP 3 lacks: a start, a deadline that counts the loading, interrupts, and the bound."""

    def __init__(self, deadline: float, start: list[tuple[Any, float]], stop: Callable[[], bool], threads: int) -> None:
        super().__init__(msg=False, threads=threads, **_HIGHS_OPTIONS)
        self.deadline, self.start, self.stop = deadline, start, stop
        self.bound = -math.inf
        self.solution: list[float] = []

    def _run_aside(self, highs: Any) -> None:
        """HiGHS can go minutes without a look at its limit, so it runs aside while its solutions are noted."""

        def note_solution(call: Any) -> None:
            self.solution = list(call.data_out.mip_solution)

        is_unwanted = threading.Event()
        for event in (highs.cbSimplexInterrupt, highs.cbIpmInterrupt, highs.cbMipInterrupt):
            event.subscribe(lambda call: call.interrupt() if is_unwanted.is_set() else None)
        highs.cbMipImprovingSolution.subscribe(note_solution)
        has_ended = threading.Event()

        def solve() -> None:
            try:
                highs.run()
            finally:
                has_ended.set()

        try:
            threading.Thread(target=solve, daemon=False).start()  # Python would abort if it left while HiGHS runs
            while not has_ended.is_set() and not self.stop() and time.monotonic() < self.deadline:
                has_ended.wait(_POLL)
        finally:  # also at Ctrl-C
            is_unwanted.set()
            has_ended.wait(_PATIENCE)
        if not has_ended.is_set():
            raise _AbandonedError

    def callSolver(self, lp: Any, **_: Any) -> None:
        highs = lp.solverModel
        if self.start:
            columns = np.array([_column(x) for x, _ in self.start], np.int32)
            highs.setSolution(len(columns), columns, np.array([value for _, value in self.start]))
        highs.setOptionValue("time_limit", max(0.01, self.deadline - time.monotonic()))
        self._run_aside(highs)
        self.solution = list(highs.getSolution().col_value) if highs.getSolution().value_valid else []
        status, info, known = highs.getModelStatus(), highs.getInfo(), highspy.HighsModelStatus
        if status in (known.kInfeasible, known.kUnboundedOrInfeasible):  # no cost is negative, so it is not unbounded
            self.bound = math.inf
        elif status == known.kOptimal:
            self.bound = info.mip_dual_bound if lp.isMIP() else info.objective_function_value


def _run_other(
    model: Model, name: str, deadline: float, warm: bool, stop: Callable[[], bool], threads: int = 1
) -> SolverAnswer:
    limit = None if deadline == math.inf else max(1, int(deadline - time.monotonic()))
    began = time.monotonic()
    try:
        with programs_ended_once(stop):
            outcome = model.problem.solve(_configured(name, limit, warm, threads, stop))
    except Exception as error:  # each solver's library has errors of its own
        if stop():  # a program that was ended may have left no file
            return SolverAnswer(-math.inf)
        cause = str(error).strip().splitlines() or [type(error).__name__]
        raise InputError(f"solver {name} failed: {cause[0]}") from None
    if PULP_4:
        optimal = outcome.status in (pulp.LpSolveStatus.Optimal, pulp.LpSolveStatus.GapLimit)  # the gap asked for is 0
        infeasible = outcome.status == pulp.LpSolveStatus.Infeasible
    else:
        optimal = model.problem.sol_status == pulp.LpSolutionOptimal
        infeasible = outcome == pulp.LpStatusInfeasible
    found = model.rounded(lambda x: x.varValue or 0)
    was_stopped = stop() or (limit and time.monotonic() - began >= limit)
    if was_stopped or not (optimal or infeasible):
        return SolverAnswer(-math.inf, found)
    if infeasible:
        return SolverAnswer(math.inf)
    return SolverAnswer(sum(cost * (x.varValue or 0) for x, cost in model.problem.objective.items()), found)


def _configured(name: str, limit: int | None, warm: bool, threads: int, stop: Callable[[], bool]) -> Any:
    kind = type(pulp.getSolver(name, msg=False))
    wanted = {"msg": False, "timeLimit": limit, "gapRel": 0.0, "gapAbs": 0.0, "warmStart": warm}
    if name not in _SINGLE_THREADED:
        wanted["threads"] = threads
    options = {key: value for key, value in wanted.items() if key in signature(kind).parameters}
    if name in _OWN_THREADS:
        options[_OWN_THREADS[name]] = threads
    solver = kind(**options, **_OWN_OPTIONS.get(name, {}))
    if name == "SCIP_PY":
        solver.callSolver = lambda lp, **_: _run_scip(lp.solverModel, stop)
    return solver


def _run_scip(scip: Any, stop: Callable[[], bool]) -> None:
    """PuLP's own call holds the GIL, so that no signal is heeded until SCIP ends."""
    has_ended = threading.Event()

    def watch() -> None:
        while not has_ended.wait(_POLL):
            if stop():
                with suppress(Exception):  # it cannot be interrupted in every stage
                    scip.interruptSolve()

    scip.setParam("misc/catchctrlc", False)
    threading.Thread(target=watch, daemon=True).start()
    try:
        getattr(scip, "optimizeNogil", scip.optimize)()  # older versions lack it
    finally:
        has_ended.set()


def whole_bound(bound: float) -> float:
    """The least whole cost that a solver's bound allows, with a margin for its rounding errors."""
    return math.ceil(bound - 0.5 - 1e-13 * abs(bound)) if math.isfinite(bound) else bound
