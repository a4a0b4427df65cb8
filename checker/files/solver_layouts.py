"""How each MIP solver lays out the solution file that it writes for our model."""

import re
from decimal import Decimal
from typing import NamedTuple

from checker.files.sources import NUMBER, numbers_text

_MOST_BYTES = 2**26  # such a file has a line for each variable, and may have one for each row
_HEAD = 2**12  # characters, within which a file shows whose it is
_INFINITY = 10**20  # as solvers write it
_NAME = r"x_(?P<process>[0-9]{1,9})_(?P<machine>[0-9]{1,9})"
_VALUE = rf"(?P<value>{NUMBER})"
_NAME_AND_VALUE = rf"^[ \t]*{_NAME}[ \t=]+{_VALUE}(?!\S)"
_ANY_VARIABLE = r"(?:(?:[xyz]|load|balance)_[0-9]+_[0-9]+|most_moved|objective_constant)"


class SolverLayout(NamedTuple):
    """Patterns, in which ^ and $ are the ends of a line."""

    mark: str  # near the beginning
    entry: str
    objective: str  # what stands before it
    status: str = "(?!)"
    end: str = "(?!)"  # after which the names come again, with other numbers


_HIGHS_BOUNDS = r"^ *[0-9]+ +(?:[A-Z]{2} +)?\S+ +\S+ +"  # behind the index, and any status in the basis
LAYOUTS = {
    "CBC": SolverLayout(
        mark=r"\A[A-Z].* - objective value ",
        entry=rf"^(?:\*\*)? *[0-9]+ +{_NAME} +{_VALUE}(?!\S)",
        objective=" - objective value ",
        status=r"\A(.*) - objective value ",
    ),
    "HiGHS, raw or sparse": SolverLayout(
        mark=r"\AModel status *$",
        entry=_NAME_AND_VALUE,
        objective="^Objective ",
        status=r"^(?:Model status|# Primal solution values) *\n(.*)",
        end="^# Rows |^# Dual solution values",
    ),
    "HiGHS, pretty": SolverLayout(
        mark=r"\AColumns *\n +Index Status",
        entry=rf"{_HIGHS_BOUNDS}{_VALUE} .* {_NAME} *$",
        objective="^Objective value: ",
        status=r"^Model status: (.*)",
    ),
    "SCIP": SolverLayout(
        mark=r"\A(?:solution status:|objective value: +\S+ *\n.*\(obj:|no solution available)",
        entry=_NAME_AND_VALUE,
        objective="^objective value: +",
        status=r"^(?:solution status: |(?=no solution))(.*)",
    ),
    "CPLEX": SolverLayout(
        mark="<CPLEXSolution",
        entry=rf'<variable name="{_NAME}"[^<>]* value="{_VALUE}"',
        objective='objectiveValue="',
        status=r'solutionStatusString="(?![^"]*optimal)([^"]*)"',
        end="</CPLEXSolution>",  # of a pool, the first is the best
    ),
    "Gurobi, or any list of names and values": SolverLayout(
        mark=rf"\A(?:# Solution for model|# Objective value =|(?:#.*\n)*{_ANY_VARIABLE}[ \t=]+{NUMBER})",
        entry=_NAME_AND_VALUE,
        objective="^# Objective value = ",
    ),
}


def text_of_lines(raw: bytes) -> str:
    """With one kind of line end, as the patterns know no other."""
    return numbers_text(raw).replace("\r\n", "\n").replace("\r", "\n")


def layout_of(raw: bytes) -> SolverLayout | None:
    if raw[:1].isdigit():  # as in most solutions, which then need no pattern to be compiled
        return None
    head = text_of_lines(raw[:_HEAD])
    return next((one for one in LAYOUTS.values() if re.search(one.mark, head, re.MULTILINE)), None)


def most_bytes(raw: bytes) -> int:
    """That a file which begins so may have, if it is a solver's."""
    return _MOST_BYTES if layout_of(raw) else 0


def stated_objective(raw: bytes) -> Decimal | None:
    layout = layout_of(raw)
    match = layout and re.search(layout.objective + _VALUE, text_of_lines(raw), re.MULTILINE)
    value = Decimal(match["value"]) if match else None
    return value if value is not None and abs(value) < _INFINITY else None
