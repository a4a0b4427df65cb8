"""The algorithms' names. Importing this loads no compiler."""

import os

ALGORITHMS = ("smart-plus", "smart", "smart-static")
DEFAULT = "smart-plus"


def cores() -> int:
    """The cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
