"""What `mrp check` knows of one solution."""

from typing import NamedTuple

from checker import Report
from checker.instance import Array


class Checked(NamedTuple):
    name: str
    assignment: Array
    report: Report
    explanations: list[str]  # of a false claim
