"""A program with the challenge checker's interface, and what its output is taken to mean."""

import re
import shlex
import shutil
from pathlib import Path
from typing import Any

from checker import InputError, write_solution
from checker.files.writing import assignment_text
from mrp_suite.keeping.folder import OwnFolder
from mrp_suite.programs.crashes import crash_of_program
from mrp_suite.programs.printed import GROUPED, NUMBER, as_number, cut_number, last_match
from mrp_suite.programs.program import fill, words_of
from mrp_suite.programs.runner import SEARCHED, Files, measure, tail
from mrp_suite.programs.scratch import scratch_folder
from mrp_suite.regress.answers import AMBIGUOUS, Answer, judge
from mrp_suite.regress.evaluators import save_probe
from mrp_suite.regress.failures import Saved, beside, save_evidence
from mrp_suite.regress.probes import Probe

_FILES = ("model", "original", "solution")
_LABEL = r"(.*?(?:cost|total|objective)(?: is| value)?)"
_FIGURE = re.compile(rf"^(?:{_LABEL}\W*?|[ \t]*)({GROUPED}|{NUMBER})\.?\s*$", re.IGNORECASE | re.MULTILINE)
_OTHER_COST = re.compile(r"load|balanc|move|moving|original|initial|before", re.IGNORECASE)
_WHOLE_COST = re.compile(r"total|objective|overall", re.IGNORECASE)
_REJECTING_WORDS = ("invalid", "infeasible", "not valid", "not feasible")
_REJECTION = re.compile(rf"\b({'|'.join(_REJECTING_WORDS)})\b", re.IGNORECASE)
_QUOTED = 300  # characters, from the end of the output


class CheckerProgram:
    """Its words decide, not its exit status: some copies of the challenge's checker always exit with 0."""

    def __init__(self, command: str, time_limit: float, cost_pattern: str | None, one_based: bool) -> None:
        self._words, self._time_limit = words_of(command, "--checker"), time_limit
        self._cost_pattern, self._first_machine = cost_pattern, int(one_based)
        if not any(f"{{{name}}}" in command for name in _FILES):
            self._words += [f"{{{name}}}" for name in _FILES]
        if not shutil.which(self._words[0]):
            raise InputError(f"--checker {command!r}: {self._words[0]} is not an executable file")

    def ask(self, probe: Probe) -> Answer:
        with scratch_folder() as folder:
            paths = Files.of(probe.instance).unpack(folder) | {"solution": Path(folder, "solution.txt")}
            write_solution(paths["solution"], probe.assignment + self._first_machine)
            ended = measure(fill(self._words, paths), self._time_limit, Path(folder, "log.txt"))
            printed = tail(Path(folder, "log.txt")).strip()
            everything = tail(Path(folder, "log.txt"), SEARCHED) if self._cost_pattern else printed
        return self._judge(probe, ended, printed, everything)._replace(printed=printed)

    def save(self, folder: OwnFolder, answer: Answer) -> Saved:
        model = save_probe(folder, answer.probe)
        files = {"model": model, "original": beside(model, "assignment"), "solution": beside(model, "solution")}
        if self._first_machine:
            files["solution"] = beside(model, "solution_one_based")
            folder.write(files["solution"].name, assignment_text(answer.assignment + self._first_machine))
        return save_evidence(folder, model, shlex.join(fill(self._words, files)), printed=answer.printed)

    def _judge(self, probe: Probe, ended: dict[str, Any], printed: str, everything: str) -> Answer:
        if ended.get("overran"):
            return Answer(probe, "overrun", f"it was still running after {self._time_limit:g} s")
        rejection = _REJECTION.search(printed)
        if rejection and "Traceback" not in printed and ended.get("exit_code", -1) >= 0:
            return _quoting(judge(probe, None), printed, f", where {rejection[0]!r} counts as a rejection")
        if ended.get("exit_code") != 0:
            crash = crash_of_program(ended, printed)
            return Answer(probe, "crash", crash.detail, cause=crash.cause)
        answer = self._judge_cost(probe, everything)
        words = f", and a rejection needs one of the words {', '.join(map(repr, _REJECTING_WORDS))}"
        return _quoting(answer, printed, words if answer.status == "accepts" else "")

    def _judge_cost(self, probe: Probe, printed: str) -> Answer:
        if self._cost_pattern:
            if (cost := as_number(last_match(self._cost_pattern, printed) or "")) is None:
                return Answer(probe, "unreadable", "it printed neither 'invalid' nor a cost that --cost-pattern finds")
            answer = judge(probe, cost)
            doubt = cut_number(self._cost_pattern, printed) if answer.status == "cost" else ""
            return Answer(probe, "unreadable", doubt, cause=AMBIGUOUS) if doubt else answer
        figures = [(label, as_number(number)) for label, number in _FIGURE.findall(printed)]
        if not figures:
            return Answer(probe, "unreadable", "it printed neither 'invalid' nor 'cost is N'")
        candidates = [figure for figure in figures if not _OTHER_COST.search(figure[0])] or figures
        totals = {value for label, value in candidates if _WHOLE_COST.search(label)}
        values = totals or {value for _, value in candidates}
        last = judge(probe, candidates[-1][1])
        if last.status in ("ok", "accepts"):
            return last
        if len(values) == 1:
            return judge(probe, values.pop())
        detail = "it printed several costs, and none is clearly the total; --cost-pattern tells which is"
        return Answer(probe, "unreadable", detail, cause=AMBIGUOUS)


def _quoting(answer: Answer, printed: str, remark: str = "") -> Answer:
    if answer.status == "ok":
        return answer
    quote = f"...{printed[-_QUOTED:]}" if len(printed) > _QUOTED else printed
    return answer._replace(detail=f"{answer.detail}. Its output was {quote!r}{remark}")
