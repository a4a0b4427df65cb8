"""What the title of a column or a row says that it holds."""

import re


def _any_of(words: str) -> re.Pattern[str]:
    return re.compile(rf"(?<![a-z])(?:{words})(?![a-z])", re.IGNORECASE)


NAMES = re.compile(r"inst|name|data", re.IGNORECASE)
SEEDS = _any_of(r"seed|run|trial")
TOTALS = _any_of(r"totals?|sums?|mean|average|avg|scores?|gesamt|summe|somme")
COSTS = _any_of(
    r"costs?|obj|objective|ub|upper|solutions?|mean|average|avg|median|best|worst|min|max|initial|original|final"
)
BOUNDS = _any_of(r"(?<!upper.)(?<!and.)(?<!&.)bounds?|lbs?|lower ?bounds?")  # but not "branch and bound"
LOWER = _any_of(r"lower|dual")
SCORES = _any_of(r"scores?")  # a cost, to some; and score points, to others
OTHER_FIGURES = _any_of(
    r"[a-z]*[%\u0394][a-z]*|[a-z]*\(s\)|time|cpu|seconds|secs?|gap|dev|deviation|std|stdev|stddev|sd|variance|seeds?"
    r"|runs|iterations|rank|processes|machines|services|resources|diff|difference|delta|improvement|gain|savings?"
    r"|reduction|sum|load|balance|moves?"
)
CIRCUMSTANCES = re.compile(r"[0-9] ?(?:runs|seeds|seconds|secs?|iterations)|(?:\u00b1|\+/?-).*", re.IGNORECASE)


def is_no_cost(text: str) -> bool:
    return bool(BOUNDS.search(text) or OTHER_FIGURES.search(CIRCUMSTANCES.sub("", text)))
