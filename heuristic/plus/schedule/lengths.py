"""How long a round is, as a share of the run."""

import math

from heuristic.plus.threads.parallel_search import ParallelSearch

_POLISH = 0.01  # kept for the last round
_SHORTEST_HOT = 0.04
_SHORTEST_COOL = 0.1
_SHORTEST_PACKING = 0.25
_SHORTEST_MILD_REHEAT = 0.08
_SHORTEST_SETTLED = 0.4  # a cool round, once the best temperature is known
_ROOM_FOR_ANOTHER = 1.5  # a round takes all the spare time, unless that is so many times its length
_LUCKY_PROCESSES = 1_000  # on more, a fresh round works longer on each
# Work for each process, as a multiple of all threads:
_FRESH_WORK = 150_000
_REHEAT_WORK = 60_000
_WARM_WORK = 60_000
_MIN_COOL_WORK = 12_000
# Updates of each machine:
_COOL_UPDATES = 9_000  # if they fit in half of the run
_MIN_UPDATES = 2_500  # with fewer, a round leaves excess for lack of time
_PROBE_UPDATES = 1_000  # at least
_MANY_ROUNDS = 30


class Lengths:
    def __init__(self, search: ParallelSearch) -> None:
        self._search, self._clock = search, search.clock

    def is_tiny(self) -> bool:
        """Whether many rounds fit in the run, though each does all the work that can be of use."""
        return self._clock.work() >= _MANY_ROUNDS * self._clock.useful_work

    def left(self) -> float:
        return self._clock.left()

    def spare(self) -> float:
        """What is left before the last round; 0 if that is next to nothing."""
        spare = self.left() - _POLISH
        return spare if spare > _POLISH else 0.0

    def lagrangian(self, part: float) -> float:
        return min(self.spare(), part * self._search.params.lagrangian_share)

    def probe(self) -> float:
        return min(self.spare(), self._search.params.probe_share)

    def is_probe_hurried(self) -> bool:
        """Then its penalties have no time to settle, and its repair traps large processes in poor places."""
        return self.probe() < self._for_updates(_PROBE_UPDATES)

    def trial(self) -> float:
        return min(self.spare(), self._search.params.trial_share, self._for_updates(_MIN_UPDATES))

    def fresh(self) -> float:
        """The larger the instance, the more luck evens out within a round, and the less the best of several gains."""
        patience = math.sqrt(max(1, len(self._search.state.machine) / _LUCKY_PROCESSES))
        return self._fitted(_SHORTEST_HOT, self._for_work(patience * _FRESH_WORK))

    def reheat(self) -> float:
        return self._fitted(_SHORTEST_HOT, self._for_work(_REHEAT_WORK))

    def packing(self) -> float:
        return self._fitted(_SHORTEST_PACKING, self._for_work(_WARM_WORK))

    def mild_reheat(self) -> float:
        return self._fitted(_SHORTEST_MILD_REHEAT, self._for_work(_REHEAT_WORK))

    def warm(self) -> float:
        return self._fitted(_SHORTEST_COOL, self._for_work(_WARM_WORK))

    def cool(self) -> float:
        usual = min(self._for_updates(_COOL_UPDATES), 1 / 2)
        fewest = self._for_updates(_MIN_UPDATES)
        return self._fitted(_SHORTEST_COOL, self._for_work(_MIN_COOL_WORK), usual, fewest)

    def settled(self) -> float:
        return self._fitted(_SHORTEST_SETTLED)

    def _for_work(self, work_per_process: float) -> float:
        return self._clock.share_for(work_per_process / self._search.threads)

    def _for_updates(self, count: int) -> float:
        return count / self._search.updates(self._clock.work())

    def _fitted(self, *wanted: float) -> float:
        share = max(wanted)
        return share if self.spare() > _ROOM_FOR_ANOTHER * share else self.spare()
