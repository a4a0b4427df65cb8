"""What the title of a column says that it holds."""

import re


def _any_of(words: str) -> re.Pattern[str]:
    return re.compile(rf"(?<![a-z])(?:{words})(?![a-z])", re.IGNORECASE)


NAMES = re.compile(r"inst|name|data", re.IGNORECASE)
COSTS = _any_of(
    r"costs?|obj|objective|ub|upper|solutions?|mean|average|avg|median|best|worst|min|max|initial|original|final"
)
BOUNDS = _any_of(r"(?<!upper.)(?<!and.)(?<!&.)bounds?|lbs?|lower ?bounds?")  # but not "branch and bound"
LOWER = _any_of(r"lower|dual")
SCORES = _any_of(r"scores?")  # a cost, to some; and score points, to others
OTHER_FIGURES = re.compile(
    r"%|\(s\)|\u0394|"
    + _any_of(
        r"time|cpu|seconds|secs?|gap|dev|deviation|std|stdev|stddev|sd|variance|seeds?|runs|iterations|rank|processes"
        r"|machines|services|resources|diff|difference|delta|improvement|gain|savings?|reduction"
    ).pattern,
    re.IGNORECASE,
)
