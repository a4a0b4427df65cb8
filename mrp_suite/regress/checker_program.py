"""A program with the challenge checker's interface, and what its output is taken to mean."""

import re
import shutil
from fractions import Fraction
from pathlib import Path

from checker import InputError, write_instance, write_solution
from mrp_suite.regress.answers import Answer, judge
from mrp_suite.regress.probes import Probe
from mrp_suite.running.crashes import crash_of_program
from mrp_suite.running.program import fill, words_of
from mrp_suite.running.runner import measure, tail
from mrp_suite.running.scratch import scratch_folder

_FILES = ("model", "original", "solution")
_NUMBER = r"-?[0-9]{1,60}(?:\.[0-9]{0,60})?(?:[eE]\+?[0-9]{1,2})?"
_COST = re.compile(rf"(?:cost(?: is)?\W*?|^\s*)({_NUMBER})\.?\s*$", re.IGNORECASE | re.MULTILINE)
_REJECTING_WORDS = ("invalid", "infeasible", "not valid", "not feasible")
_REJECTION = re.compile(rf"\b({'|'.join(_REJECTING_WORDS)})\b", re.IGNORECASE)
_QUOTED = 300  # characters, from the end of the output


class CheckerProgram:
    """Its words decide, not its exit status: some copies of the challenge's checker always exit with 0."""

    def __init__(self, command: str, time_limit: float) -> None:
        self._words, self._time_limit = words_of(command, "--checker"), time_limit
        if not any(f"{{{name}}}" in command for name in _FILES):
            self._words += [f"{{{name}}}" for name in _FILES]
        if not shutil.which(self._words[0]):
            raise InputError(f"--checker {command!r}: {self._words[0]} is not an executable file")

    def ask(self, probe: Probe) -> Answer:
        with scratch_folder() as folder:
            paths = {name: Path(folder, f"{name}.txt") for name in _FILES}
            write_instance(probe.instance, paths["model"], paths["original"])
            write_solution(paths["solution"], probe.assignment)
            ended = measure(fill(self._words, paths), self._time_limit, Path(folder, "log.txt"))
            printed = tail(Path(folder, "log.txt")).strip()
        if ended.get("overran"):
            return Answer(probe, "overrun", f"it was still running after {self._time_limit:g} s")
        rejection = _REJECTION.search(printed)
        if rejection and "Traceback" not in printed and ended.get("exit_code", -1) >= 0:
            return _quoting(judge(probe, None), printed, f", where {rejection[0]!r} counts as a rejection")
        if ended.get("exit_code") != 0:
            crash = crash_of_program(ended, printed)
            return Answer(probe, "crash", crash.detail, cause=crash.cause)
        if not (costs := _COST.findall(printed)):
            return _quoting(Answer(probe, "unreadable", "it printed neither 'invalid' nor 'cost is N'"), printed)
        answer = judge(probe, Fraction(costs[-1]))
        words = f", and a rejection needs one of the words {', '.join(map(repr, _REJECTING_WORDS))}"
        return _quoting(answer, printed, words if answer.status == "accepts" else "")


def _quoting(answer: Answer, printed: str, remark: str = "") -> Answer:
    if answer.status == "ok":
        return answer
    quote = f"...{printed[-_QUOTED:]}" if len(printed) > _QUOTED else printed
    return answer._replace(detail=f"{answer.detail}. Its output was {quote!r}{remark}")
