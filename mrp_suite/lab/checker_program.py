"""A program with the challenge checker's interface, as a function."""

import re
import shutil
from fractions import Fraction
from pathlib import Path

from checker import InputError, Instance, write_instance, write_solution
from checker.instance import Array
from mrp_suite.lab.evaluators import EvaluatorError
from mrp_suite.running.program import fill, words_of
from mrp_suite.running.runner import measure, tail
from mrp_suite.running.scratch import scratch_folder

_FILES = ("model", "original", "solution")
_NUMBER = r"-?[0-9]{1,60}(?:\.[0-9]{0,60})?(?:[eE]\+?[0-9]{1,2})?"
_COST = re.compile(rf"(?:cost(?: is)?\W*?|^\s*)({_NUMBER})\.?\s*$", re.IGNORECASE | re.MULTILINE)
_REJECTION = re.compile(r"\b(invalid|infeasible|not valid|not feasible)\b", re.IGNORECASE)


class CheckerProgram:
    """Its words decide, not its exit status: some copies of the challenge's checker always exit with 0."""

    def __init__(self, command: str, time_limit: float) -> None:
        self._words, self._time_limit = words_of(command, "--checker"), time_limit
        if not any(f"{{{name}}}" in command for name in _FILES):
            self._words += [f"{{{name}}}" for name in _FILES]
        if not shutil.which(self._words[0]):
            raise InputError(f"--checker {command!r}: {self._words[0]} is not an executable file")

    def __call__(self, instance: Instance, assignment: Array) -> Fraction | None:
        with scratch_folder() as folder:
            paths = {name: Path(folder, f"{name}.txt") for name in _FILES}
            write_instance(instance, paths["model"], paths["original"])
            write_solution(paths["solution"], assignment)
            ended = measure(fill(self._words, paths), self._time_limit, Path(folder, "log.txt"))
            printed = tail(Path(folder, "log.txt")).strip()
        last = printed.rpartition("\n")[2][:200]
        if ended.get("overran"):
            raise EvaluatorError("overrun", f"it was still running after {self._time_limit:g} s")
        if _REJECTION.search(printed) and "Traceback" not in printed and ended.get("exit_code", -1) >= 0:
            return None
        if ended.get("exit_code") != 0:
            raise EvaluatorError(
                "crash", ended.get("error") or f"it exited with status {ended.get('exit_code')}: {last}"
            )
        if not (costs := _COST.findall(printed)):
            raise EvaluatorError("unreadable", f"it printed neither 'invalid' nor 'cost is N', but {last!r}")
        return Fraction(costs[-1])
