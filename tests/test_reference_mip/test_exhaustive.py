"""Exhaustive search."""

import itertools
import threading

from checker import check
from reference_mip import solve_exhaustive
from tests.instances import small

ASSIGNMENTS = list(itertools.product(range(3), repeat=4))


def test_exhaustive_search_equals_the_checker_on_every_assignment():
    reports = [check(small(), assignment) for assignment in ASSIGNMENTS]
    assert solve_exhaustive(small()).cost.total == min(report.cost.total for report in reports if report.feasible)


def test_exhaustive_search_keeps_its_incumbent_when_stopped():
    stop = threading.Event()
    stop.set()
    assert solve_exhaustive(small(), stop=stop)[:3:2] == ("feasible", check(small(), small().original).cost)
