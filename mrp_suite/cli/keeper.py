"""What `mrp solve` does while the search runs: it shows the progress, saves the best solution, and watches the gap."""

import argparse
import math
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from functools import cached_property

from checker import InputError, Instance, check, score
from heuristic import Progress
from mrp_suite import targets
from mrp_suite.cli.solution_file import SolutionFile
from mrp_suite.side_bound import SideBound
from mrp_suite.trace import Trace

_CHEAP_PAIRS = 100_000  # of a process and a machine, up to which a bound is worked out unasked
_TINY_PAIRS = 300  # likewise, however far the cost is from the aggregate bound
_NEAR = 0.01  # score points above the aggregate bound, from which a bound may well meet the cost
_UNASKED_SHARE = 0.35  # of the run, for a bound that nobody asked for
_SECONDS_WITHOUT_LIMIT = 60.0  # for the bound
_SAVING_SHARE = 1 / 50  # of the time, at most


def wants_bound(args: argparse.Namespace) -> bool:
    return args.gap is not None or bool(args.certificate)


def bound_is_cheap(args: argparse.Namespace, instance: Instance) -> bool:
    """Under a number of iterations the result must not depend on another thread's speed."""
    return args.iterations is None and instance.num_processes * instance.num_machines <= _CHEAP_PAIRS


class _Either(threading.Event):
    """An event that also counts as set once another one is."""

    def __init__(self, other: threading.Event) -> None:
        super().__init__()
        self._other = other

    def is_set(self) -> bool:
        return super().is_set() or self._other.is_set()


class Keeper:
    def __init__(self, args: argparse.Namespace, instance: Instance, stop: threading.Event) -> None:
        self._args, self._instance = args, instance
        self._original = check(instance, instance.original)
        self.output, self.trace = SolutionFile(args.output, instance), Trace()
        self.bound = SideBound(instance, args.gap or Fraction(0))
        self.is_over = _Either(stop)  # on a request to stop, or once the gap is closed
        self.save_seconds, self._due, self._saved_cost = 0.0, 0.0, math.inf

    def save(self, assignment: object, cost: int) -> None:
        began = time.monotonic()
        self.output.offer(self._instance.assignment(assignment), cost)
        if self._args.trace:
            with suppress(InputError):  # the last write reports it
                self.trace.write(self._args.trace)
        self._saved_cost, self.save_seconds = cost, time.monotonic() - began

    def observe(self, at: Progress, update: Callable[[str, float], None]) -> None:
        elapsed = time.monotonic() - self._args.began
        self.trace.add(elapsed, at)
        lb_score = score(at.best_cost, self._original.lower_bound, self._original.cost.total)
        update(f"{at.phase}  best {at.best_cost:,}  ROADEF_LB {lb_score:.4f}  T {at.temperature:.2g}", elapsed)
        if time.monotonic() >= self._due and (self._args.trace or at.best_cost < self._saved_cost):
            self.save(at.best, at.best_cost)
            self._due = time.monotonic() + max(1.0, self.save_seconds / _SAVING_SHARE)
        self.bound.best_cost = at.best_cost
        self._consider_bound(lb_score, (self._args.time_limit or _SECONDS_WITHOUT_LIMIT + elapsed) - elapsed)
        if self.bound.is_close_enough and (self._args.iterations is None or self._args.gap is not None):
            self.is_over.set()

    @cached_property
    def _may_bound(self) -> bool:
        return bound_is_cheap(self._args, self._instance) and targets.is_cached("bounds")

    def _consider_bound(self, lb_score: float, left: float) -> None:
        args, pairs = self._args, self._instance.num_processes * self._instance.num_machines
        if wants_bound(args):
            self.bound.start(left, may_branch=True)
        elif self._may_bound and (lb_score < _NEAR or pairs <= _TINY_PAIRS):
            may_branch = pairs <= _TINY_PAIRS and targets.is_cached("proofs")
            self.bound.start(min(left, _UNASKED_SHARE * args.time_limit), may_branch)
