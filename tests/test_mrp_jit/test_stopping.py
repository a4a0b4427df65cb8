"""The stopping criterion, on a clock of the test's own."""

import math
import threading
from types import SimpleNamespace

import pytest

from mrp_jit import stopping
from mrp_jit.stopping import stop_after


@pytest.fixture
def clock(monkeypatch):
    clock = SimpleNamespace(now=100.0)
    monkeypatch.setattr(stopping, "time", SimpleNamespace(monotonic=lambda: clock.now))
    return clock


def test_a_share_is_of_what_is_left_and_never_outlasts_its_parent(clock):
    whole = stop_after(10, None)
    clock.now += 2
    quarter = whole.share(0.25)
    assert (whole.seconds_left(), quarter.seconds_left(), quarter.within(50).seconds_left()) == (8, 2, 2)
    clock.now += 2
    assert (quarter(), whole(), whole.clock.has_timed_out) == (True, False, False)
    clock.now += 6
    assert whole() and whole.clock.has_timed_out


def test_without_a_limit_a_share_still_ends(clock):
    whole = stop_after(None, None)
    assert (whole.seconds_left(), whole.share(0.5).seconds_left()) == (math.inf, 30)


def test_iterations_are_shared_out_in_place_of_seconds_and_the_time_limit_still_holds(clock):
    whole = stop_after(10, None, iterations=100)
    half = whole.share(0.5)
    clock.now += 9
    whole.count(49)
    assert not half()
    whole.count(1)
    assert (half(), whole()) == (True, False)
    clock.now += 1
    assert whole()


def test_time_to_verify_is_kept_only_where_the_limit_covers_it(clock):
    whole = stop_after(10, None)
    clock.now += 7
    assert not whole.leaving_time_to_verify(lambda: 3)()
    whole.clock.verifying_pace = 1
    assert [whole.leaving_time_to_verify(lambda seconds=seconds: seconds)() for seconds in (2, 3)] == [False, True]


def test_an_event_ends_every_slice_and_a_condition_only_its_own(clock):
    event = threading.Event()
    whole = stop_after(10, event)
    assert (whole.or_when(lambda: True)(), whole()) == (True, False)
    event.set()
    assert whole.share(0.5).is_set()
