"""Instances and searches that the tests of the heuristics share."""

from heuristic import PlusParams
from heuristic.plus.threads.portfolio import Portfolio
from heuristic.setup import Setup
from mrp_suite import generate

MEDIUM = generate(5, processes=300, machines=20, resources=5, transient=2)
LARGE = generate(2, processes=15_000, machines=300, services=3_000, resources=4)


def search_on(instance, threads, pool):
    setup = Setup(instance, None, repair=False)
    return Portfolio(setup.problem, setup.monitor, PlusParams(), 0, threads, pool).leader
