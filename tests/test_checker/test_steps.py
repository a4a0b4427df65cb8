"""The rule for an order of moves."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from checker import InputError, Move, replay
from tests.instances import small
from tests.tables import MACHINES, Meaning, compiled, tables


@settings(max_examples=100)
@given(tables(), st.randoms(use_true_random=False))
def test_steps(drawn, random):
    cluster, meaning = compiled(drawn), Meaning(*drawn)
    at, moves = meaning.home, []
    for step in range(30):
        after = tuple(random.choice(MACHINES) if random.random() < 0.4 else name for name in at)
        tried = moves + [Move(step, p, None, MACHINES.index(to)) for p, to in enumerate(after) if to != at[p]]
        replayed = replay(cluster, tried)
        assert (not replayed.fault) == meaning.allows_step(at, after)
        assert replayed.report.feasible == meaning.allows(after)
        if not replayed.fault:
            at, moves = after, tried


@pytest.mark.parametrize(
    ("moves", "fault"),
    [
        ([(1, 3, 0, 1)], ("capacity", 1, 3, 1, 1, 33)),
        ([(1, 3, 0, 1), (1, 1, 1, 2)], ("capacity", 1, 3, 1, 1, 33)),
        ([(1, 0, 0, 1), (1, 1, 1, 0)], ("conflict", 1, 0, 1)),
        ([(4, 0, 0, 2)], ("spread", 4, 0, 2)),
        ([(1, 2, 0, 2)], ("dependency", 1, 2, 2)),
        ([(1, 3, 1, 2)], ("from", 1, 3, 0)),
        ([(1, 3, 0, 2), (1, 3, None, 1)], ("twice", 1, 3, 1)),
    ],
)
def test_the_first_fault_is_named(moves, fault):
    assert replay(small(), moves).fault[: len(fault)] == fault


def test_steps_run_by_their_numbers_and_the_end_state_is_judged():
    replayed = replay(small(), [Move(9, 3, 0, 1), Move(2, 1, 1, 2)])
    assert (replayed.fault, replayed.steps, replayed.solution.tolist()) == (None, 2, [0, 2, 0, 1])
    assert replayed.feasible
    assert not replay(small(original=[0, 0, 0, 0]), []).feasible
    with pytest.raises(InputError, match="targets"):
        replay(small(), [(1, 0, 0, 3)])
