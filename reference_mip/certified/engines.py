"""The names of the three proof engines: as methods of a bound, as targets of `mrp compile`, and in the manual."""

BRANCH_AND_BOUND = "branch-and-bound"
LAGRANGIAN = "lagrangian"
BRANCH_AND_PRICE = "branch-and-price"
ENGINES = (BRANCH_AND_BOUND, LAGRANGIAN, BRANCH_AND_PRICE)
