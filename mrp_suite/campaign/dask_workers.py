"""Running jobs on Dask distributed. Instances and solutions travel with the tasks: no file system is shared."""

import logging
import os
import pkgutil
import socket
import threading
import time
from collections.abc import Generator, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from itertools import islice
from typing import Any, NamedTuple

from checker import InputError
from mrp_jit.cores import cores
from mrp_suite.campaign.local import Finished, T, Task, run_described
from mrp_suite.programs.runner import Files, Job, Outcome
from mrp_suite.programs.scratch import clear_left_over
from mrp_suite.programs.supervisor import LOST
from mrp_suite.wording.text import count

_TRIES = 3  # of a run whose task raises. Lost workers count towards the scheduler's `allowed-failures` instead
_POLL = 0.1
_PATIENCE = 20  # seconds without any worker, in which a nanny or a user may start one again
_RESUMES = "the same command resumes the campaign"
_threads_changed = threading.Condition()
_NO_RESULT: Finished = Outcome(LOST, "its workers failed", 0.0, 0, None, None, ""), {}
_busy = 0  # threads of this worker that solvers are using


class Seat(NamedTuple):
    """Where a worker runs."""

    host: str
    allowed: list[int]  # the cores that it is pinned to; all, if it is not
    cores: int  # as many, or fewer under a quota
    threads: int


def _require_cores(seats: list[Seat]) -> None:
    """Within the cores of each worker, and within those of all on a host, no more threads may run than fit."""
    for seat in seats:
        neighbours = [one for one in seats if one.host == seat.host]
        of_all = {core for one in neighbours for core in one.allowed}
        for allowed, available in ((set(seat.allowed), seat.cores), (of_all, len(of_all))):
            total = sum(one.threads for one in neighbours if allowed.issuperset(one.allowed))
            if total > available:
                cause = f"the workers on {seat.host} have {total} threads for {count(available, 'core')}"
                raise InputError(f"--scheduler: {cause}; lower --nthreads")


class DaskWorkers:
    def __init__(self, client: Any) -> None:
        self.client = client
        self.threads: dict[str, int] = client.nthreads()  # by worker

    @property
    def cores(self) -> int:
        return sum(self.threads.values())

    def require_room(self, threads: int) -> None:
        """Refuse workers that would overbook their machine, and solvers that no worker can hold."""
        try:
            hosts: dict[str, tuple[str, list[int], int]] = self.client.run(_host)
        except Exception as error:
            raise InputError(f"--scheduler: the workers cannot run mrp-suite; install it there ({error})") from None
        _require_cores([Seat(*host, self.threads.get(worker, 0)) for worker, host in hosts.items()])
        if threads > min(self.threads.values()):
            cause = f"a solver needs {threads} threads, but a worker has only {min(self.threads.values())}"
            raise InputError(f"--scheduler: {cause}; lower --threads, or start workers with more --nthreads")

    def run(self, tasks: Iterable[Task[T]]) -> Generator[tuple[T, Finished]]:
        """Keep a short queue at the scheduler, which reruns elsewhere what a lost worker had."""
        from distributed import KilledWorker

        waiting = iter(tasks)
        labels: dict[Any, T] = {}
        while True:
            for label, job, files in islice(waiting, max(0, 2 * self._present_threads() - len(labels))):
                labels[self.client.submit(_run_on_worker, job, files(), pure=False, retries=_TRIES - 1)] = label
            if not labels:
                return
            done = [future for future in labels if future.done()]
            for future in done:
                try:
                    finished = future.result()
                except (KilledWorker, OSError):
                    finished = _NO_RESULT
                except CancelledError:
                    raise InputError(f"--scheduler: the connection was lost; {_RESUMES}") from None
                future.release()  # or the scheduler would run it again, should its worker be lost
                yield labels.pop(future), finished
            time.sleep(0 if done else _POLL)

    def _present_threads(self) -> int:
        """Dask itself would wait for a worker without end."""
        deadline = time.monotonic() + _PATIENCE
        while time.monotonic() < deadline:
            try:
                threads = sum(self.client.sync(self.client.scheduler.ncores, callback_timeout=_PATIENCE).values())
            except Exception:  # which one depends on the moment at which the scheduler went
                raise InputError(f"--scheduler: the connection was lost; {_RESUMES}") from None
            if threads:
                return threads
            time.sleep(_POLL)
        raise InputError(f"--scheduler: it has had no worker for {_PATIENCE} s; start one, and {_RESUMES}")


@contextmanager
def connect(address: str) -> Iterator[DaskWorkers]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask: install mrp-suite with the extra 'cluster'") from None
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)  # or it logs tracebacks of what we say in a line
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"--scheduler {address}: cannot connect: {error}") from None
    with client:
        try:
            client.run_on_scheduler(pkgutil.resolve_name, "mrp_suite:__version__")
        except ImportError:
            cause = "the scheduler reads the tasks, and so needs mrp-suite too; install it there"
            raise InputError(f"--scheduler {address}: {cause}") from None
        try:
            client.wait_for_workers(1, timeout=60)
        except TimeoutError:
            cause = "no worker has joined in 60 s; start one with 'dask worker'"
            raise InputError(f"--scheduler {address}: {cause}") from None
        yield DaskWorkers(client)


def _host() -> tuple[str, list[int], int]:
    clear_left_over()
    allowed = os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else range(cores())
    return socket.gethostname(), sorted(allowed), cores()


def _run_on_worker(job: Job, files: Files) -> Finished:
    """Dask counts a task as one thread, so a task whose solver uses more waits here until that many are free."""
    from distributed import get_worker

    global _busy
    worker = get_worker()
    key, available = worker.get_current_task(), min(worker.state.nthreads, cores())

    def is_wanted() -> bool:
        """Dask cannot end a task. It marks it once its client has cancelled it or is gone."""
        return getattr(worker.state.tasks.get(key), "state", "cancelled") != "cancelled"

    if job.threads > available:
        raise InputError(f"--scheduler: a solver needs {job.threads} threads, but a worker joined with {available}")
    with _threads_changed:
        while _busy + job.threads > available and is_wanted():
            _threads_changed.wait(_POLL)
        if not is_wanted():
            return _NO_RESULT
        _busy += job.threads
    try:
        return run_described(job, files, is_wanted)
    finally:
        with _threads_changed:
            _busy -= job.threads
            _threads_changed.notify_all()
