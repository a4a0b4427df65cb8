"""One attempt at an order: each step takes the moves that are possible, and a deadlock is broken by parking."""

from collections.abc import Callable

from numpy.random import Generator

from checker import Move
from checker.instance import Array
from mrp_suite.ordering.batches import parts_of
from mrp_suite.ordering.parking import Parking
from mrp_suite.ordering.traffic import Step, Traffic
from mrp_suite.ordering.waiting import Waiting
from mrp_suite.ordering.widths import Tally, Widths

_MOVES_PER_CYCLE = 100  # for so many that wait, one more cycle is broken in the same step
_CYCLES = 8  # that cannot be broken, before the attempt fails
_WORK_OF_A_SEARCH = 6
_PROCESSES_PER_WORK = 20  # in setting up


class Attempt:
    def __init__(self, traffic: Traffic, destination: Array, rng: Generator, is_patient: bool, widths: Widths) -> None:
        """A patient one puts off the moves that no other waits for, as they would take the room for parking."""
        self.traffic, self._is_patient, self._widths = traffic, is_patient, widths
        self.steps: list[Step] = []
        self.moves = 0
        self.cycle: list[Move] = []  # at which it failed
        self._too_wide: Step = {}  # the latest moves that were put off, as they must share a step and are too many
        self._waiting = Waiting(traffic, destination, rng)
        self._parking = Parking(self._waiting, widths)
        self._rank = rng.random(len(destination))
        self._awake = set(self._waiting.units)  # those for which something has changed
        self._urgent: set[int] = set()  # for which room was made

    @property
    def left(self) -> int:
        return len(self._waiting.units)

    @property
    def work(self) -> int:
        """In units of ordering one move."""
        return self.moves + _WORK_OF_A_SEARCH * self._parking.searches + len(self._rank) // _PROCESSES_PER_WORK

    @property
    def too_wide(self) -> list[Move]:
        """Moves that are left only because one step may not have them all, if there are such."""
        return self.traffic.moves_of(self._too_wide) if self._too_wide.keys() <= self._waiting.units else []

    def run(self, stop: Callable[[], bool]) -> None:
        while self._waiting.units and not stop():
            if parts := self._possible_moves() or self._within_the_widths(self._parkings(stop)):
                self._carry_out(parts)
            elif self._is_patient:
                self._is_patient, self._awake = False, set(self._waiting.units)
            else:
                return

    def _possible_moves(self) -> list[Step]:
        traffic, destination = self.traffic, self._waiting.destination
        queue = sorted(filter(self._is_due, self._awake), key=self._priority)
        self._awake = set()
        while True:
            step = {}
            for u in queue:
                if traffic.fits(u, destination[u]):
                    traffic.occupy(u, destination[u])
                    step[u] = int(destination[u])
            dropped = traffic.offenders(step)
            self._put_off({u: step.pop(u) for u in dropped})
            parts = self._within_the_widths(step)
            dropped += [] if parts else list(step)
            if parts or not dropped:
                return parts
            # They may have taken the room of one that they wait for.
            left_out = set(dropped[: 1 + len(dropped) // 2])
            queue = [u for u in queue if u not in left_out]

    def _within_the_widths(self, step: Step) -> list[Step]:
        """The step, in parts that can be made one after another. Any that is too wide for a step is put off."""
        if not any(self._widths):
            return [step] if step else []
        narrow = []
        for part in parts_of(self.traffic, step):
            if Tally(self._widths, self.traffic.units.hosts).allows(self.traffic.moves_of(part)):
                narrow.append(part)
            else:
                self._too_wide = part
                self._put_off(part)
        return narrow

    def _put_off(self, step: Step) -> None:
        for u, m in step.items():
            self.traffic.occupy(u, m, -1)
            self._awake |= self._waiting.entering[m]

    def _is_due(self, u: int) -> bool:
        if u not in self._waiting.units:
            return False
        return not self._is_patient or u in self._urgent or self._is_awaited(u) or bool(self.traffic.units.related(u))

    def _is_awaited(self, u: int) -> bool:
        return bool(self._waiting.entering[self.traffic.machine[u]])

    def _priority(self, u: int) -> tuple[bool, bool, float]:
        return u not in self._urgent, not self._is_awaited(u), self._rank[u]

    def _parkings(self, stop: Callable[[], bool]) -> Step:
        waiting, wanted = self._waiting, 1 + self.left // _MOVES_PER_CYCLE
        step: Step = {}
        touched: set[int] = set()
        self._urgent = set()
        tried: set[frozenset[int]] = set()
        starts = waiting.some(wanted + _CYCLES) if wanted > 1 else waiting.rng.choice(sorted(waiting.units), _CYCLES)
        for start in map(int, starts):
            cycle = waiting.cycle_from(start)
            is_new = touched.isdisjoint(cycle) and frozenset(cycle) not in tried
            tried.add(frozenset(cycle))
            if is_new and (let_in := self._parking.open_up(cycle, step)) is not None:
                self._urgent.add(let_in)
                touched.update(cycle)
            elif step:
                break
            if len(self._urgent) == wanted or (step and stop()):
                break
        self.cycle = [] if step else self.traffic.moves_of({u: int(waiting.destination[u]) for u in cycle})
        return step

    def _carry_out(self, parts: list[Step]) -> None:
        traffic, waiting = self.traffic, self._waiting
        self.steps += parts
        step = {u: m for part in parts for u, m in part.items()}
        self.moves += sum(len(traffic.units.rows[u]) for u in step)
        for u, m in step.items():
            self._awake |= waiting.entering[traffic.machine[u]]
            if u in waiting.units:
                waiting.remove(u)
            traffic.arrive(u, m)
            if m != waiting.destination[u]:
                waiting.add(u)
                self._awake |= waiting.leaving[waiting.destination[u]] | {u}
