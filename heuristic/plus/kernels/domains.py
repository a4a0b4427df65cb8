"""A process's domain: the machines that it would fit on, were it their only guest.

A transient resource stays held at home, so on a tight instance a large process fits on few machines, or on none.
"""

from typing import NamedTuple

import numpy as np

from checker.instance import Array
from heuristic.jit import kernel
from heuristic.moves import fits_alone
from heuristic.problem import Problem

_MAX_PAIRS = 2**28  # of a process and a machine, above which no domain is worked out


class Domains(NamedTuple):
    is_small: Array  # [process]
    bits: Array  # [process, machine // 64], of the small domains. Home is left out


def find_domains(problem: Problem, share: float, halt: Array) -> Domains:
    """A domain is small if, with its home, it has at most this share of the machines."""
    processes, machines = len(problem.home), len(problem.limit)
    largest = int(share * machines) if processes * machines <= _MAX_PAIRS else 0
    words = machines // 64 + 1 if largest else 0
    domains = Domains(np.zeros(processes, bool), np.zeros((processes, words), np.int64))
    _mark_domains(problem, domains, largest, halt)
    return domains


@kernel
def _mark_domains(problem: Problem, domains: Domains, largest: int, halt: Array) -> None:
    for p in range(len(problem.home)):
        if halt[0]:
            return
        size = 1
        for m in range(len(problem.limit)):
            if size > largest:
                break
            if m != problem.home[p] and fits_alone(problem, p, m):
                domains.bits[p, m >> 6] |= 1 << (m & 63)
                size += 1
        domains.is_small[p] = size <= largest
