"""The names of the three proof engines: as methods of a bound, as targets of `mrp compile`, and in the manual."""

BRANCH_AND_BOUND = "branch-and-bound"
LAGRANGIAN = "lagrangian"
BRANCH_AND_PRICE = "branch-and-price"
ENGINES = (BRANCH_AND_BOUND, LAGRANGIAN, BRANCH_AND_PRICE)

# The words of version 0.2, which scripts may hold.
METHOD_ALIASES = {"branching": BRANCH_AND_BOUND, "patterns": BRANCH_AND_PRICE}
TARGET_ALIASES = {"proofs": BRANCH_AND_BOUND, "bounds": LAGRANGIAN, "patterns": BRANCH_AND_PRICE}


def method_named(word: str) -> str:
    return METHOD_ALIASES.get(word, word)


def as_reported(method: str, asked: str) -> str:
    """A result has the engine's alias, unless the engine was asked for by its name."""
    aliases = {name: alias for alias, name in METHOD_ALIASES.items()}
    return method if method == asked else aliases.get(method, method)
