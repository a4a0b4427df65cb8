"""`MoveEvaluator`: an assignment that is kept evaluated, for a search of one's own."""

import copy
from collections.abc import Iterable
from functools import cache
from operator import index
from typing import Any, Self, SupportsIndex

import numpy as np

from checker.arguments import validated
from checker.errors import InputError, excerpt
from checker.instance import Array, Cost, Instance
from heuristic.problem import lay_out

Move = Iterable[tuple[SupportsIndex, SupportsIndex]]
_FIRST_ROOM = 16  # pairs of a move, for which there is room at first


class MoveEvaluator:
    """An assignment, feasible or not, that is kept evaluated in exact integers under moves of any length.

    A move is a list of `(process, machine)`, made in that order. A bad one raises InputError, and changes nothing.
    One evaluator serves one thread; `copy` gives another.

    Parameters
    ----------
    instance
        The problem. UnsupportedError says that its costs could pass 2^61.
    assignment
        Where the processes are at first. By default, the original.
    """

    @validated
    def __init__(self, instance: Instance, assignment: Any = None) -> None:
        from heuristic.state import new_state  # here, so that importing the package loads no compiler
        from heuristic.trials import new_ledger

        machines = instance.assignment(instance.original if assignment is None else assignment, "assignment")
        self.instance = instance
        self._problem = lay_out(instance)
        self._state = new_state(self._problem, machines)
        self._ledger = new_ledger(instance, self._problem, machines)
        self._processes = instance.num_processes
        self._machines = instance.num_machines
        self._make_room(_FIRST_ROOM)
        self._try_move, self._judge_shifts, self._judge_swaps = _kernels(self._problem, self._state, self._ledger)
        self._snapshots: dict[str, Array] = {}
        self._cost, self._feasible = self._try([], keeps=False)

    def __repr__(self) -> str:
        return f"<MoveEvaluator: cost={self._cost}, feasible={self._feasible}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.instance, self.assignment)

    def __deepcopy__(self, _: object) -> Self:
        return self.copy()

    @property
    def cost(self) -> int:
        """The checker's total, feasible or not."""
        return self._cost

    @property
    def terms(self) -> Cost:
        """The same, term by term."""
        from heuristic.state import terms

        return terms(self.instance, self._problem, self._state)

    @property
    def feasible(self) -> bool:
        """Whether all five constraints hold."""
        return self._feasible

    @property
    def assignment(self) -> Array:
        """[process]: its machine. This and `usage` are read-only, and a later move does not change what you hold."""
        return self._snapshot("assignment", self._state.machine)

    @property
    def usage(self) -> Array:
        """[machine, resource]: what the processes there need."""
        return self._snapshot("usage", self._ledger.usage)

    @property
    def held(self) -> Array:
        """[machine, resource]: what the processes that have left still hold there, of a transient resource."""
        first = len(self._problem.weight)
        levels = self._state.level[:, first : first + self.instance.num_resources]
        return np.asarray(levels + self.instance.capacity - self._ledger.usage)

    def delta(self, move: Move) -> int:
        """The change in cost that the move would make, feasible or not."""
        return self._try(move, False)[0] - self._cost

    def allows(self, move: Move) -> bool:
        """Whether the assignment would be feasible after the move."""
        return self._try(move, False)[1]

    def apply(self, move: Move) -> list[tuple[int, int]]:
        """Make the move, feasible or not, and return the move that undoes it."""
        self._cost, self._feasible = self._try(move, True)
        self._snapshots = {}
        return [(p, m) for p, m in reversed(self._pairs[: self._count].tolist())]

    def shift_deltas(self, p: SupportsIndex) -> np.ma.MaskedArray[Any, Any]:
        """[machine]: the delta of moving process p there, masked where the result would be infeasible."""
        return self._judge(self._judge_shifts, p, self._machines)

    def swap_deltas(self, p: SupportsIndex) -> np.ma.MaskedArray[Any, Any]:
        """[process]: the delta of exchanging its machine with that of p, masked likewise."""
        return self._judge(self._judge_swaps, p, self._processes)

    def copy(self) -> Self:
        """Another evaluator at the same assignment. Neither's moves change the other."""
        other = object.__new__(type(self))
        vars(other).update(vars(self))
        other._state = type(self._state)(*(copy.copy(field) for field in self._state))
        other._ledger = self._ledger._replace(usage=self._ledger.usage.copy(), counts=copy.copy(self._ledger.counts))
        other._snapshots = dict(self._snapshots)
        other._make_room(_FIRST_ROOM)
        return other

    def _try(self, move: Move, keeps: bool) -> tuple[int, bool]:
        # A generator is read first, as it may itself ask this evaluator.
        pairs: list[Any] = list(move) if hasattr(move, "__iter__") else [move]
        if len(pairs) > len(self._pairs):
            self._make_room(2 * len(pairs))
        at = 0
        try:
            for p, m in pairs:
                if not (0 <= p < self._processes and 0 <= m < self._machines):
                    raise InputError(f"move: {self._out_of_range(p, m)}")
                self._numbers[at] = p
                self._numbers[at + 1] = m
                at += 2
        except InputError:
            raise
        except (TypeError, ValueError):
            raise InputError(f"move: expected a list of (process, machine) indices, found {excerpt(move)}") from None
        self._count = len(pairs)
        return self._try_move(self._problem, self._state, self._ledger, self._pairs, self._count, keeps)

    def _out_of_range(self, p: int, m: int) -> str:
        if not 0 <= p < self._processes:
            return f"there is no process {p}; they are 0 to {self._processes - 1}"
        return f"there is no machine {m}; they are 0 to {self._machines - 1}"

    def _make_room(self, pairs: int) -> None:
        """A move is written through a memory view, which is far faster than making an array of it."""
        self._pairs = np.zeros((pairs, 2), np.int64)
        self._numbers = self._pairs.reshape(-1).data

    def _judge(self, kernel: Any, p: Any, count: int) -> np.ma.MaskedArray[Any, Any]:
        if not (hasattr(p, "__index__") and 0 <= p < self._processes):
            raise InputError(f"p: expected a process from 0 to {self._processes - 1}, found {excerpt(p)}")
        deltas, is_infeasible = np.empty(count, np.int64), np.empty(count, bool)
        kernel(self._problem, self._state, self._ledger, index(p), deltas, is_infeasible)
        return np.ma.MaskedArray(deltas, is_infeasible)

    def _snapshot(self, name: str, live: Array) -> Array:
        if name not in self._snapshots:
            self._snapshots[name] = live.copy()
            self._snapshots[name].flags.writeable = False
        return self._snapshots[name]


def _kernels(*arguments: Any) -> list[Any]:
    """The compiled functions themselves. Choosing one by its arguments' types would take longer than a move."""
    import numba

    return _compiled_for(tuple(map(numba.typeof, arguments)))


@cache
def _compiled_for(types: tuple[Any, ...]) -> list[Any]:
    import numba

    from heuristic.trials import judge_shifts, judge_swaps, try_move

    moving = (*types, numba.int64[:, ::1], numba.int64, numba.boolean)
    judging = (*types, numba.int64, numba.int64[::1], numba.boolean[::1])
    return [try_move.compile(moving), judge_shifts.compile(judging), judge_swaps.compile(judging)]
