"""One run of a solver program in a scratch folder. Its input and output travel as bytes, so it can run anywhere."""

import json
import os
import select
import signal
import subprocess
import sys
import threading
import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from checker import InputError, Instance
from checker.files.solver_layouts import most_bytes
from checker.files.writing import assignment_text, model_text
from checker.schema import limits
from heuristic.algorithms import DEFAULT
from mrp_suite.programs.builds import build_of
from mrp_suite.programs.crashes import crash_of_program
from mrp_suite.programs.environment import Settings, environment_for
from mrp_suite.programs.printed import cut_number, last_match, printed_trace
from mrp_suite.programs.program import fill, our_algorithm, prints_solution, template
from mrp_suite.programs.scratch import scratch_folder
from mrp_suite.programs.supervisor import LOST, TIMES, marked, send
from reference_mip.certified.engines import LAGRANGIAN

_LOG_TAIL = 2_000
_TRACE_BYTES = 2**24
SEARCHED = 2**24  # bytes, from the end of what a program prints, in which its cost is looked for
_POLL = 0.1  # seconds between looks at whether a run is still wanted
_LONGEST_LOADING = 120.0  # seconds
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

    def unpack(self, folder: str | Path) -> dict[str, Path]:
        """Named as the official files are, as programs derive one name from the other."""
        paths = {"model": Path(folder, "model_run.txt"), "original": Path(folder, "assignment_run.txt")}
        paths["model"].write_bytes(zlib.decompress(self.model))
        paths["original"].write_bytes(self.original)
        return paths


class Job(NamedTuple):
    command: str
    seed: int
    time_limit: float
    grace: float  # seconds past the limit before the run is ended as an overrun
    threads: int
    settings: Settings = ()
    excuses_loading: bool = False  # whether the limit of one of ours counts only once its code is loaded
    one_based: bool = False  # whether its solution numbers the machines from 1
    cost_pattern: str | None = None  # where it prints its cost
    kill_at_limit: bool = False  # whether it is meant to run until it is stopped
    times_costs: bool = False  # whether a trace is made of the costs that it prints

    def values(self) -> dict[str, Any]:
        """For the placeholders that are no files."""
        return {"seed": self.seed, "time": f"{self.time_limit:.10g}", "threads": self.threads}

    @property
    def is_own_clock(self) -> bool:
        return self.excuses_loading and bool(our_algorithm(self.command))


class Outcome(NamedTuple):
    fault: str  # crash, overrun, idle, lost, or empty
    detail: str
    seconds: float
    peak_bytes: int
    solution: bytes | None
    trace: bytes | None
    log: str  # the end of what the program printed
    cause: str = ""  # of a crash
    claim: str | None = None  # what the cost pattern found
    was_stopped: bool = False  # at its limit, as it is meant to be
    cpu_seconds: float = 0.0
    build: str = ""
    doubt: str = ""  # if the claim is only the beginning of a number


def run_program(job: Job, files: Files, is_wanted: Callable[[], bool] = lambda: True) -> Outcome:
    _compile_once(job.command)
    with scratch_folder() as folder:
        paths = files.unpack(folder) | {"output": Path(folder, "solution.txt"), "trace": Path(folder, "trace.csv")}
        values = {**paths, **job.values()}
        log = Path(folder, "log.txt")
        # Our own threads do no linear algebra, and a library's idle ones would compete with them.
        environment = environment_for(1 if our_algorithm(job.command) else job.threads, job.settings)
        argv, limit = fill(template(job.command), values), job.time_limit + job.grace
        if job.is_own_clock:
            argv, limit = [*argv, "--counts-from", "loaded"], limit + _LONGEST_LOADING
        printed_to = paths["output"] if prints_solution(job.command) else None
        is_timed = job.times_costs and bool(job.cost_pattern)
        if is_timed:  # a terminal is no reason for colours or a progress bar
            environment |= {"TERM": "dumb", "NO_COLOR": "1"}
        build = build_of(job.command)
        stop_at = job.time_limit if job.kill_at_limit else None
        ended = measure(argv, limit, log, environment, is_wanted, printed_to, stop_at, is_timed)

        fault, detail = _fault(ended, job, tail(log))
        most = limits.text_bytes(files.processes)
        streams = [path for path in (log, printed_to) if path and job.cost_pattern]
        printed = "".join(tail(path, SEARCHED) for path in streams)
        trace = _read(paths["trace"], _TRACE_BYTES)
        if trace is None and job.cost_pattern:
            trace = printed_trace(job.cost_pattern, {path: Path(f"{path}{TIMES}") for path in streams})
        return Outcome(
            fault=fault,
            detail=detail,
            seconds=ended.get("seconds", 0.0),
            peak_bytes=ended.get("peak_bytes", 0),
            solution=(tail(printed_to, most).encode()[-most:] or None)
            if printed_to
            else _solution(paths["output"], most),
            trace=trace,
            log=tail(log),
            cause=crash_of_program(ended, tail(log)).cause if fault == "crash" else "",
            claim=last_match(job.cost_pattern, printed) if job.cost_pattern else None,
            doubt=cut_number(job.cost_pattern, printed) if job.cost_pattern else "",
            was_stopped=ended.get("was_stopped", False),
            cpu_seconds=ended.get("cpu_seconds", 0.0),
            build=build,
        )


