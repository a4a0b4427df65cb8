"""One thread's copy of the assignment, with its estimates and its tables to draw from."""

import numpy as np

from checker.instance import Array
from heuristic.plus.kernels.domains import Domains
from heuristic.plus.kernels.draws import COUNTS, Draws
from heuristic.plus.kernels.ejection import SCRATCH
from heuristic.plus.kernels.estimates import DRAWING_SETTINGS, FLOAT_SETTINGS, INTEGER_SETTINGS, Estimates
from heuristic.plus.kernels.kinds import DRAWS
from heuristic.plus.kernels.rollback import attach, follow, roll_back, undo_conflicts
from heuristic.plus.kernels.sweep import sweep
from heuristic.plus.kernels.trial import LONGEST
from heuristic.plus.kernels.window import ENTRIES, Window, open_window
from heuristic.plus.scales import Scales
from heuristic.plus.threads.penalties import Penalties
from heuristic.problem import Problem
from heuristic.state import new_state, record
from heuristic.vectors import padded

_THRESHOLDS = 2**12
_TARGETS = 2**20  # entries for the domains within one window
_CACHED = 2**14  # entries up to which the table of processes stays in the processor's cache


class Worker:
    def __init__(
        self, problem: Problem, scales: Scales, domains: Domains, penalties: Penalties, start: Array, rng: Array
    ) -> None:
        processes, machines = len(problem.home), len(problem.limit)
        self.problem = problem
        self.state = new_state(problem, start)
        self._by_size = scales.by_size
        self.estimates = Estimates(
            need=scales.signed_need,
            level=padded(problem.limit),
            sign=scales.sign,
            penalty=padded(penalties.of_rows),
            multiplier=padded(penalties.multiplier),
            unit=penalties.unit,
            min_penalty=penalties.least,
            max_penalty=penalties.most,
            service_penalty=penalties.of_services,
            reserve=np.zeros(len(problem.spread_min), np.int32),
            paid=np.zeros(processes),
            ring=np.zeros((processes, 2), np.int32),
            head=np.zeros(machines, np.int32),
            trial=np.zeros((LONGEST, 3), np.int64),
            settings=record(INTEGER_SETTINGS, FLOAT_SETTINGS + DRAWING_SETTINGS),
        )
        by_service, service_starts = _groups(problem.service, len(problem.spread_min))
        by_home, home_starts = _groups(problem.home, machines)
        self.draws = Draws(
            kinds=np.zeros(DRAWS, np.int32),
            processes=np.zeros(max(processes, _CACHED), np.int32),
            machines=np.zeros(ENTRIES * machines, np.int32),
            by_size=np.zeros(processes, np.int32),
            rank=np.zeros(processes, np.int32),
            counts=record(COUNTS),
            is_own=np.ones(machines, bool),
            thresholds=-np.log((np.arange(_THRESHOLDS, dtype=np.float32) + 0.5) / _THRESHOLDS),
            size=scales.size,
            alike=scales.alike,
            by_service=by_service,
            service_starts=service_starts,
            by_home=by_home,
            home_starts=home_starts,
            domains=domains,
            targets=np.zeros(_TARGETS, np.int32),
            target_spans=np.zeros((processes, 2), np.int32),
            scratch=np.zeros(SCRATCH, np.int32),
            rng=rng,
        )
        self._is_suspect = penalties.is_suspect
        self._weights = np.zeros(max(processes, machines))
        self.estimates.settings.move_penalty = scales.typical_size if problem.max_moves < processes else 0.0
        attach(problem, self.state, self.estimates)

    def follow(self, assignment: Array) -> None:
        follow(self.problem, self.state, self.estimates, assignment)

    def undo_conflicts(self, merged: Array, before: Array) -> None:
        """Of what several threads made of `before`. Only sending a process home to another's machine makes one."""
        undo_conflicts(self.draws, merged, before, np.empty(len(self.problem.limit), np.int64))

    def roll_back(self, feasible: Array, only_services: bool = False) -> None:
        """The smallest processes go back first, as they upset the least there."""
        roll_back(self.problem, self.state, self.estimates, self.draws, feasible, self._by_size, only_services)

    def sweep(self, machines: Array, processes: Array, pressure: Array, halt: Array, work: int) -> None:
        """Draw moves among these machines and processes. Any machine that is `draws.is_own` may be changed."""
        window = Window(machines, processes, pressure, self._is_suspect, self._weights)
        open_window(self.problem, self.state, self.estimates, self.draws, window)
        sweep(self.problem, self.state, self.estimates, self.draws, machines, halt, work)


def _groups(key: Array, count: int) -> tuple[Array, Array]:
    order = np.argsort(key, kind="stable")
    return order.astype(np.int32), key[order].searchsorted(np.arange(count + 1))
