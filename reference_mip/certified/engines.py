"""What a caller must know of the three proof engines, without loading them.

Their names are the methods of a bound, the targets of `mrp compile`, and those of the manual.
"""

from typing import NamedTuple

BRANCH_AND_BOUND = "branch-and-bound"
LAGRANGIAN = "lagrangian"
BRANCH_AND_PRICE = "branch-and-price"
ENGINES = (BRANCH_AND_BOUND, LAGRANGIAN, BRANCH_AND_PRICE)


class DivePolicy(NamedTuple):
    """How long the first dives are, and when the dives give up."""

    first_seconds: float
    trial_rounds: int  # of the decomposition, after which it must explain
    least_explained: float  # this share of the incumbent's cost above the aggregate bound
    most_fruitless: int  # periods in a row that bring nothing cheaper
