"""One run of a solver program in a scratch folder. Its input and output travel as bytes, so it can run anywhere."""

import json
import os
import signal
import subprocess
import sys
import tempfile
import threading
import zlib
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from checker import InputError, Instance, check, limits, read_solution
from checker.report import Report
from checker.writing import assignment_text, model_text
from mrp_suite.cli.explain import sentence, tally
from mrp_suite.running.program import fill, our_algorithm, template

_LOG_TAIL = 2_000
_supervisors: set[subprocess.Popen[bytes]] = set()
_compiling = threading.Lock()
_compiled: set[str] = set()


class Files(NamedTuple):
    """An instance in the challenge's plain format, whatever form it was read from."""

    model: bytes  # compressed
    original: bytes
    processes: int

    @classmethod
    def of(cls, instance: Instance) -> "Files":
        model = zlib.compress(b"".join(model_text(instance)), 1)
        return cls(model, assignment_text(instance.original), instance.num_processes)


class Job(NamedTuple):
    command: str
    seed: int
    time_limit: float
    grace: float  # seconds past the limit before the run is ended as an overrun
    threads: int


class Outcome(NamedTuple):
    fault: str  # crash, overrun, or empty
    detail: str
    seconds: float
    peak_bytes: int
    solution: bytes | None
    trace: bytes | None
    log: str  # the end of what the program printed


class Verdict(NamedTuple):
    status: str  # ok, crash, overrun, missing, unreadable or infeasible
    detail: str
    report: Report | None  # only if the status is ok


def run_program(job: Job, files: Files) -> Outcome:
    _compile_once(job.command)
    with tempfile.TemporaryDirectory(prefix="mrp-run-", ignore_cleanup_errors=True) as folder:
        names = {"model": "model.txt", "original": "assignment.txt", "output": "solution.txt", "trace": "trace.csv"}
        paths = {key: Path(folder, name) for key, name in names.items()}
        paths["model"].write_bytes(zlib.decompress(files.model))
        paths["original"].write_bytes(files.original)
        values = {**paths, "seed": job.seed, "time": f"{job.time_limit:.10g}", "threads": job.threads}
        log = Path(folder, "log.txt")
        ended = measure(fill(template(job.command), values), job.time_limit + job.grace, log)
        fault, detail = _fault(ended, job)
        solution = _read(paths["output"], limits.text_bytes(files.processes) + 1)
        spent = ended.get("seconds", 0.0), ended.get("peak_bytes", 0)
        return Outcome(fault, detail, *spent, solution, _read(paths["trace"], 2**24), _tail(log))


def measure(argv: list[str], limit: float, log: Path) -> dict[str, Any]:
    """Run `argv` under the supervisor: exit_code, overran, seconds and peak_bytes, or else error."""
    if os.name != "posix":
        raise InputError("running solver programs needs Linux, macOS or WSL")
    command = [sys.executable, "-I", "-S", str(Path(__file__).with_name("supervisor.py")), str(limit), str(log), *argv]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, start_new_session=True) as supervisor:
        assert supervisor.stdout
        _supervisors.add(supervisor)
        try:
            return json.loads(supervisor.stdout.read() or '{"error": "its supervisor was killed"}')
        finally:
            _supervisors.discard(supervisor)


def end_all() -> None:
    """End every program that this process is running."""
    for supervisor in list(_supervisors):
        with suppress(OSError):
            assert supervisor.stdin
            supervisor.stdin.close()


def judge(instance: Instance, outcome: Outcome) -> Verdict:
    """What the checker says of a run. Nothing that the solver printed counts."""
    if outcome.fault:
        return Verdict(outcome.fault, outcome.detail, None)
    if outcome.solution is None:
        return Verdict("missing", "it wrote no solution file", None)
    with tempfile.TemporaryDirectory(prefix="mrp-run-") as folder:
        path = Path(folder, "solution")
        path.write_bytes(outcome.solution)
        try:
            return judge_assignment(instance, read_solution(path, instance))
        except InputError as error:
            return Verdict("unreadable", str(error).replace(str(path), "its solution"), None)


def judge_assignment(instance: Instance, assignment: object) -> Verdict:
    report = check(instance, assignment)
    if report.feasible:
        return Verdict("ok", "", report)
    return Verdict("infeasible", f"{tally(report.violations)}: {sentence(report.violations[0])}", None)


def _compile_once(command: str) -> None:
    """Keep the compilation of our own algorithms out of their timed runs."""
    algorithm = our_algorithm(command)
    with _compiling:
        if algorithm and algorithm not in _compiled:
            argv = [sys.executable, "-P", "-m", "mrp_suite", "compile", algorithm]
            subprocess.run(argv, capture_output=True, check=False)  # a failure shows again in the run itself
            _compiled.add(algorithm)


def _fault(ended: dict[str, Any], job: Job) -> tuple[str, str]:
    if "error" in ended:
        return "crash", ended["error"]
    if ended["overran"]:
        return "overrun", f"it was still running {job.grace:g} s after its limit of {job.time_limit:g} s"
    if (code := ended["exit_code"]) < 0:
        return "crash", f"it was ended by signal {-code} ({signal.strsignal(-code)})"
    return ("crash", f"it exited with status {code}") if code else ("", "")


def _read(path: Path, most: int) -> bytes | None:
    if not path.is_file():
        return None
    with path.open("rb") as file:
        return file.read(most)


def _tail(log: Path) -> str:
    if not log.is_file():
        return ""
    with log.open("rb") as file:
        file.seek(max(0, log.stat().st_size - _LOG_TAIL))
        return file.read(_LOG_TAIL).decode(errors="replace")
