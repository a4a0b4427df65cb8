"""Conflicts, which a State cannot hold, so they are resolved before any search."""

import numpy as np

from checker.instance import Array
from heuristic.problem import Problem

_CANDIDATES = 256  # machines that are compared for one process


def has_conflict(problem: Problem, assignment: Array) -> bool:
    pairs = np.sort(problem.service * len(problem.limit) + assignment)  # numpy.unique is far slower
    return bool((pairs[1:] == pairs[:-1]).any())


def separate(problem: Problem, assignment: Array) -> Array | None:
    """Of the processes of a service on one machine, the largest stays. The others go home, or else where most room is.

    None if a service has more processes than there are machines.
    """
    machines, costs, assignment = len(problem.limit), len(problem.weight), assignment.copy()
    need = problem.need[:, 0, costs:]
    unit = np.maximum(problem.limit[:, costs:].mean(axis=0), 1)
    order = np.argsort(-(need / unit).sum(axis=1), kind="stable")
    staying = np.unique((problem.service * machines + assignment)[order], return_index=True)[1]
    room = problem.limit[:, costs:].astype(float)
    at_home = (assignment == problem.home).astype(np.int64)
    np.subtract.at(room, assignment, problem.need[np.arange(len(assignment)), at_home, costs:])
    by_service = np.argsort(problem.service, kind="stable")
    starts = problem.service[by_service].searchsorted(np.arange(len(problem.spread_min) + 1))
    for turn, p in enumerate(np.delete(order, staying).tolist()):
        s = problem.service[p]
        taken = assignment[by_service[starts[s] : starts[s + 1]]]
        candidates = np.arange(min(machines, _CANDIDATES + len(taken)))
        if len(candidates) < machines:
            candidates = (candidates + turn * _CANDIDATES) % machines
        candidates = candidates[~np.isin(candidates, taken)]
        if not len(candidates):
            return None
        roomiest = candidates[((room[candidates] - need[p]) / unit).min(axis=1).argmax()]
        assignment[p] = roomiest if problem.home[p] in taken else problem.home[p]
        room[assignment[p]] -= need[p]
    return assignment
