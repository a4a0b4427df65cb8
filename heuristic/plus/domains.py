"""A process's domain: the machines that it would fit on, were it their only guest.

A transient resource stays held at home, so on a tight instance a large process fits on few machines, or on none.
"""

from typing import NamedTuple

import numpy as np

from checker.instance import Array
from heuristic.jit import inlined, kernel
from heuristic.problem import Problem

_MOST_ENTRIES = 2**24  # in all lists together
_MOST_PAIRS = 2**28  # of a process and a machine, above which no domain is worked out


class Domains(NamedTuple):
    """A list for each process with a small domain, its home included. For any other, the list is empty."""

    machines: Array
    starts: Array  # [process + 1]


def find_domains(problem: Problem, share: float, halt: Array) -> Domains:
    """A domain is small if it has at most this share of the machines."""
    processes, machines = len(problem.home), len(problem.limit)
    longest = min(int(share * machines), _MOST_ENTRIES // processes) if processes * machines <= _MOST_PAIRS else 0
    domains = Domains(np.zeros(processes * longest + 1, np.int32), np.zeros(processes + 1, np.int64))
    _list_domains(problem, domains, longest, halt)
    return domains


@inlined
def fits_alone(problem: Problem, p: int, m: int) -> bool:
    for row in range(len(problem.weight), problem.limit.shape[1]):
        if problem.need[p, np.int64(m == problem.home[p]), row] > problem.limit[m, row]:
            return False
    return True


@inlined
def domain_size(domains: Domains, p: int) -> int:
    """0 unless it is small."""
    return domains.starts[p + 1] - domains.starts[p]


@kernel
def _list_domains(problem: Problem, domains: Domains, longest: int, halt: Array) -> None:
    for p in range(len(problem.home)):
        first, count = domains.starts[p], 0
        for m in range(0 if halt[0] else len(problem.limit)):
            if m == problem.home[p] or fits_alone(problem, p, m):
                if count == longest:
                    count = 0
                    break
                domains.machines[first + count] = m
                count += 1
        domains.starts[p + 1] = first + count
