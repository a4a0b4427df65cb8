"""What a cluster's plan can be for."""

from typing import NamedTuple


class Goal(NamedTuple):
    meaning: str
    unused: tuple[str, ...]  # the settings and the columns that it overrides
    has_safety_lines: bool = False  # whether load above the tables' safety capacities costs
    evens_out: bool = False  # whether use outside a band around each machine's level costs

    @property
    def counts_moves(self) -> bool:
        """Whether the number of moves is all that costs."""
        return not self.has_safety_lines and not self.evens_out


DEFAULT_GOAL = "safety"
GOALS = {
    "safety": Goal(
        meaning="keep each machine below its safety line, where that is worth the moves (default)",
        unused=("tolerance", "even"),
        has_safety_lines=True,
    ),
    "repair": Goal(
        meaning="make only the moves that are needed, as for a drain",
        unused=("safety_share", "tolerance", "even", "load", "balance", "weights", "distance", "move_cost"),
    ),
    "even": Goal(
        meaning="make the machines equally full, as far as labels, pins and spreads allow",
        unused=("safety_share", "load"),
        evens_out=True,
    ),
}
