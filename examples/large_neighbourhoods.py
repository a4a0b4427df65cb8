"""Late acceptance, and then a large-neighbourhood search that solves a few machines at a time exactly."""

import time

import numpy as np
import pulp
from late_acceptance import challenge_flags, deadline_of, late_acceptance

import checker
from heuristic import MoveEvaluator
from reference_mip import Model, build_model

MACHINES = 4  # in a sub-problem
PROCESSES = 40
SECONDS_EACH = 0.5  # at most


def improve(current: MoveEvaluator, rng: np.random.Generator, seconds: float, max_arrivals: int | None) -> None:
    instance, at = current.instance, current.assignment
    machines = rng.permutation(instance.num_machines)[:MACHINES]
    processes = rng.permutation(np.flatnonzero(np.isin(at, machines)))[:PROCESSES]
    model = build_model(instance, around=at, processes=processes, machines=machines)
    if max_arrivals is not None:
        limit_arrivals(model, current, machines, max_arrivals)
    model.problem.solve(pulp.HiGHS(msg=False, timeLimit=seconds))
    try:
        found = model.assignment()
    except checker.InputError:  # the solver found nothing in its time
        return
    move = [(p, found[p]) for p in processes]
    if current.allows(move) and current.delta(move) < 0:  # in integers, whatever the solver has rounded
        current.apply(move)


def limit_arrivals(model: Model, current: MoveEvaluator, machines: np.ndarray, most: int) -> None:
    """A constraint of our own: no machine takes in more than so many processes."""
    home = current.instance.original
    for m in machines:
        candidates = {*model.x, *np.flatnonzero(current.assignment == m)}  # a fixed process has a constant x
        model.problem += pulp.lpSum(model.x[p][m] for p in candidates if home[p] != m) <= most


if __name__ == "__main__":
    parser = challenge_flags()
    parser.add_argument("--max-arrivals", type=int, help="the most processes that one machine may take in")
    args = parser.parse_args()
    instance, rng, deadline = checker.read_instance(args.p, args.i), np.random.default_rng(args.s), deadline_of(args)
    # Late acceptance knows nothing of our own constraint, so with that the search begins at the original.
    start = late_acceptance(instance, rng, deadline - args.t / 2) if args.max_arrivals is None else instance.original
    current = MoveEvaluator(instance, start)
    while (left := deadline - time.monotonic()) > 0:
        improve(current, rng, min(left, SECONDS_EACH), args.max_arrivals)
    checker.write_solution(args.o, current.assignment)