def measure(
    argv: list[str],
    limit: float,
    log: Path,
    environment: dict[str, str] | None = None,
    is_wanted: Callable[[], bool] = lambda: True,
    output: Path | None = None,
    stop_at: float | None = None,
    is_timed: bool = False,
) -> dict[str, Any]:
    """Run `argv` under the supervisor: the keys of its report, or else error, or lost."""
    if os.name != "posix":
        raise InputError("running solver programs needs Linux, macOS or WSL")
    script = str(Path(__file__).with_name("supervisor.py"))
    mark = f"MRP_RUN_{os.urandom(8).hex()}"
    streams = [str(output or log), str(log)]
    settings = {"limit": limit, "stop_at": stop_at, "streams": streams, "timed": is_timed, "mark": mark}
    command = [sys.executable, "-P", script, json.dumps(settings), *argv]
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, start_new_session=True, env=environment
    ) as supervisor:
        assert supervisor.stdout
        _supervisors.add(supervisor)
        try:
            while not select.select([supervisor.stdout], [], [], _POLL)[0]:
                if not is_wanted():
                    supervisor.communicate()  # closes its input, at which it ends the program
                    return {LOST: "it was called off"}
            report = supervisor.stdout.read()
        finally:
            _supervisors.discard(supervisor)
        if not report:
            while send(marked(mark, supervisor.pid), signal.SIGKILL):
                continue
            return {LOST: "its supervisor was killed"}
    ended = json.loads(report)
    if cause := ended.get("unwritable"):
        raise InputError(f"{log.parent}: what the program prints cannot be written there: {cause}")
    return ended


def end_all() -> None:
    """End every program that this process is running."""
    for supervisor in list(_supervisors):
        with suppress(OSError):
            assert supervisor.stdin
            supervisor.stdin.close()


def _compile_once(command: str) -> None:
    """Keep the compilation of our own algorithms out of their timed runs."""
    algorithm = our_algorithm(command)
    with _compiling:
        if algorithm and algorithm not in _compiled:
            argv = [sys.executable, "-P", "-m", "mrp_suite", "compile", algorithm]
            if algorithm == DEFAULT:
                argv.append(LAGRANGIAN)
            subprocess.run(argv, capture_output=True, check=False)  # a failure shows again in the run itself
            _compiled.add(algorithm)


def _fault(ended: dict[str, Any], job: Job, log: str) -> tuple[str, str]:
    if LOST in ended:
        return LOST, ended[LOST]
    if "error" in ended:
        return "crash", ended["error"]
    if ended["was_stopped"]:
        return "", ""
    own = _own_result(log) if our_algorithm(job.command) else {}
    if ended["overran"] or (job.is_own_clock and own.get("seconds", 0) > job.time_limit + job.grace):
        return "overrun", f"it was still running {job.grace:g} s after its limit of {job.time_limit:g} s"
    if ended["exit_code"]:
        return "crash", crash_of_program(ended, log).detail
    if (own.get("iterations"), own.get("stopped_by")) == (0, "time"):
        return "idle", "its time ran out before its search began"
    return "", ""


def _own_result(log: str) -> dict[str, Any]:
    """What `mrp solve --json` printed."""
    for line in reversed(log.splitlines()):
        with suppress(ValueError):
            if line.startswith("{"):
                return json.loads(line)
    return {}


def _solution(path: Path, most: int) -> bytes | None:
    """One byte more than it may have, so that a longer one is refused."""
    head = _read(path, most + 1)
    return _read(path, most_bytes(head) + 1) if head and len(head) > most < most_bytes(head) else head


def _read(path: Path, most: int) -> bytes | None:
    if not path.is_file():
        return None
    with path.open("rb") as file:
        return file.read(most)


def tail(log: Path, most: int = _LOG_TAIL) -> str:
    if not log.is_file():
        return ""
    with log.open("rb") as file:
        file.seek(max(0, log.stat().st_size - most))
        return file.read(most).decode(errors="replace")
