"""SMaRT's preprocessing (Canales Rojas 2017, 4.2).

Domains are not stored, as they would take processes x machines of memory: a machine outside a process's domain fails
the first test of a move anyway. What they decide, the fixed processes, is computed in full.
"""

import numpy as np

from checker.instance import Array, Instance
from heuristic.jit import kernel
from heuristic.moves import fits_alone
from heuristic.problem import Problem
from heuristic.state import has_machine


def sizes(instance: Instance) -> Array:
    """size[p] = the sum over r of R[p,r] * total demand[r] / total capacity[r]."""
    scarcity = instance.requirement.sum(axis=0) / np.maximum(instance.capacity.sum(axis=0), 1)
    return (instance.requirement * scarcity).sum(axis=1)


def movable(problem: Problem) -> Array:
    """The processes whose domain holds more than their original machine."""
    fixed = np.zeros(len(problem.home), bool)
    taken = np.zeros((len(problem.spread_min), len(problem.neighbourhood) // 64 + 1), np.int64)
    while _fix(problem, fixed, taken):
        pass
    return np.flatnonzero(~fixed)


@kernel
def _fix(problem: Problem, fixed: Array, taken: Array) -> bool:
    """Fix each process that no other machine can take, and take its machine from its service. True if any was."""
    changed = False
    for p in range(len(fixed)):
        s, home = problem.service[p], problem.home[p]
        stays, m = not fixed[p], 0
        while stays and m < len(problem.neighbourhood):
            is_free = m != home and not has_machine(taken, s, m)
            fits = is_free and fits_alone(problem, p, m)
            stays, m = not fits, m + 1
        if stays:
            fixed[p], changed = True, True
            taken[s, home >> 6] |= 1 << (home & 63)
    return changed
