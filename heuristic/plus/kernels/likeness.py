"""For each process, the others whose needs are most like its own.

Where every machine is about full, a swap can only succeed between two such processes.
"""

import numpy as np

from checker.instance import Array
from heuristic.jit import kernel
from heuristic.vectors import WIDTH, add, larger, load, padded, sub, total, zeros

_ALIKE = 32  # that are listed for each process
_REACH = 512  # they are sought among so many on either side, in the order of size


def find_alike(weighted_need: Array, by_size: Array) -> Array:
    """[process, place]: the nearest that differ from it, by the sum of the differences. It fills up its own list."""
    alike = np.arange(len(by_size), dtype=np.int32).repeat(_ALIKE).reshape(-1, _ALIKE)
    _list_nearest(padded(weighted_need[by_size]), by_size, alike, np.empty(_ALIKE))
    return alike


@kernel
def _list_nearest(need: Array, by_size: Array, alike: Array, distances: Array) -> None:
    width = need.shape[1]
    for rank in range(len(by_size)):
        p = by_size[rank]
        for place in range(len(distances)):
            distances[place] = np.inf
        for other in range(max(0, rank - _REACH), min(len(by_size), rank + _REACH + 1)):
            differences = zeros()
            for at in range(0, width, WIDTH):
                own = load(need, rank * width + at)
                theirs = load(need, other * width + at)
                differences = add(differences, larger(sub(own, theirs), sub(theirs, own)))
            distance = total(differences)
            place = len(distances) - 1
            if distance == 0 or distance >= distances[place]:
                continue
            while place > 0 and distances[place - 1] > distance:
                distances[place] = distances[place - 1]
                alike[p, place] = alike[p, place - 1]
                place -= 1
            distances[place] = distance
            alike[p, place] = by_size[other]
