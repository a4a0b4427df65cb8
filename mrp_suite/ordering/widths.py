"""How many moves one step may have."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from checker import Move


class Widths(NamedTuple):
    per_step: int | None = None
    per_machine: int | None = None  # into it and out of it together


class Tally:
    """The moves of one step so far."""

    def __init__(self, widths: Widths, hosts: int) -> None:
        self._widths, self._hosts = widths, hosts
        self._moves = 0
        self._by_machine: Counter[int] = Counter()

    @property
    def is_full(self) -> bool:
        return self._moves == self._widths.per_step

    def allows(self, moves: list[Move]) -> bool:
        per_step, per_machine = self._widths
        if per_step is not None and self._moves + len(moves) > per_step:
            return False
        if per_machine is None:
            return True
        return all(self._by_machine[m] + more <= per_machine for m, more in Counter(self._ends(moves)).items())

    def add(self, moves: list[Move]) -> None:
        self._moves += len(moves)
        self._by_machine.update(self._ends(moves))

    def _ends(self, moves: list[Move]) -> Iterable[int]:
        """A new process comes from no machine."""
        return (m for move in moves for m in (move.source, move.target) if m is not None and m < self._hosts)
