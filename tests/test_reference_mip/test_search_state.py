"""The state of a search: what it keeps of the offers, and whom it tells."""

from reference_mip.search_state import LowerBound, SearchState, bound_without_tree
from tests.instances import small

ORIGINAL, CHEAPER, INFEASIBLE = [0, 1, 0, 0], [0, 1, 0, 2], [0, 1, 0, 1]


def test_the_cheapest_is_kept_and_every_feasible_offer_is_passed_on_until_it_is_sealed():
    told = []
    state = SearchState(small(), on_solution=lambda _, cost: told.append(cost.total))
    for assignment in (CHEAPER, INFEASIBLE, ORIGINAL):
        state.offer(assignment)
    state.seal()
    state.offer(CHEAPER)
    state.offer_bound(LowerBound(140, "lp"))
    assert (told, state.incumbent.assignment.tolist(), state.is_closed()) == ([140, 153], CHEAPER, False)


def test_a_solvers_word_counts_only_where_no_certificate_is_asked_for():
    for certified_only, method in ((False, "lp"), (True, "prices")):
        state = SearchState(small(), certified_only=certified_only)
        state.offer_bound(bound_without_tree(small(), 7, "prices"))
        state.offer_bound(LowerBound(50, "lp", is_exact=False))
        assert state.best_bound().method == method


def test_a_rejected_method_keeps_only_what_was_verified():
    state = SearchState(small())
    state.verified = bound_without_tree(small(), 7, "prices")
    state.offer_bound(bound_without_tree(small(), 99, "prices"))
    state.rejected_methods.add("prices")
    assert state.best_bound().value == 7
